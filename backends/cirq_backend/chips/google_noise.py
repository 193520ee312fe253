"""Turn Google's noise model into channels for the core's simulator.

Cirq's own model is evaluated once for each gate, each kind of idle period and each measurement. The
resulting channels are reused throughout the circuit, so none of Google's formulas is copied.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import numpy as np
from cirq_google import NoiseModelFromGoogleNoiseProperties

from pied_core.circuits import Angle
from pied_core.devices import Channel, Instruction, Listing

from .cirq_chip import CirqChip
from .layers import pack


class CalibratedNoise:
    """The noise of one calibrated chip, with a cache of the channels that have been computed."""

    def __init__(self, chip: CirqChip) -> None:
        self._chip = chip
        self._model = NoiseModelFromGoogleNoiseProperties(chip.calibration)
        self._channels: dict[tuple[str, tuple[int, ...], bool], Channel] = {}

    def steps(self, listing: Listing) -> Iterator[Instruction | Channel]:
        """Yield the gates with their errors, the decay of idle qubits, and the readout errors.

        Args:
            listing: Native gates on the chip's numbered qubits.
        """
        begun: set[int] = set()
        for layer in pack(listing):
            yield from layer
            if layer[0].name == "rz":
                continue  # A virtual Z rotation takes no time and has no error.
            busy = {qubit for gate in layer for qubit in gate.qubits}
            yield from (self._during(gate, gate.qubits) for gate in layer)
            # A qubit that is still in |0⟩ cannot decay.
            yield from (self._during(layer[0], (qubit,)) for qubit in sorted(begun - busy))
            begun |= busy
        for qubit in listing.measured:
            yield self._during(Instruction("measure", (qubit,)), (qubit,))

    def _during(self, gate: Instruction, qubits: tuple[int, ...]) -> Channel:
        """Return the noise on `qubits` while `gate` runs, either on them or on other qubits."""
        key = (gate.name, qubits, qubits == gate.qubits)
        if key not in self._channels:
            self._channels[key] = self._error(self._moments(gate), qubits)
        return self._channels[key]

    def _moments(self, gate: Instruction) -> list[Any]:
        if gate.name == "measure":
            return [cirq.Moment(cirq.measure(self._chip.qubits[gate.qubits[0]]))]
        # A pulse's error does not depend on its angles, which may hold the time.
        plain = Instruction(gate.name, gate.qubits, (Angle(),) * len(gate.angles))
        return list(self._chip.moments([plain]))

    def _error(self, moments: Sequence[Any], numbers: tuple[int, ...]) -> Channel:
        qubits = [self._chip.qubits[number] for number in numbers]
        # The model adds noise only to the qubits that appear in the circuit.
        named = [cirq.Moment((cirq.Z**0).on_each(qubits)), *moments]
        noisy = _transfer(self._model.noisy_moments(named, qubits), qubits)
        # The inverse of a unitary's transfer matrix is its transpose.
        return Channel(numbers, noisy @ _transfer(moments, qubits).T)


def _transfer(moments: Sequence[Any], qubits: Sequence[Any]) -> Any:
    """Return the Pauli transfer matrix of the moments on `qubits`, leaving out measurements."""
    total = np.eye(4 ** len(qubits))
    for operation in cirq.flatten_to_ops(moments):
        if operation.qubits[0] in qubits and not cirq.is_measurement(operation):
            kraus = [_on_all(matrix, operation.qubits, qubits) for matrix in cirq.kraus(operation)]
            total = Channel.of_kraus(range(len(qubits)), kraus).transfer @ total
    return total


def _on_all(matrix: Any, acted: Sequence[Any], qubits: Sequence[Any]) -> Any:
    """Extend a matrix on the qubits `acted` to a matrix on all of `qubits`, in their order."""
    size = 2 ** len(qubits)
    product = cirq.targeted_left_multiply(
        matrix.reshape((2, 2) * len(acted)),
        np.eye(size).reshape((2, 2) * len(qubits)),
        [qubits.index(qubit) for qubit in acted],
    )
    return product.reshape(size, size)
