"""Weighing copies of one experiment against each other, with no use of the answer.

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

# A copy loses weight only for misses so large that a sound copy has them once in a thousand runs.
_CHANCE_OF_FALSE_BLAME = 1e-3
# Two copies that disagree do not show which is wrong. Three outvote one.
_FEWEST_TO_OUTVOTE = 3


@dataclass(frozen=True, eq=False)
class Weighing:
    """What each copy is worth.

    Attributes:
        weights: The share of each copy's curve in the pooled curve. They add up to 1.
        signals: The part of the signal that each copy kept: the lesser of what its own calibration
            says and what its modes show. A stuck qubit reads γ(0) = 1 and yet has no modes.
        roughness: How many times further than is usual each copy's modes are from the others', or
            from every value that a prime or a composite could give. It is 1 for a sound copy.
    """

    weights: Floats
    signals: Floats
    roughness: Floats


def weigh_copies(modes: Floats, errors: Floats, dampings: Floats, bounds: Bounds) -> Weighing:
    """Weigh each copy by its signal over the variance of its modes.

    Args:
        modes: The measured modes of each copy.
        errors: Their stated errors, which must be above zero.
        dampings: Each copy's damping, by its own calibration.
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
    """The weights that make the pooled modes most precise, or zeros if no copy has a signal.

    A weak copy is also reshaped more, and in the same way as the others. That error does not
    average out, so it counts as many times as there are copies.
    """
    reshaping = gap * signals * expected_reshaping(np.maximum(signals, LEAST_DAMPING))
    worth = signals / (variances + len(signals) * reshaping**2)
    return np.asarray(worth / (worth.sum() or 1))


def scales_against(modes: Floats, reference: Floats) -> Floats:
    """For each copy, the multiple of the `reference` modes that fits it best."""
    return np.asarray(modes @ reference / (reference @ reference or 1))


def _least_variance(misses: Floats) -> Floats:
    """For each copy, the least variance that explains both its mean miss and its largest one."""
    from scipy.special import chdtri

    count = misses.shape[1]
    overall = (misses**2).sum(axis=1) / chdtri(count, _CHANCE_OF_FALSE_BLAME)
    worst = misses.max(axis=1) / critical_z(1 - _CHANCE_OF_FALSE_BLAME, 2 * count)
    return np.asarray(np.maximum(overall, worst**2))
