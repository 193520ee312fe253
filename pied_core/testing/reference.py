"""A simple dense simulator of PIED's circuits, for the conformance tests' expected results."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from pied_core.arrays import Complexes, Floats
from pied_core.circuits import (
    CNOT,
    Circuit,
    ControlledSwap,
    Hadamard,
    Operation,
    RotateY,
    RotateZ,
    WalshLayer,
    lower,
)

_I = np.eye(2, dtype=complex)
_X = np.array([[0, 1], [1, 0]], dtype=complex)
_Y = np.array([[0, -1j], [1j, 0]])
_Z = np.array([[1, 0], [0, -1]], dtype=complex)
_PAULI_PAIRS = [np.kron(a, b) for a in (_I, _X, _Y, _Z) for b in (_I, _X, _Y, _Z)]


def reference_probabilities(circuit: Circuit, times: Floats, noise: float = 0.0) -> Floats:
    """Return one row of outcome probabilities for each time. It is fast only for a few qubits.

    Args:
        circuit: The circuit to simulate.
        times: The times to evaluate.
        noise: The probability that a CNOT leaves its two qubits in the fully mixed state.
    """
    rows = []
    for t in times:
        weights = _noisy_weights(circuit, t, noise) if noise else _pure_weights(circuit, t)
        measured_first = np.moveaxis(weights, circuit.measured, range(len(circuit.measured)))
        rows.append(measured_first.reshape(circuit.outcomes, -1).sum(axis=1).clip(0, 1))
    return np.array(rows)


def _pure_weights(circuit: Circuit, t: float) -> Floats:
    """Return the probability of every basis state, in an array with one axis for each qubit."""
    state = _all_zeros(circuit.width)
    for operation in circuit.operations:
        for matrix, qubits in _matrices(operation, t):
            state = _applied(matrix, qubits, state)
    return np.abs(state) ** 2


def _noisy_weights(circuit: Circuit, t: float, noise: float) -> Floats:
    """Return the probability of every basis state with noise, from the density matrix."""
    density = _all_zeros(2 * circuit.width)
    for gate in lower(circuit):
        for matrix, qubits in _matrices(gate, t):
            density = _conjugated(matrix, qubits, density)
        if isinstance(gate, CNOT):
            mixed = sum(_conjugated(pair, gate.qubits, density) for pair in _PAULI_PAIRS)
            density = (1 - noise) * density + noise * mixed / 16
    return density.reshape(1 << circuit.width, -1).diagonal().real.reshape([2] * circuit.width)


def _matrices(operation: Operation, t: float) -> Iterator[tuple[Complexes, tuple[int, ...]]]:
    match operation:
        case Hadamard():
            yield (_X + _Z) / np.sqrt(2), operation.qubits
        case RotateY():
            yield _rotation([_Y], operation.angle.at(t)), operation.qubits
        case RotateZ():
            yield _rotation([_Z], operation.angle.at(t)), operation.qubits
        case CNOT():
            yield np.eye(4, dtype=complex)[[0, 1, 3, 2]], operation.qubits
        case ControlledSwap():
            yield np.eye(8, dtype=complex)[[0, 1, 2, 3, 4, 6, 5, 7]], operation.qubits
        case WalshLayer(terms):
            for term in terms:
                yield _rotation([_Z] * len(term.qubits), term.angle.at(t)), term.qubits
        case _:
            # A `Prepare` operation is defined by the gates that `lower` decomposes it into.
            for gate in lower([operation]):
                yield from _matrices(gate, t)


def _rotation(paulis: list[Complexes], angle: float) -> Complexes:
    string = reduce(lambda left, right: np.asarray(np.kron(left, right), dtype=complex), paulis)
    return np.asarray(np.cos(angle / 2) * np.eye(len(string)) - 1j * np.sin(angle / 2) * string)


def _all_zeros(axes: int) -> Complexes:
    return np.eye(1, 1 << axes, dtype=complex).reshape([2] * axes)


def _applied(matrix: Complexes, axes: Sequence[int], tensor: Complexes) -> Complexes:
    front = np.moveaxis(tensor, axes, range(len(axes)))
    product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
    return np.moveaxis(product, range(len(axes)), axes)


def _conjugated(matrix: Complexes, qubits: Sequence[int], density: Complexes) -> Complexes:
    columns = [density.ndim // 2 + qubit for qubit in qubits]
    return _applied(matrix.conj(), columns, _applied(matrix, qubits, density))
