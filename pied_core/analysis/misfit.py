"""How far a spectrum can be trusted, learned from its misfit and with no factoring.

A device damps the modes by one unknown factor and adds errors beyond the stated ones, of unknown
size, that may be larger in the low modes because neighbouring points err together. Whatever n is,
a true mode lies on its floor or at least a gap above it, α_1 is known, and no higher mode is
negative. Each trial model on a grid is weighed by how well it explains that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import tail_matched
from pied_core.analysis.estimate import Estimate
from pied_core.arrays import Floats

# The damping is tried from 0.45 to 2.2 times the expected one, in steps of 2.5%. Self-calibration
# can be off by a quarter on a processor, so that is the width of the log-normal prior.
_LOG_DAMPINGS, _DAMPING_STEP = np.linspace(-0.8, 0.8, 65, retstep=True)
_DAMPING_PRIOR_WIDTH = 0.25
# A precise curve fixes its damping to less than a step, and would count the rest of the step as
# misfit. So three steps on either side are tried again, six times finer.
_FINE_LOG_DAMPINGS = _DAMPING_STEP * np.linspace(-3, 3, 37)
# Neighbouring sizes differ by about a fifth, which is as well as a few dozen modes can fix one.
_TRIAL_SIZES = 28
# Errors that neighbouring points share fall off past some mode. As shares of the judged range,
# these corners go from a slow drift, which reaches only the first modes, to independent errors.
_CORNERS = np.array([1 / 32, 1 / 8, 1 / 2, 2, np.inf])
# The modes just past the judged range share its errors. Those much higher may not.
_RANGES_LEARNED_FROM = 3
# The prior of a mode is the same for every n: on the floor, just a gap above it, or higher. These
# are the rough shares of primes, of squares and doubled primes, and of the rest, among small n.
_ON_FLOOR, _ON_EDGE, _HIGHER = 0.35, 0.15, 0.5
# The weighted trials have a heavier tail than any one of them. The error of a mode is the normal
# one with the same tail at this many errors; Student's widening covers the tail further out.
_MATCHED_Z = 2.0


@dataclass(frozen=True, eq=False)
class Misfit:
    """Measured mode n is `damping` times the true one, with `excess` past its stated error."""

    damping: Estimate
    excess: Floats


def fit_misfit(
    modes: Floats, stated: Floats, bounds: Bounds, expected_damping: float, *, fine: bool = False
) -> Misfit:
    """Learn the damping and the excess errors of the judged modes.

    Args:
        modes: All the modes of the curve, from n = 0.
        stated: The errors that they are known to have.
        bounds: The floors and gaps.
        expected_damping: The damping by self-calibration, around which others are tried.
        fine: Also try dampings between the coarse ones, and smaller errors in the low modes.
    """
    in_range = len(bounds.floor)
    # The very last mode has twice the error of the others, so it is left out.
    count = min(_RANGES_LEARNED_FROM * in_range, len(modes) - 1)
    modes, stated = modes[:count], stated[:count]
    sigma = np.hypot(stated, _trial_errors(modes, stated, bounds, expected_damping, fine))

    def weighed(logs: Floats) -> tuple[Estimate, Floats]:
        """The damping, and the weight of each trial error, from trials at these log-dampings."""
        dampings = expected_damping * np.exp(logs)
        log_weight = _log_likelihood(modes, sigma, dampings, expected_damping, bounds, fine)
        log_weight -= 0.5 * (logs[:, None] / _DAMPING_PRIOR_WIDTH) ** 2
        weight = np.exp(log_weight - log_weight.max())
        weight /= weight.sum()
        by_damping = weight.sum(axis=1)
        mean = float(by_damping @ dampings)
        spread = float(np.sqrt(by_damping @ (dampings - mean) ** 2))
        return Estimate(mean, spread), weight.sum(axis=0)

    damping, weight = weighed(_LOG_DAMPINGS)
    if fine and damping.error < _DAMPING_STEP * damping.value:
        damping, weight = weighed(np.log(damping.value / expected_damping) + _FINE_LOG_DAMPINGS)
    total = tail_matched(sigma[:, :in_range], weight, _MATCHED_Z)
    return Misfit(damping, excess=np.sqrt(np.maximum(total**2 - stated[:in_range] ** 2, 0)))


def _trial_errors(
    modes: Floats, stated: Floats, bounds: Bounds, damping: float, fine: bool
) -> Floats:
    """One row for each trial: a size, and the mode past which the error falls off as 1/n."""
    distance = np.sqrt(np.mean(bounds.distance(modes, damping)[1:] ** 2))
    typical = float(np.median(stated))
    # The sizes run from one that adds 5% to the stated error to one that hides every gap.
    sizes = np.geomspace(max(typical / 3, distance / 10), 30 * max(typical, distance), _TRIAL_SIZES)
    shapes = 1 / np.hypot(1, np.arange(len(modes)) / (len(bounds.floor) * _CORNERS[:, None]))
    if not fine:
        # The size is then the mean over the modes, and a steep trial is far larger in the low ones.
        shapes /= np.sqrt(np.mean(shapes[:, 1:] ** 2, axis=1, keepdims=True))
    return np.asarray(sizes[:, None, None] * shapes).reshape(-1, len(modes))


def _log_likelihood(
    modes: Floats, sigma: Floats, dampings: Floats, expected: float, bounds: Bounds, fine: bool
) -> Floats:
    """How well each trial explains the modes, indexed by damping and by row of `sigma`."""
    judged = slice(2, len(bounds.floor))
    upper = slice(len(bounds.floor), bounds.first_empty_mode)
    empty = slice(bounds.first_empty_mode, None)
    # One pair of factors adds between nothing and 2·α_1 to a mode.
    rise = bounds.floor[1] * expected

    zero_or_higher = np.logaddexp(
        _log_normal(modes[upper], sigma[:, upper]), _log_higher(modes[upper], sigma[:, upper], rise)
    )
    shared = zero_or_higher.sum(axis=1) + _log_normal(modes[empty], sigma[:, empty]).sum(axis=1)

    rows = []
    for damping in dampings:
        past_floor = modes[judged] - damping * bounds.floor[judged]
        past_edge = past_floor - damping * bounds.gap[judged]
        on_a_level = np.logaddexp(
            np.log(_ON_FLOOR) + _log_normal(past_floor, sigma[:, judged]),
            np.log(_ON_EDGE) + _log_normal(past_edge, sigma[:, judged]),
        )
        higher = np.log(_HIGHER) + _log_higher(past_edge, sigma[:, judged], rise)
        if fine and damping > expected:
            # A mode far above the gap is no evidence of a stronger signal. Without this, each would
            # pull the damping up a little, and a hundred of them by a tenth.
            higher -= (damping - expected) * (bounds.floor + bounds.gap)[judged] / rise
        first = _log_normal(modes[1] - damping * bounds.floor[1], sigma[:, 1])
        rows.append(shared + first + np.logaddexp(on_a_level, higher).sum(axis=1))
    return np.array(rows)


def _log_normal(miss: Floats, sigma: Floats) -> Floats:
    return np.asarray(-0.5 * (miss / sigma) ** 2 - np.log(np.sqrt(2 * np.pi) * sigma))


def _log_higher(miss: Floats, sigma: Floats, rise: float) -> Floats:
    """An exponential distribution with mean `rise`, blurred by the normal error."""
    ratio = sigma / rise
    return np.asarray(ratio**2 / 2 - miss / rise + log_ndtr(miss / sigma - ratio) - np.log(rise))
