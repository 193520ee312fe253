"""A noisy simulator for many variants of one circuit at once, which shares no code with PIED's.

A state is the list of its Pauli expectation values, so every channel is a real matrix, and
twirling one changes only the signs of its entries. A qubit enters the state with its first step
and leaves it after its last, so the echo's line of qubits needs only five or six at a time.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pied_core.arrays import Complexes, Floats, Integers

_Singles = NDArray[np.float32]

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_ZERO_STATE = np.array([1, 0, 0, 1], dtype=np.float32)
_OUTCOMES_OF_PAULIS = np.array([[0.5, 0, 0, 0.5], [0.5, 0, 0, -0.5]], dtype=np.float32)
# So many variants at a time keep the state in the processor's cache.
_VARIANTS_AT_ONCE = 64


class Step(NamedTuple):
    """A channel on some qubits. Variant v of the circuit uses `matrices[choice[v]]`."""

    qubits: tuple[int, ...]
    matrices: Floats
    choice: Integers | None = None
    twirls: bool = False
    """Whether Pauli twirling acts on it."""


@cache
def _pauli_strings(count: int) -> Complexes:
    return np.array([reduce(np.kron, each) for each in product(PAULIS, repeat=count)])


def channel(*kraus: Complexes) -> Floats:
    """Return the Pauli transfer matrix of a unitary, of a stack of them, or of Kraus operators."""
    size = kraus[0].shape[-1]
    strings = _pauli_strings(size.bit_length() - 1)
    stacks = (operator[..., None, :, :] for operator in kraus)
    images = sum(each @ strings @ each.conj().swapaxes(-1, -2) for each in stacks)
    return np.asarray(np.einsum("iab,...jba->...ij", strings, images).real / size)


def twirls_of(matrix: Floats) -> Floats:
    """Return a two-qubit channel conjugated by each of the 16 Pauli strings."""
    signs = _twirl_signs()
    return np.asarray(signs[:, :, None] * matrix * signs[:, None, :])


@cache
def _twirl_signs() -> Floats:
    return np.array(channel(_pauli_strings(2)).diagonal(axis1=1, axis2=2))


def simulate(steps: Sequence[Step], measured: Sequence[int], variants: int) -> Floats:
    """Return the probability of each outcome, with one row for each variant."""
    parts = np.array_split(np.arange(variants), -(-variants // _VARIANTS_AT_ONCE))
    return np.concatenate([_simulate_part(steps, measured, part) for part in parts]).astype(float)


def narrow_order(steps: Sequence[Step]) -> list[Step]:
    """Reorder the steps to finish one qubit after another, so that few are in the state at once."""
    pending, ordered, started = list(steps), list[Step](), set[int]()
    while pending:
        cones = [_light_cone(pending, qubit) for qubit in {q for s in pending for q in s.qubits}]
        places, qubits = min(cones, key=lambda cone: (len(cone[1] - started), len(cone[0])))
        started |= qubits
        ordered += [pending[place] for place in sorted(places)]
        pending = [step for place, step in enumerate(pending) if place not in places]
    return ordered


def _light_cone(steps: Sequence[Step], qubit: int) -> tuple[set[int], set[int]]:
    """Return the indices of the steps needed to finish `qubit`, and the qubits they act on."""
    places, qubits = set(), {qubit}
    for place in reversed(range(len(steps))):
        if not qubits.isdisjoint(steps[place].qubits):
            places.add(place)
            qubits.update(steps[place].qubits)
    return places, qubits


def _simulate_part(steps: Sequence[Step], measured: Sequence[int], part: Integers) -> _Singles:
    last_use = {qubit: place for place, step in enumerate(steps) for qubit in step.qubits}
    state: _Singles = np.ones(len(part), dtype=np.float32)
    axes = list[int]()
    for place, (qubits, matrices, choice, _) in enumerate(steps):
        for qubit in set(qubits).difference(axes):
            state, axes = state[..., None] * _ZERO_STATE, [*axes, qubit]
        matrix = matrices if choice is None else matrices[choice[part]]
        state, axes = _apply(matrix.astype(np.float32), state, axes, qubits)
        for qubit in (q for q in qubits if last_use[q] == place):
            if qubit in measured:
                state, axes = _apply(_OUTCOMES_OF_PAULIS, state, axes, (qubit,))
            else:
                state = np.asarray(state.take(0, axis=1 + axes.index(qubit)))
                axes.remove(qubit)
    return state.transpose(0, *(1 + axes.index(q) for q in measured)).reshape(len(part), -1)


def _apply(
    matrix: _Singles, state: _Singles, axes: list[int], qubits: Sequence[int]
) -> tuple[_Singles, list[int]]:
    """Return the new state, and the qubit of each of its axes after the first."""
    order = [*qubits, *(qubit for qubit in axes if qubit not in qubits)]
    state = state.transpose(0, *(1 + axes.index(qubit) for qubit in order))
    changed = matrix @ state.reshape(len(state), matrix.shape[-1], -1)
    return changed.reshape(len(state), -1, *state.shape[2:]), order
