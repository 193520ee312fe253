"""Testing whether runs agree: in their verdicts, or within shot noise in their purities."""

from collections import defaultdict

import numpy as np

from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS
from pied_core.model.measurement import Measurement
from pied_core.model.result import Result
from pied_core.text import listed

_EXACT_TOLERANCE = 1e-9


class VerdictTally:
    """Finds the numbers that one run calls prime and another calls composite.

    Each run is set against the first run that decided each n, so the work grows only in proportion
    to the number of runs.
    """

    def __init__(self) -> None:
        self.disagreements: list[str] = []
        self._first: dict[int, tuple[str, str]] = {}

    def add(self, name: str, result: Result) -> None:
        """Note a run's verdicts, and add a sentence to `disagreements` for each run it opposes."""
        opposed = defaultdict(list)
        for mode in result.modes:
            if mode.verdict != "undecided":
                other, verdict = self._first.setdefault(mode.n, (name, mode.verdict))
                if verdict != mode.verdict:
                    opposed[other].append(mode.n)
        self.disagreements += [
            f"{other} and {name} disagree: they give opposite verdicts on {listed(numbers)}."
            for other, numbers in opposed.items()
        ]


def largest_difference(one: Measurement, other: Measurement) -> float:
    """Return the largest difference between the two purities at any time and noise scale."""
    return float(np.abs(_purities(one) - _purities(other)).max())


def disagreement(one: Measurement, other: Measurement, false_alarm: float) -> str | None:
    """Describe how two measurements disagree, or return None if they agree.

    `false_alarm` is the probability that shot noise alone is reported as a disagreement.
    """
    if one.shots is None:
        # The SWAP test gives γ = 2·P(0) − 1, which doubles the rounding error of a probability.
        tolerance = max(_EXACT_TOLERANCE, 2 * (one.precision + other.precision))
        if (difference := largest_difference(one, other)) > tolerance:
            return f"their purities differ by {difference:.2g}, past the tolerance {tolerance:.2g}"
        return None
    if (chance := _p_value(*_successes(one), *_successes(other))) < false_alarm:
        return f"shot noise explains the difference with p = {chance:.1g}"
    return None


def _purities(measurement: Measurement) -> Floats:
    return np.concatenate([curve.purity for curve in measurement.curves.values()])


def _successes(measurement: Measurement) -> tuple[Floats, int]:
    """Return the number of samples that scored +1 at each time, and the samples at one time."""
    copies, batches = len(measurement.copies) or 1, len(measurement.curve.batches)
    samples = (measurement.shots or 0) * batches * copies
    miss = PROTOCOLS[measurement.setup.protocol].miss_score
    return np.rint(samples * (_purities(measurement) - miss) / (1 - miss)), samples


def _p_value(count: Floats, size: int, other_count: Floats, other_size: int) -> float:
    """Return the p-value of the hypothesis that two sets of counts have the same probabilities.

    Three tests look for excess scatter, a common shift and a single outlier. The smallest p-value
    is multiplied by 3 (Bonferroni's correction). Given the total count at one time, its split
    between the two samples is hypergeometric. For samples of similar size, that has shorter tails
    than the normal distribution used here, so the test stays valid with few shots.
    """
    from scipy.special import chdtrc, ndtr

    total, both = count + other_count, float(size + other_size)
    share = size / both
    variance = total * (both - total) / (both - 1) * share * (1 - share)
    z = (count - share * total)[variance > 0] / np.sqrt(variance[variance > 0])
    if not len(z):
        return 1.0
    scatter = chdtrc(len(z), z @ z)
    shift = 2 * ndtr(-abs(z.sum()) / np.sqrt(len(z)))
    outlier = 2 * len(z) * ndtr(-np.abs(z).max())
    return float(3 * min(scatter, shift, outlier))
