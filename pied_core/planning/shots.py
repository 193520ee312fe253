"""Estimate the shots that decide each n, from its gap and without knowing whether it is prime."""

import math
from collections.abc import Sequence

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.reshaping import expected_reshaping
from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.limits import MOST_SHOTS
from pied_core.model.setup import PhysicalSetup
from pied_core.plugins import Backend

# The factor on the shots of a noisy device whose errors are not known. Noise shrinks the signal,
# and the analysis widens the errors of a curve that fits the theory poorly.
_NOISY_MARGIN = 2
# The factor where the loss of signal is predicted, so that only the widened errors remain to cover.
_WIDENING_MARGIN = 1.4
# However much noise is predicted to distort its modes, a copy counts for at least this fraction of
# its shots, since the prediction is pessimistic.
_LEAST_LEFT = 0.2
# The variance is higher near the curve's peaks, where some modes have most of their weight.
_UNEVEN_VARIANCE = 1.15
_SHOTS_WORTH_PLANNING = 10**9
# The planned shots cover the worst case, a mode that is measured halfway across the smallest gap.
# Modes usually lie nearer to their true values, and this share of the shots then decides them all.
_USUAL_SHARE = 0.55


def planned_shots(
    setup: PhysicalSetup, limit: int, points: int, confidence: float
) -> tuple[int, int]:
    """Return the shots at each point that decide every n up to `limit`, on a noiseless device.

    The second value counts the numbers that were left out, because the state gives them a gap too
    small for any realistic number of shots.
    """
    z = critical_z(confidence, limit - 1)
    first, second = map(uniform_state, setup.dimensions)
    uniform = Bounds.of(first, second)
    shots, sensible = (
        _needed(setup, bounds, points, z)[: limit - 1] for bounds in (_bounds(setup), uniform)
    )
    most = max(_SHOTS_WORTH_PLANNING, sensible.max())
    within_reach = shots[shots <= most]
    total = within_reach.max() if len(within_reach) else most
    return min(math.ceil(total), MOST_SHOTS // _NOISY_MARGIN), len(shots) - len(within_reach)


def shot_factor(backend: Backend, dampings: Sequence[float] | None) -> float:
    """Return how many of the backend's shots give the precision of one noiseless shot.

    `dampings` holds the fraction f of the signal that each copy is predicted to keep, or is None
    if the backend describes no chip. A copy is worth f² of a noiseless one. It is worth less if
    noise also shifts its modes: once they move by half a gap, more shots hardly help.
    """
    if dampings is None:
        return 1 if backend.noiseless else _NOISY_MARGIN
    kept = np.maximum(dampings, 1e-4)
    left_for_shot_noise = np.maximum(1 - (2 * expected_reshaping(kept)) ** 2, _LEAST_LEFT)
    return _WIDENING_MARGIN / float(kept**2 @ left_for_shot_noise)


def expected_reach(setup: PhysicalSetup, noiseless_shots: float, confidence: float) -> int:
    """Return the largest N up to which this total of shots usually decides every number."""
    # Two points make one step of the grid, so these are the shots of the whole curve for z = 1.
    hardest = np.maximum.accumulate(_needed(setup, _bounds(setup), points=2, z=1.0))
    z = np.array([critical_z(confidence, count + 1) for count in range(len(hardest))])
    return 1 + int((_USUAL_SHARE * hardest * z**2 <= noiseless_shots).sum())


def _bounds(setup: PhysicalSetup) -> Bounds:
    return Bounds.of(setup.amplitudes, setup.other_amplitudes)


def _needed(setup: PhysicalSetup, bounds: Bounds, points: int, z: float) -> Floats:
    """Return, for each n from 2 on, the shots at each point that make its gap 2z errors wide.

    Wherever the measured mode then falls, it rules out either a prime or a composite.
    """
    # The variance is concave in the purity, so its mean is at most its value at α_0.
    variance = _UNEVEN_VARIANCE * PROTOCOLS[setup.protocol].shot_variance(bounds.floor[:1])
    error = np.maximum(bounds.gap[2:], 1e-100) / (2 * z)
    return np.asarray(2 * np.maximum(variance, 1e-3) / (points - 1) / error**2)
