"""A dense simulator of the IR, written for plainness: the kit's right answers."""

from collections.abc import Iterator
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
    """One row for each time. It holds a density matrix, so it is for a few qubits."""
    return np.array([_probabilities_at(circuit, t, noise) for t in times])


def _probabilities_at(circuit: Circuit, t: float, noise: float) -> Floats:
    width = circuit.width
    density = np.zeros((1 << width, 1 << width), dtype=complex)
    density[0, 0] = 1
    for operation in lower(circuit) if noise else circuit.operations:
        for matrix, qubits in _matrices(operation, t):
            density = _evolved(density, matrix, qubits, width)
        if noise and isinstance(operation, CNOT):
            mixed = sum(_evolved(density, pair, operation.qubits, width) for pair in _PAULI_PAIRS)
            density = (1 - noise) * density + noise * mixed / 16
    weights = density.diagonal().real.reshape([2] * width)
    return np.asarray(np.einsum(weights, range(width), circuit.measured).ravel().clip(0, 1))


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
            # The IR defines a preparation by its lowering.
            for gate in lower([operation]):
                yield from _matrices(gate, t)


def _rotation(paulis: list[Complexes], angle: float) -> Complexes:
    string = reduce(lambda left, right: np.asarray(np.kron(left, right), dtype=complex), paulis)
    return np.asarray(np.cos(angle / 2) * np.eye(len(string)) - 1j * np.sin(angle / 2) * string)


def _evolved(
    density: Complexes, matrix: Complexes, qubits: tuple[int, ...], width: int
) -> Complexes:
    identity = np.eye(1 << width).reshape([2] * width + [-1])
    front = np.moveaxis(identity, qubits, range(len(qubits)))
    applied = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
    unitary = np.moveaxis(applied, range(len(qubits)), qubits).reshape(density.shape)
    return np.asarray(unitary @ density @ unitary.conj().T)
