"""Turning a confidence for a whole list of verdicts into a number of standard errors."""

from statistics import NormalDist

import numpy as np

from pied_core.arrays import Floats


def critical_z(confidence: float, count: int) -> float:
    """Return z, the number of standard errors beyond which a value is ruled out.

    This is Bonferroni's correction. Each test has one tail, since a prime is mistaken only if its
    mode is too high, and a composite only if its mode is too low.

    Args:
        confidence: The probability that none of the verdicts is wrong.
        count: The number of verdicts.
    """
    return max(-NormalDist().inv_cdf((1 - confidence) / count), 1.0)


def student_widening(confidence: float, count: int) -> float:
    """Return the factor by which to widen an error that was estimated from the modes themselves.

    It is the ratio of the critical values of Student's t and of the normal distribution.

    Args:
        confidence: The probability that none of the verdicts is wrong.
        count: The number of verdicts, which is also the number of degrees of freedom.
    """
    from scipy.special import stdtrit

    return float(-stdtrit(count, (1 - confidence) / count) / critical_z(confidence, count))


def tail_matched(sigma: Floats, weight: Floats, z: float) -> Floats:
    """Return the normal error that has the same tail beyond z errors as a mixture of them.

    Args:
        sigma: The trial errors, with one row for each trial and one column for each mode.
        weight: The probability of each trial.
        z: The number of errors at which the tails are matched.
    """
    from scipy.special import ndtr

    low, high = sigma.min(axis=0), sigma.max(axis=0)
    for _ in range(16):
        middle = np.sqrt(low * high)
        too_narrow = weight @ ndtr(-z * middle / sigma) > ndtr(-z)
        low, high = np.where(too_narrow, middle, low), np.where(too_narrow, high, middle)
    return np.asarray(high)
