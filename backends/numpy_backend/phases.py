"""The diagonal of the unitary of a Walsh layer, which is a set of rotations about Z strings.

Complex exponentials are slow, so few of them are used.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pied_core.circuits import WalshLayer, WalshTerm

from .tensor import KET, Array, Tensor, axes_of, clock, constant, entries, walsh_transform

_STEPS_PER_EXPONENTIAL = 10


def phase_table(layer: WalshLayer, qubits: Sequence[int]) -> Tensor:
    """Return the diagonal unitary of a layer of Z-string rotations, with `qubits` in that order.

    Terms that have the same first qubit share one small table, and the tables are then multiplied.
    """
    place = {qubit: place for place, qubit in enumerate(qubits)}
    by_start = defaultdict(list)
    for term in layer.terms:
        by_start[min(place[qubit] for qubit in term.qubits)].append(term)
    table = constant((), 1.0)
    for start in sorted(by_start, reverse=True):
        used = {qubit for term in by_start[start] for qubit in term.qubits}
        table = table.times(_exponential(by_start[start], sorted(used, key=place.__getitem__)))
    return table.led_by(axes_of(qubits, KET))


def _exponential(terms: list[WalshTerm], qubits: list[int]) -> Tensor:
    """Return the diagonal of terms that all act on the first of `qubits`."""
    others = qubits[:0:-1]

    def phases(angles: list[float]) -> Array:
        coefficients = np.zeros((1, 1 << len(others)))
        for term, angle in zip(terms, angles, strict=True):
            mask = sum(1 << bit for bit, qubit in enumerate(others) if qubit in term.qubits)
            coefficients[0, mask] -= angle / 2
        return walsh_transform(coefficients, len(others))

    def exponentiate(constants: Array, rates: Array, times: Array) -> Array:
        half = np.exp(1j * (constants + rates * times))
        # Flipping the first qubit flips the sign of every term.
        return np.concatenate([half, half.conj()], axis=1)

    axes = axes_of(qubits, KET)
    inputs = (
        Tensor(axes[1:], lambda: phases([term.angle.constant for term in terms])),
        Tensor(axes[1:], lambda: phases([term.angle.rate for term in terms])),
        clock(any(term.angle.rate for term in terms)),
    )
    return Tensor(axes, exponentiate, inputs, entries(len(others)) * _STEPS_PER_EXPONENTIAL)
