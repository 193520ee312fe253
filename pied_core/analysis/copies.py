"""Weighing copies of a circuit that ran side by side, without knowing which numbers are prime.

Throughout, `modes` has one row for each copy and one column for each n from 0.
"""

from dataclasses import dataclass
from statistics import median_low

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.reshaping import expected_reshaping
from pied_core.arrays import Floats

# A copy loses weight only for residuals so large that a good copy has them in 1 run of 1000.
_CHANCE_OF_FALSE_BLAME = 1e-3
# If two copies disagree, either may be wrong. With three, the median shows which.
_FEWEST_TO_OUTVOTE = 3


@dataclass(frozen=True, eq=False)
class Weighing:
    """The weight of each copy, and the reasons for it.

    Attributes:
        weights: The share of each copy in the mean curve. The shares add up to 1.
        signals: The fraction of the signal that each copy kept: the smaller of what its self-
            calibration says and what its modes show. A copy that always reads 0 has γ(0) = 1, but
            no modes.
        roughness: How many times further than usual each copy's modes lie from those of the other
            copies, or from every value that a prime or a composite can give. It is 1 for a good
            copy.
    """

    weights: Floats
    signals: Floats
    roughness: Floats


def weigh_copies(modes: Floats, errors: Floats, dampings: Floats, bounds: Bounds) -> Weighing:
    """Return a weight for each copy of the circuit that ran side by side on the chip.

    The weight is proportional to the fraction of the ideal signal that survived the noise in that
    copy, divided by the variance of the copy's Fourier modes.

    Args:
        modes: The measured modes of each copy.
        errors: Their standard errors, which must be above zero.
        dampings: The fraction of the signal that each copy kept, according to its self-calibration.
        bounds: The floors and gaps.
    """
    count, judged = len(modes), slice(1, len(bounds.floor))
    equal = np.full(count, 1 / count)
    alive = dampings >= LEAST_DAMPING
    if not alive.any():
        return Weighing(equal, np.zeros(count), np.ones(count))

    consensus = np.median(modes[alive, judged] / dampings[alive, None], axis=0)
    scales = scales_against(modes[:, judged], consensus)
    signals = np.minimum(dampings, scales).clip(0)
    misses = np.array([bounds.distance(*each)[judged] for each in zip(modes, signals, strict=True)])
    if alive.sum() >= _FEWEST_TO_OUTVOTE:
        misses = np.maximum(misses, np.abs(modes[:, judged] - np.outer(scales, consensus)))

    proven = _least_variance(misses)
    usual = np.maximum(np.mean(errors[:, judged] ** 2, axis=1), median_low(proven[alive]))
    variances = np.maximum(proven, usual)
    weights = pooling_weights(signals, variances, bounds.narrowest_gap)
    return Weighing(weights if weights.any() else equal, signals, np.sqrt(variances / usual))


def pooling_weights(signals: Floats, variances: Floats, gap: float) -> Floats:
    """Return the weights that make the mean modes most precise, or zeros if no copy has a signal.

    Gate noise distorts a weak copy more, and it distorts all copies in the same direction. That
    error does not average out, so its variance is multiplied by the number of copies.

    Args:
        signals: The fraction of the signal that each copy kept.
        variances: The variance of each copy's modes.
        gap: The smallest gap, which sets the size of the distortion.
    """
    reshaping = gap * signals * expected_reshaping(np.maximum(signals, LEAST_DAMPING))
    worth = signals / (variances + len(signals) * reshaping**2)
    return np.asarray(worth / (worth.sum() or 1))


def scales_against(modes: Floats, reference: Floats) -> Floats:
    """Return for each copy the least-squares factor c in modes ≈ c·reference.

    Args:
        modes: The modes of each copy.
        reference: The modes to compare them with.
    """
    return np.asarray(modes @ reference / (reference @ reference or 1))


def _least_variance(misses: Floats) -> Floats:
    """Return, for each copy of the circuit, the least variance that could explain its residuals.

    Neither their sum of squares nor the largest of them may be improbable under that variance.
    """
    from scipy.special import chdtri

    count = misses.shape[1]
    overall = (misses**2).sum(axis=1) / chdtri(count, _CHANCE_OF_FALSE_BLAME)
    worst = misses.max(axis=1) / critical_z(1 - _CHANCE_OF_FALSE_BLAME, 2 * count)
    return np.asarray(np.maximum(overall, worst**2))
