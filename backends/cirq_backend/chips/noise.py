"""Google's noise model, as channels for the core's simulator.

Cirq's model is asked once for each gate, each kind of wait and each readout, and the answers are
laid out over the circuit. So no formula of Google's is written a second time here.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import numpy as np
from cirq_google import NoiseModelFromGoogleNoiseProperties

from pied_core.circuits import Angle
from pied_core.devices import Channel, Instruction, Listing

from .chip import Chip
from .packing import pack


class CalibratedNoise:
    """The noise of one chip. It keeps the channels that it has worked out."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._model = NoiseModelFromGoogleNoiseProperties(chip.calibration)
        self._channels: dict[tuple[str, tuple[int, ...], bool], Channel] = {}

    def steps(self, listing: Listing) -> Iterator[Instruction | Channel]:
        """The gates with their errors, the decay of qubits that wait, and the misreading."""
        begun: set[int] = set()
        for layer in pack(listing):
            yield from layer
            if layer[0].name == "rz":
                continue  # It is done in software, in no time and with no error.
            busy = {qubit for gate in layer for qubit in gate.qubits}
            yield from (self._during(gate, gate.qubits) for gate in layer)
            # A qubit that is still in |0⟩ has nothing to lose.
            yield from (self._during(layer[0], (qubit,)) for qubit in sorted(begun - busy))
            begun |= busy
        for qubit in listing.measured:
            yield self._during(Instruction("measure", (qubit,)), (qubit,))

    def _during(self, gate: Instruction, qubits: tuple[int, ...]) -> Channel:
        """What befalls `qubits` while the gate runs, on them or elsewhere, besides the gate."""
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
        # The model knows only the qubits that the circuit names.
        named = [cirq.Moment((cirq.Z**0).on_each(qubits)), *moments]
        noisy = _transfer(self._model.noisy_moments(named, qubits), qubits)
        # The inverse of a unitary's transfer matrix is its transpose.
        return Channel(numbers, noisy @ _transfer(moments, qubits).T)


def _transfer(moments: Sequence[Any], qubits: Sequence[Any]) -> Any:
    """The Pauli transfer matrix of all that the moments do to `qubits`, short of measuring."""
    total = np.eye(4 ** len(qubits))
    for operation in cirq.flatten_to_ops(moments):
        if operation.qubits[0] in qubits and not cirq.is_measurement(operation):
            kraus = [_on_all(matrix, operation.qubits, qubits) for matrix in cirq.kraus(operation)]
            total = Channel.of_kraus(range(len(qubits)), kraus).transfer @ total
    return total


def _on_all(matrix: Any, acted: Sequence[Any], qubits: Sequence[Any]) -> Any:
    """A matrix on some of the qubits, as a matrix on all of them in their order."""
    size = 2 ** len(qubits)
    product = cirq.targeted_left_multiply(
        matrix.reshape((2, 2) * len(acted)),
        np.eye(size).reshape((2, 2) * len(qubits)),
        [qubits.index(qubit) for qubit in acted],
    )
    return product.reshape(size, size)
