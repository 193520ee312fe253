"""The matrix of a block of gates: on amplitudes, or with noise, on Pauli expectations."""

from collections.abc import Callable

import numpy as np

from pied_core.circuits import CNOT, Gate, Hadamard, RotateY

from .blocks import Block
from .tensor import Array, Tensor, clock, entries, matrix_axes

_I, _Z, _X, _Y = _PAULIS = np.array(
    [[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]]]
)
"""Numbered by their X bit and Z bit."""
_PAULI_STRINGS = {1: _PAULIS, 2: np.array([np.kron(p, q) for p in _PAULIS for q in _PAULIS])}
_HADAMARD = (_X + _Z)[None] / np.sqrt(2)
_CNOT = np.eye(4, dtype=complex)[None, [0, 1, 3, 2]]
_STEPS_PER_GATE = 3


def unitary(block: Block) -> Tensor:
    return _product(block, 1, _gate_unitary)


def transfer_matrix(block: Block, noise: float) -> Tensor:
    """The real matrix that takes the expectations of all Pauli strings through the noisy block."""
    # A fully mixed pair has no expectation but the identity's.
    survival = np.array([1.0] + [1 - noise] * 15)[:, None]

    def gate_matrix(gate: Gate, times: Array) -> Array:
        if isinstance(gate, CNOT):
            return np.asarray(survival * _CNOT_TRANSFER)
        return _in_pauli_basis(_gate_unitary(gate, times))

    return _product(block, 2, gate_matrix)


def _product(block: Block, bits: int, gate_matrix: Callable[[Gate, Array], Array]) -> Tensor:
    """The product of the gates' matrices, whose index has `bits` bits for each qubit."""
    width = len(block.qubits)

    def multiply(times: Array) -> Array:
        product = np.eye(1 << bits * width).reshape(1, *[1 << bits] * width, -1)
        for gate in block.gates:
            matrix = gate_matrix(gate, times)
            places = [1 + block.qubits.index(qubit) for qubit in gate.qubits]
            order = [0, *places, *(axis for axis in range(1, width + 2) if axis not in places)]
            moved = matrix @ product.transpose(order).reshape(len(product), matrix.shape[1], -1)
            product = moved.reshape(-1, *product.shape[1:]).transpose(np.argsort(order))
        return product

    axes = matrix_axes(block.qubits) * bits
    work = entries(len(axes)) * len(block.gates) * _STEPS_PER_GATE
    return Tensor(axes, multiply, (clock(block.timed),), work)


def _gate_unitary(gate: Gate, times: Array) -> Array:
    if isinstance(gate, CNOT):
        return _CNOT
    if isinstance(gate, Hadamard):
        return np.asarray(_HADAMARD)
    half = (gate.angle.constant + gate.angle.rate * times[:, :, None]) / 2
    pauli = _Y if isinstance(gate, RotateY) else _Z
    return np.asarray(np.cos(half) * _I - 1j * np.sin(half) * pauli)


def _in_pauli_basis(unitaries: Array) -> Array:
    """Tr(P·U·Q·U†) / Tr(1), for all Pauli strings P and Q."""
    side = unitaries.shape[1]
    strings = _PAULI_STRINGS[side // 2].reshape(side**2, side**2)
    both_sides = unitaries[:, :, None, :, None] * unitaries.conj()[:, None, :, None, :]
    matrices = strings.conj() @ both_sides.reshape(-1, side**2, side**2) @ strings.T
    return np.asarray(matrices.real / side)


_CNOT_TRANSFER = _in_pauli_basis(_CNOT)
