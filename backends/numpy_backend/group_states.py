"""The noiseless state of a group of qubits: a state vector, or a density matrix if it is mixed."""

from collections.abc import Sequence

import numpy as np

from .tensor import (
    BRA,
    KET,
    X_BIT,
    Z_BIT,
    Array,
    Tensor,
    axes_of,
    matrix_axes,
    outer_product,
    product_work,
)


def is_mixed(state: Tensor) -> bool:
    return any(side == BRA for _, side in state.axes)


def joined(states: Sequence[Tensor]) -> Tensor:
    """Return the tensor product of states, as a density matrix if any of them is one."""
    if any(map(is_mixed, states)):
        states = [density_matrix(state, state.qubits) for state in states]
    return outer_product(states)


def evolved(state: Tensor, unitary: Tensor) -> Tensor:
    """Apply a unitary to a state."""
    state = state.transformed(unitary, axes_of(unitary.qubits, KET))
    if is_mixed(state):
        return state.transformed(unitary.mapped(np.conj), axes_of(unitary.qubits, BRA))
    return state


def phased(state: Tensor, diagonal: Tensor) -> Tensor:
    """Apply a diagonal unitary, given as its diagonal, to a state."""
    if is_mixed(state):
        state = state.times(Tensor(axes_of(diagonal.qubits, BRA), np.conj, (diagonal,)))
    return state.times(diagonal)


def density_matrix(state: Tensor, qubits: Sequence[int]) -> Tensor:
    """Return the reduced density matrix of `qubits`, with its ket axes first."""
    axes, side = matrix_axes(qubits), 1 << len(qubits)
    others = [qubit for qubit in state.qubits if qubit not in qubits]

    def gram(rows: Array) -> Array:
        amplitudes = rows.reshape(len(rows), side, -1)
        return np.asarray(amplitudes @ amplitudes.conj().swapaxes(1, 2))

    def trace(rows: Array) -> Array:
        blocks = rows.reshape(len(rows), 1 << len(others), 1 << len(others), -1)
        return np.asarray(blocks.trace(axis1=1, axis2=2))

    if not is_mixed(state):
        source = state.led_by(axes_of(qubits, KET))
        return Tensor(axes, gram, (source,), product_work(state, len(qubits)))
    source = state.led_by(matrix_axes(others) + axes)
    return Tensor(axes, trace, (source,)) if others else source


def populations(state: Tensor, qubits: Sequence[int]) -> Tensor:
    """Return the probability of each basis state of `qubits`."""
    kets = axes_of(qubits, KET)
    if not is_mixed(state):
        return state.mapped(lambda rows: rows.real**2 + rows.imag**2).summed_to(kets)
    stride = (1 << len(qubits)) + 1
    return Tensor(kets, lambda rows: rows[:, ::stride].real, (density_matrix(state, qubits),))


def pauli_expectations(state: Tensor, qubits: Sequence[int]) -> Tensor:
    """Return the expectation of every Pauli string on `qubits`.

    For a string with the X bits x and the Z bits z, it is i^(x·z) Σ_k (−1)^(k·z) ρ[k, k⊕x].
    """
    axes, side = axes_of(qubits, Z_BIT) + axes_of(qubits, X_BIT), 1 << len(qubits)

    def skewed_places() -> Array:
        k, x = np.ogrid[:side, :side]
        return np.asarray(k * side + (k ^ x))

    def powers_of_i() -> Array:
        z, x = np.ogrid[:side, :side]
        return np.asarray(np.array([1, 1j, -1, -1j])[np.bitwise_count(x & z) % 4])

    skewed = density_matrix(state, qubits).gathered(Tensor(axes, skewed_places))
    return skewed.walsh_transformed(len(qubits)).times(Tensor(axes, powers_of_i)).mapped(np.real)
