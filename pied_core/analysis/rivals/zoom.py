"""Minimising a rough function of a few parameters on grids that get finer and finer."""

from collections.abc import Callable, Sequence

import numpy as np

from pied_core.arrays import Floats

# The most trials in one call of the cost, and the most points in all of them together. This holds
# its memory to about 25 MiB.
_MOST_TRIALS, _MOST_POINTS = 64, 2**18


def zoom_in(
    cost: Callable[..., Floats], axes: Sequence[Floats], halvings: int, points: int = 1
) -> Floats:
    """Return the parameters with the lowest cost, within the range of the first grid.

    Args:
        cost: Takes one column for each parameter, with a row for each trial, and returns the
            cost of each trial.
        axes: For each parameter, its values on the first grid, in rising order.
        halvings: How often to halve the spacing and search again around the best trial.
        points: The number of times at which each trial evaluates the curve, if it does.
    """
    steps = np.array([np.diff(axis).max(initial=0) for axis in axes])
    lowest, highest = ([axis[end] for axis in axes] for end in (0, -1))
    trials, neighbours = _combinations(axes), _combinations([np.array([0, -1, 1])] * len(axes))
    batch = min(_MOST_POINTS // points + 1, _MOST_TRIALS)
    for _ in range(halvings + 1):
        batches = np.split(trials, range(batch, len(trials), batch))
        best = trials[np.argmin(np.concatenate([cost(*each.T[..., None]) for each in batches]))]
        steps = steps / 2
        trials = (best + steps * neighbours).clip(lowest, highest)
    return np.asarray(best)


def _combinations(axes: Sequence[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
