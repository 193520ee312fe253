"""The matrix of a block of gates: its unitary, or with noise, its Pauli transfer matrix.

The matrices of the single gates are those of `pied_core.devices`.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from pied_core.circuits import CNOT, Angle, Gate, Hadamard, RotateY
from pied_core.devices import Channel, Instruction, matrix_of

from .blocks import Block
from .tensor import Array, Tensor, clock, entries, matrix_axes

_I, _Y, _Z, _HADAMARD = (matrix_of(Instruction(name, (0,))) for name in ("id", "y", "z", "h"))
_CNOT = matrix_of(Instruction("cx", (0, 1)))
# This backend numbers a Pauli by its X bit and its Z bit, in the order I, Z, X, Y.
_BIT_ORDER = np.array([0, 3, 1, 2])
_STEPS_PER_GATE = 3


def unitary(block: Block) -> Tensor:
    """Return the block's unitary."""
    return _product(block, 1, _gate_unitary)


def transfer_matrix(block: Block, noise: float) -> Tensor:
    """Return the block's Pauli transfer matrix, with depolarising noise after each CNOT."""
    # In a fully mixed pair, every Pauli string but the identity has the expectation 0.
    survival = np.array([1.0] + [1 - noise] * 15)[:, None]

    def gate_matrix(gate: Gate, times: Array) -> Array:
        if isinstance(gate, CNOT):
            return np.asarray(survival * _transfer(Instruction("cx", (0, 1))))
        if isinstance(gate, Hadamard):
            return _transfer(Instruction("h", (0,)))
        axis, along, across = _rotation_parts("ry" if isinstance(gate, RotateY) else "rz")
        angles = gate.angle.constant + gate.angle.rate * times[:, :, None]
        return np.asarray(axis + np.cos(angles) * along + np.sin(angles) * across)

    return _product(block, 2, gate_matrix)


def _product(block: Block, bits: int, gate_matrix: Callable[[Gate, Array], Array]) -> Tensor:
    """Multiply the matrices of a block's gates, whose index has `bits` bits for each qubit."""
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
    if isinstance(gate, CNOT | Hadamard):
        return (_CNOT if isinstance(gate, CNOT) else _HADAMARD)[None]
    half = (gate.angle.constant + gate.angle.rate * times[:, :, None]) / 2
    pauli = _Y if isinstance(gate, RotateY) else _Z
    return np.asarray(np.cos(half) * _I - 1j * np.sin(half) * pauli)


@cache
def _rotation_parts(name: str) -> tuple[Array, Array, Array]:
    """Return A, B and C such that a rotation by θ has the transfer matrix A + B·cos θ + C·sin θ."""
    none, quarter, half = (
        _transfer(Instruction(name, (0,), (Angle(k * np.pi / 2),))).round() for k in range(3)
    )
    return (none + half) / 2, (none - half) / 2, quarter - (none + half) / 2


@cache
def _transfer(gate: Instruction) -> Array:
    order = (4 * _BIT_ORDER[:, None] + _BIT_ORDER).ravel() if gate.is_two_qubit else _BIT_ORDER
    transfer = Channel.of_kraus(gate.qubits, [matrix_of(gate)]).transfer
    return np.asarray(transfer[np.ix_(order, order)][None])
