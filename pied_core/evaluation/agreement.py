"""Whether two measurements of one experiment differ by more than shots or rounding explain."""

import numpy as np

from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS
from pied_core.model.measurement import Measurement

_EXACT_TOLERANCE = 1e-9


def largest_difference(one: Measurement, other: Measurement) -> float:
    return float(np.abs(_purities(one) - _purities(other)).max())


def disagreement(one: Measurement, other: Measurement, false_alarm: float) -> str | None:
    """How they disagree, if they do. `false_alarm` is how often equal ones are said to."""
    if one.shots is None:
        # A purity is up to twice a probability.
        tolerance = max(_EXACT_TOLERANCE, 2 * (one.precision + other.precision))
        if (difference := largest_difference(one, other)) > tolerance:
            return f"their purities differ by {difference:.2g}, past the tolerance {tolerance:.2g}"
        return None
    if (chance := _chance_of_difference(*_hits(one), *_hits(other))) < false_alarm:
        return f"shot noise explains the difference with p = {chance:.1g}"
    return None


def _purities(measurement: Measurement) -> Floats:
    return np.concatenate([curve.purity for curve in measurement.curves.values()])


def _hits(measurement: Measurement) -> tuple[Floats, int]:
    """The hits at each point, and the samples that each point has."""
    copies, batches = len(measurement.copies) or 1, len(measurement.curve.batches)
    samples = (measurement.shots or 0) * batches * copies
    miss = PROTOCOLS[measurement.setup.protocol].miss_score
    return np.rint(samples * (_purities(measurement) - miss) / (1 - miss)), samples


def _chance_of_difference(hits: Floats, size: int, other_hits: Floats, other_size: int) -> float:
    """The least p of three tests, tripled: for scatter, for a shift, and for one bad point.

    Given a point's total hits, their split between two samples is hypergeometric. For samples of
    like size it has shorter tails than a normal variable, so few shots raise no false alarm.
    """
    from scipy.special import chdtrc, ndtr

    total, both = hits + other_hits, float(size + other_size)
    share = size / both
    variance = total * (both - total) / (both - 1) * share * (1 - share)
    z = (hits - share * total)[variance > 0] / np.sqrt(variance[variance > 0])
    if not len(z):
        return 1.0
    scatter = chdtrc(len(z), z @ z)
    shift = 2 * ndtr(-abs(z.sum()) / np.sqrt(len(z)))
    outlier = 2 * len(z) * ndtr(-np.abs(z).max())
    return float(3 * min(scatter, shift, outlier))
