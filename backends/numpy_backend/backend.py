"""A plain batched simulator: a statevector, or with noise a density matrix."""

import numpy as np

from pied_core.circuits import CNOT, Circuit, Gate, Hadamard, RotateY, lower
from pied_core.plugins import Backend, Complexes, Floats, Program, require_memory


class NumpyBackend(Backend):
    name = "numpy"
    abilities = frozenset({"exact", "noise", "folding"})

    def compile(self, circuit: Circuit) -> Program:
        return _Dense(circuit, self.noise)


class _Dense(Program):
    def __init__(self, circuit: Circuit, noise: float) -> None:
        super().__init__(circuit)
        self._noise = noise
        self._axes = circuit.width * (2 if noise else 1)
        require_memory(64 * 2.0**self._axes, "This circuit", "choose a smaller dimension")
        self.chunk_size = max(1, 2**16 >> self._axes)

    def probabilities(self, times: Floats) -> Floats:
        width, measured = self.circuit.width, self.circuit.measured
        state = np.zeros((len(times), 2**self._axes), complex)
        state[:, 0] = 1
        state = state.reshape(-1, *[2] * self._axes)
        for gate in lower(self.circuit):
            matrix, axes = _matrix(gate, times), [1 + qubit for qubit in gate.qubits]
            state = _apply(state, matrix, axes)
            if self._noise:
                columns = [axis + width for axis in axes]
                state = _apply(state, matrix.conj(), columns)
                if isinstance(gate, CNOT):
                    mixing = np.outer(np.eye(4), np.eye(4)) * self._noise / 4
                    state = _apply(state, mixing + (1 - self._noise) * np.eye(16), axes + columns)
        if self._noise:
            weights = np.einsum("tii->ti", state.reshape(-1, 2**width, 2**width)).real
        else:
            weights = np.abs(state) ** 2
        table = np.einsum(weights.reshape(-1, *[2] * width), [..., *range(width)], [..., *measured])
        return np.asarray(table.reshape(len(times), -1))


def _apply(state: Complexes, matrix: Complexes, axes: list[int]) -> Complexes:
    front = range(1, 1 + len(axes))
    moved = np.moveaxis(state, axes, front)
    product = matrix @ moved.reshape(len(state), 2 ** len(axes), -1)
    return np.moveaxis(product.reshape(moved.shape), front, axes)


def _matrix(gate: Gate, times: Floats) -> Complexes:
    if isinstance(gate, CNOT):
        return np.eye(4, dtype=complex)[[0, 1, 3, 2]]
    if isinstance(gate, Hadamard):
        return np.array([[1, 1], [1, -1]], complex) / 2**0.5
    half = (gate.angle.constant + gate.angle.rate * np.asarray(times))[:, None, None] / 2
    pauli = np.array([[0, -1j], [1j, 0]] if isinstance(gate, RotateY) else [[1, 0], [0, -1]])
    return np.asarray(np.cos(half) * np.eye(2) - 1j * np.sin(half) * pauli)
