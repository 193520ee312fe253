"""From a confidence for a whole list of verdicts to a number of standard errors."""

from statistics import NormalDist


def critical_z(confidence: float, count: int) -> float:
    """How many errors rule a value out, for the confidence to hold for `count` verdicts at once.

    A prime can only err upwards and a composite only downwards, so each has one tail.
    """
    return max(-NormalDist().inv_cdf((1 - confidence) / count), 1.0)


def student_widening(confidence: float, count: int) -> float:
    """How much to widen an error that was itself learned from `count` modes."""
    from scipy.special import stdtrit

    return float(-stdtrit(count, (1 - confidence) / count) / critical_z(confidence, count))
