"""Estimating the purity's errors beyond shot noise from its modes alone, with no factoring.

The model is that a device multiplies all modes by one unknown factor, the signal kept, and adds
errors of unknown size. Those may be larger in the low modes, because the errors of neighbouring
times are correlated. Whatever n is, an exact mode lies on its floor or at least a gap above it, α_1
is known, and no mode is negative. Each trial pair of factor and error is weighted by the likelihood
of the measured modes under those facts.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import tail_matched
from pied_core.analysis.estimate import Estimate
from pied_core.arrays import Floats

# The signal kept is tried from 0.45 to 2.2 times the expected value, in steps of 2.5%. On a
# processor, self-calibration can be off by 25%, so that is the width of the log-normal prior.
_LOG_DAMPINGS, _DAMPING_STEP = np.linspace(-0.8, 0.8, 65, retstep=True)
_DAMPING_PRIOR_WIDTH = 0.25
# A precise curve determines its signal to better than one step, and the remainder would be taken
# for an error. So three steps on either side are tried again, six times more finely.
_FINE_LOG_DAMPINGS = _DAMPING_STEP * np.linspace(-3, 3, 37)
# Successive trial errors differ by about 20%, which is as well as a few dozen modes determine one.
_TRIAL_SIZES = 28
# An error that is correlated between neighbouring times falls off above some mode. These are the
# trial values of that mode, as fractions of N, from a slow drift to independent errors.
_CORNERS = np.array([1 / 32, 1 / 8, 1 / 2, 2, np.inf])
# Modes up to 3N are used, since they have errors like those below N. Much higher ones may not.
_RANGES_LEARNED_FROM = 3
# The prior probabilities that a mode is on its floor, exactly one gap above it, or higher. They are
# the same for every n: roughly the shares of primes, of squares and doubled primes, and of the
# rest.
_ON_FLOOR, _ON_EDGE, _HIGHER = 0.35, 0.15, 0.5
# The mixture of trials has a heavier tail than a normal distribution. It is replaced by the normal
# error with the same tail beyond this many errors. Student's t then covers the tail further out.
_MATCHED_Z = 2.0


@dataclass(frozen=True, eq=False)
class Misfit:
    """The result of the fit.

    Attributes:
        damping: The fraction of the signal that the modes kept.
        excess: The error of each mode beyond its stated one, to be added in quadrature.
    """

    damping: Estimate
    excess: Floats


def fit_misfit(
    modes: Floats, stated: Floats, bounds: Bounds, expected_damping: float, *, fine: bool = False
) -> Misfit:
    """Estimate the signal kept, and the extra error of each mode that is to be decided.

    Args:
        modes: All the modes of the curve, from n = 0.
        stated: The errors that they are already known to have.
        bounds: The floors and gaps.
        expected_damping: The signal kept according to self-calibration. The trials lie around it.
        fine: Whether also to try finer steps in the signal kept, and smaller errors in the low
            modes.
    """
    in_range = len(bounds.floor)
    # The very last mode has twice the error of the others, so it is left out.
    count = min(_RANGES_LEARNED_FROM * in_range, len(modes) - 1)
    modes, stated = modes[:count], stated[:count]
    sigma = np.hypot(stated, _trial_errors(modes, stated, bounds, expected_damping, fine))
    # Aliasing is a known error: the middle of its range is subtracted, and half the range remains.
    half = np.pad(expected_damping * bounds.aliasing / 2, (0, count - in_range))
    modes, blurred = modes - half, np.hypot(sigma, half)

    def weighed(logs: Floats) -> tuple[Estimate, Floats]:
        """Return the signal kept and each trial error's weight, from these trial ln(signal)."""
        dampings = expected_damping * np.exp(logs)
        log_weight = _log_likelihood(modes, blurred, dampings, expected_damping, bounds, fine)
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
    """Return one row of errors for each trial: a size, which falls as 1/n beyond some mode."""
    distance = np.sqrt(np.mean(bounds.distance(modes, damping)[1:] ** 2))
    typical = float(np.median(stated))
    # The smallest trial adds 5% to the stated error, and the largest is wider than every gap.
    sizes = np.geomspace(max(typical / 3, distance / 10), 30 * max(typical, distance), _TRIAL_SIZES)
    shapes = 1 / np.hypot(1, np.arange(len(modes)) / (len(bounds.floor) * _CORNERS[:, None]))
    if not fine:
        # Here the size is the mean over all modes, so a steeply falling trial is far larger at low
        # n.
        shapes /= np.sqrt(np.mean(shapes[:, 1:] ** 2, axis=1, keepdims=True))
    return np.asarray(sizes[:, None, None] * shapes).reshape(-1, len(modes))


def _log_likelihood(
    modes: Floats, sigma: Floats, dampings: Floats, expected: float, bounds: Bounds, fine: bool
) -> Floats:
    """Return the log-likelihood of the modes, indexed by trial signal and by row of `sigma`."""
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
            # A mode far above its gap is no evidence of a stronger signal. Without this term, each
            # such mode would raise the fitted signal a little, and a hundred of them by 10%.
            higher -= (damping - expected) * (bounds.floor + bounds.gap)[judged] / rise
        first = _log_normal(modes[1] - damping * bounds.floor[1], sigma[:, 1])
        rows.append(shared + first + np.logaddexp(on_a_level, higher).sum(axis=1))
    return np.array(rows)


def _log_normal(miss: Floats, sigma: Floats) -> Floats:
    return np.asarray(-0.5 * (miss / sigma) ** 2 - np.log(np.sqrt(2 * np.pi) * sigma))


def _log_higher(miss: Floats, sigma: Floats, rise: float) -> Floats:
    """Return the log-density of an exponential with mean `rise`, convolved with a normal error."""
    ratio = sigma / rise
    return np.asarray(ratio**2 / 2 - miss / rise + log_ndtr(miss / sigma - ratio) - np.log(rise))
