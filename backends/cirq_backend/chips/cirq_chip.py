"""A Cirq device with numbered qubits, and the Cirq moments that run compiled gates on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cirq

from pied_core.circuits import Cost
from pied_core.devices import Instruction, Listing

from ..to_cirq import gate_of, measurement
from .layers import pack


def pulse(gate: Any) -> Any:
    """Return a one-qubit gate as a `PhasedXZGate`, the only pulse that Google's model makes noisy.

    Args:
        gate: Any one-qubit gate or circuit that has a unitary.
    """
    return cirq.PhasedXZGate.from_matrix(cirq.unitary(gate))


def _native_cz(first: Any, second: Any) -> list[list[Any]]:
    return [[cirq.CZ(first, second)]]


def _cz_from_sqrt_iswaps(first: Any, second: Any) -> list[list[Any]]:
    """Return the moments that make a CZ from two √iSWAP gates.

    The X between the two gates cancels their YY parts, and any unwanted ZZ phase with them.
    """
    qubit = cirq.LineQubit(0)
    closing = [cirq.H(qubit), cirq.S(qubit)]
    return [
        pulse(cirq.H).on_each(first, second),
        [cirq.SQRT_ISWAP(first, second)],
        [pulse(cirq.X)(first)],
        [cirq.SQRT_ISWAP(first, second)],
        [pulse(cirq.Circuit(cirq.X(qubit), closing))(first), pulse(cirq.Circuit(closing))(second)],
    ]


ENTANGLERS: dict[Any, Callable[[Any, Any], list[list[Any]]]] = {
    cirq.CZ: _native_cz,
    cirq.SQRT_ISWAP: _cz_from_sqrt_iswaps,
}
"""The gates from which a CZ can be made, best first, each with the moments that make it."""


@dataclass(frozen=True)
class CirqChip:
    """A `cirq.Device` with the native gates that PIED uses on it, and its calibration if known.

    PIED refers to the device's qubits by number: qubit k is `qubits[k]`.

    Attributes:
        name: What the device is called in messages and results.
        device: The `cirq.Device`.
        one_qubit_gates: The one-qubit gates that it has, by PIED's names.
        two_qubit_gates: The two-qubit gates that PIED uses on it, by PIED's names.
        entangler: The key of `ENTANGLERS` of which each CZ is made, or None if there is no CZ.
        phased_xz: Whether the device takes a `PhasedXZGate`.
        calibration: The device's `GoogleNoiseProperties`, if they are known.
        calibration_date: When they were measured, if that is known.
    """

    name: str
    device: Any
    one_qubit_gates: tuple[str, ...]
    two_qubit_gates: tuple[str, ...]
    entangler: Any
    phased_xz: bool
    calibration: Any = None
    calibration_date: str | None = None

    @cached_property
    def qubits(self) -> list[Any]:
        """The device's qubits in Cirq's sorted order, which for a grid is row by row."""
        return sorted(self.device.metadata.qubit_set)

    @cached_property
    def couplers(self) -> list[tuple[int, int]]:
        """The numbers of the coupled qubits, in pairs with the lower number first."""
        number = {qubit: place for place, qubit in enumerate(self.qubits)}
        pairs = ((number[a], number[b]) for a, b in self.device.metadata.nx_graph.edges)
        return sorted({(min(pair), max(pair)) for pair in pairs})

    def circuit(self, listing: Listing) -> Any:
        """Return compiled gates as a Cirq circuit with few moments, and the time as the symbol `t`.

        Args:
            listing: Native gates on the chip's numbered qubits.
        """
        moments = [moment for layer in pack(listing) for moment in self.moments(layer)]
        return cirq.Circuit(*moments, measurement([self.qubits[q] for q in listing.measured]))

    def cost_as_run(self, cost: Cost) -> Cost:
        """Return a cost with each CZ counted as the gates and pulses that make it.

        Args:
            cost: The cost of a circuit in the gates of the chip's description.
        """
        if self.two_qubit_gates != ("cz",):
            return cost
        parts = cirq.flatten_to_ops(self._operations(Instruction("cz", self.couplers[0])))
        sizes = [len(part.qubits) for part in parts]
        return replace(
            cost,
            two_qubit_gates=cost.two_qubit_gates * sizes.count(2),
            pulses=(cost.pulses or 0) + cost.two_qubit_gates * sizes.count(1),
        )

    def moments(self, layer: Sequence[Instruction]) -> Iterator[Any]:
        """Yield the moments that run one layer of gates.

        Args:
            layer: Gates of one name, on different qubits.
        """
        for parts in zip(*map(self._operations, layer), strict=True):
            yield cirq.Moment(parts)

    def _operations(self, gate: Instruction) -> list[list[Any]]:
        qubits = [self.qubits[qubit] for qubit in gate.qubits]
        if gate.name == "cz":
            return ENTANGLERS[self.entangler](*qubits)
        return [[gate_of(gate, phased_xz=self.phased_xz).on(*qubits)]]
