"""The error from a time grid that has too few points, bounded without factoring.

On p even times, the modes m = 2j(p − 1) ± n cannot be told from the mode n, and are added to it.
No mode is negative, so aliasing can only raise a measured mode. docs/method.md has the derivation.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from pied_core.analysis.bounds import TOLERATED_ALIASING, Bounds, overlaps
from pied_core.analysis.grid import exact_limit
from pied_core.analysis.modes import alias_of
from pied_core.arrays import Floats
from pied_core.circuits.states import Amplitudes

# A mode is twice the mean of γ·cos(nx), so it cannot exceed 2 on any grid.
_LARGEST_MODE = 2.0


def bounds_on_grid(state: Amplitudes, other: Amplitudes | None, limit: int, points: int) -> Bounds:
    """Return the floors, gaps and aliasing up to N, or as far as the grid is exact if that is more.

    Args:
        state: The amplitudes of register A.
        other: The amplitudes of register B, if they differ from those of A.
        limit: N, the largest number to decide.
        points: The number of times.
    """
    exact = exact_limit(points, len(state), len(other or state))
    bounds = Bounds.of(state, other, max(limit, exact))
    if limit <= exact:
        return bounds
    return replace(bounds, aliasing=_aliasing(_ceilings(state, other), len(bounds.floor), points))


def fewest_usable_points(state: Amplitudes, other: Amplitudes | None, limit: int) -> int:
    """Return the fewest times on which aliasing leaves every n up to N decidable.

    Args:
        state: The amplitudes of register A.
        other: The amplitudes of register B, if they differ from those of A.
        limit: N, the largest number to decide.

    >>> from pied_core.circuits import spin_coherent_state, uniform_state
    >>> [fewest_usable_points(s(16), None, 30) for s in (uniform_state, spin_coherent_state)]
    [113, 87]
    """
    gaps, ceilings = Bounds.of(state, other, limit).gap, _ceilings(state, other)
    candidates = np.arange(limit + 2, (len(ceilings) + limit) // 2 + 3)
    ceilings = np.pad(ceilings, (0, 2 * limit + 4))
    # The nearest alias alone rules out most grids, far more quickly than the complete test.
    for n in range(limit, 1, -1):
        candidates = candidates[ceilings[2 * (candidates - 1) - n] <= TOLERATED_ALIASING * gaps[n]]
    return next(
        points
        for points in candidates.tolist()
        if bounds_on_grid(state, other, limit, points).is_resolved[2 : limit + 1].all()
    )


def aliased(modes: Floats, points: int) -> Floats:
    """Return the modes that the trapezoid rule finds on a grid, for n from 0 to `points` − 1.

    Args:
        modes: The true modes, from n = 0.
        points: The number of times.
    """
    found = np.bincount(alias_of(len(modes), points), modes, minlength=points)
    found[-1] *= 2  # The last cosine is ±1 at every time, so its mean square is 1 and not 1/2.
    return np.asarray(found)


def _aliasing(ceilings: Floats, count: int, points: int) -> Floats:
    """Return the most that aliasing adds to each of the first `count` modes."""
    unresolved = np.where(np.arange(len(ceilings)) < points, 0, ceilings)
    added = np.minimum(aliased(unresolved, points)[: min(count, points - 1)], _LARGEST_MODE)
    # From n = p − 1 on, a mode is a mirror image of a lower one, and says nothing of its own.
    return np.pad(added, (0, count - len(added)), constant_values=_LARGEST_MODE)


@lru_cache(maxsize=16)
def _ceilings(state: Amplitudes, other: Amplitudes | None) -> Floats:
    """Return an upper bound on every mode α_m, for m up to (A−1)(B−1).

    It counts every a ≤ √m as if it divided m, with R interpolated at m/a.
    """
    first, second = overlaps(state), overlaps(other or state)
    ceilings = np.zeros((len(first) - 1) * (len(second) - 1) + 1)
    for small, large in ((first, second), (second, first)):
        for a in range(1, min(len(small), len(large))):
            m = np.arange(a * a, a * (len(large) - 1) + 1)
            ceilings[m] += 4 * small[a] * np.interp(m / a, np.arange(len(large)), large)
    return ceilings
