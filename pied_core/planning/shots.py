"""How many shots decide a number, from its gap alone and with no use of which n are prime."""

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

# A noisy device damps the signal and has its errors widened, so it gets more shots.
_NOISY_MARGIN = 2
# Where the damping is predicted, the margin need only cover the widened errors.
_WIDENING_MARGIN = 1.4
# The predicted damping errs on the safe side, so reshaping costs a copy at most this much.
_LEAST_LEFT = 0.2
# The variance is higher near the curve's peaks, where some modes have most of their weight.
_UNEVEN_VARIANCE = 1.15
_SHOTS_WORTH_PLANNING = 10**9
# The plan holds even if the mode with the smallest gap falls midway in it. Modes lie nearer to
# their own level than that, so about half the planned shots decide them all.
_USUAL_SHARE = 0.55


def planned_shots(
    setup: PhysicalSetup, limit: int, points: int, confidence: float
) -> tuple[int, int]:
    """The shots a point that decide every n within reach, and how many n are out of reach.

    They are for one copy on a noiseless device.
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
    """How many of a backend's shots do the work of one noiseless shot.

    `dampings` are those predicted for its copies, if it describes a chip. A copy that keeps the
    part f of the signal is worth f² of a noiseless one, and less as its noise reshapes the modes:
    once they move by half a gap, more shots hardly help.
    """
    if dampings is None:
        return 1 if backend.noiseless else _NOISY_MARGIN
    kept = np.maximum(dampings, 1e-4)
    left_for_shot_noise = np.maximum(1 - (2 * expected_reshaping(kept)) ** 2, _LEAST_LEFT)
    return _WIDENING_MARGIN / float(kept**2 @ left_for_shot_noise)


def expected_reach(setup: PhysicalSetup, noiseless_shots: float, confidence: float) -> int:
    """The largest N that so many shots, over the whole curve, will usually decide all of."""
    # Two points make one step of the grid, so these are the shots of the whole curve for z = 1.
    hardest = np.maximum.accumulate(_needed(setup, _bounds(setup), points=2, z=1.0))
    z = np.array([critical_z(confidence, count + 1) for count in range(len(hardest))])
    return 1 + int((_USUAL_SHARE * hardest * z**2 <= noiseless_shots).sum())


def _bounds(setup: PhysicalSetup) -> Bounds:
    return Bounds.of(setup.amplitudes, setup.other_amplitudes)


def _needed(setup: PhysicalSetup, bounds: Bounds, points: int, z: float) -> Floats:
    """For each n from 2 on, the shots a point that make its gap 2z errors wide.

    A mode anywhere then rules out either the floor or the gap's upper edge.
    """
    # The variance is concave in the purity, so its mean is at most its value at α_0.
    variance = _UNEVEN_VARIANCE * PROTOCOLS[setup.protocol].shot_variance(bounds.floor[:1])
    error = np.maximum(bounds.gap[2:], 1e-100) / (2 * z)
    return np.asarray(2 * np.maximum(variance, 1e-3) / (points - 1) / error**2)
