"""A Cirq device with its qubits numbered, and the moments in which it runs placed gates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cirq

from pied_core.devices import Instruction, Listing

from ..translation import half_turns, measurement
from .packing import pack


def pulse(gate: Any) -> Any:
    """A one-qubit gate in the only form that Google's noise model charges an error for."""
    return cirq.PhasedXZGate.from_matrix(cirq.unitary(gate))


def _native_cz(first: Any, second: Any) -> list[list[Any]]:
    return [[cirq.CZ(first, second)]]


def _cz_from_sqrt_iswaps(first: Any, second: Any) -> list[list[Any]]:
    """The X between the two gates cancels their YY parts, and any stray ZZ phase with them."""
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
"""The two-qubit gates that PIED can use, best first, each with the moments that make a CZ of it."""


@dataclass(frozen=True)
class Chip:
    """A device on which PIED can run. Qubit k of a layout is `qubits[k]`.

    Attributes:
        name: What the device is called in messages and results.
        device: The `cirq.Device`.
        entangler: The key of `ENTANGLERS` of which each CZ is made.
        calibration: The device's `GoogleNoiseProperties`, if they are known.
        calibration_date: When they were measured, if that is known.
    """

    name: str
    device: Any
    entangler: Any
    calibration: Any = None
    calibration_date: str | None = None

    @cached_property
    def qubits(self) -> list[Any]:
        """In Cirq's own order, which for a grid is row by row."""
        return sorted(self.device.metadata.qubit_set)

    @cached_property
    def couplers(self) -> list[tuple[int, int]]:
        number = {qubit: place for place, qubit in enumerate(self.qubits)}
        pairs = ((number[a], number[b]) for a, b in self.device.metadata.nx_graph.edges)
        return sorted({(min(pair), max(pair)) for pair in pairs})

    def circuit(self, listing: Listing) -> Any:
        """The placed gates as a packed circuit in the symbol `t`, measured under one key."""
        moments = [moment for layer in pack(listing) for moment in self.moments(layer)]
        return cirq.Circuit(*moments, measurement([self.qubits[q] for q in listing.measured]))

    def moments(self, layer: Sequence[Instruction]) -> Iterator[Any]:
        """The moments that run one layer of gates."""
        for parts in zip(*map(self._operations, layer), strict=True):
            yield cirq.Moment(parts)

    def _operations(self, gate: Instruction) -> list[list[Any]]:
        qubits = [self.qubits[qubit] for qubit in gate.qubits]
        if gate.name == "cz":
            return ENTANGLERS[self.entangler](*qubits)
        turn, *axis = map(half_turns, gate.angles)
        if gate.name == "rz":
            return [[cirq.ZPowGate(exponent=turn).on(*qubits)]]
        tilt = cirq.PhasedXZGate(x_exponent=turn, z_exponent=0, axis_phase_exponent=axis[0])
        return [[tilt.on(*qubits)]]
