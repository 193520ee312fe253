"""How often each outcome was measured, at each time of an experiment."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pied_core.arrays import Booleans

CountTable = NDArray[Any]
"""Counts in any numeric type, or probabilities for an exact simulation."""


@dataclass(frozen=True, eq=False)
class OutcomeCounts:
    """The counts of an experiment, from which an estimator makes its curves.

    An outcome is the measured bit string read as a binary number, with the first measured qubit as
    its most significant bit. A very large table is reduced to two columns: see `merge_outcomes`.

    Attributes:
        scales: The noise scales that gate folding achieved, from 1 up.
        sweep: The counts on the time grid, indexed by scale, batch, time, copy and outcome.
        start: Extra measurements at t = 0 and scale 1, indexed by repeat, copy and outcome.
    """

    scales: tuple[float, ...]
    sweep: CountTable
    start: CountTable

    @classmethod
    def of_one_sweep(cls, table: ArrayLike) -> Self:
        """Return the counts of a single sweep with one copy of the circuit.

        Args:
            table: The counts, indexed by time and outcome.
        """
        sweep = np.asarray(table)
        return cls((1.0,), sweep[None, None, :, None], sweep[:0, None])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OutcomeCounts) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )

    def __hash__(self) -> int:
        return hash(self.sweep.shape)

    def merged(self, scores_one: Booleans) -> Self:
        """Return the same counts in the two columns that the purity needs.

        Args:
            scores_one: For each outcome, whether the protocol gives it the score 1.
        """
        sweep, start = (merge_outcomes(table, scores_one) for table in (self.sweep, self.start))
        return replace(self, sweep=sweep, start=start)


def merge_outcomes(table: CountTable, scores_one: Booleans) -> CountTable:
    """Reduce the last axis to two columns: the shots that score 1, and all the others.

    Args:
        table: Counts whose last axis is the outcome. One with two columns is returned as it is.
        scores_one: For each outcome, whether the protocol gives it the score 1.
    """
    if table.shape[-1] == 2:
        return table
    scored = table[..., scores_one].sum(axis=-1)
    return np.stack([scored, table.sum(axis=-1) - scored], axis=-1)
