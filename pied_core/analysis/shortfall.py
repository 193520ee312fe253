"""Why a number is undecided, and how many times more shots would decide it."""

from typing import Literal, NamedTuple

import numpy as np

from pied_core.analysis.verdicts import FIT_MARGIN, Decisions
from pied_core.arrays import Booleans

Reason = Literal["shots", "misfit", "gap", "curve"]

# A mode is decided 9 times in 10 if its gap is 1.3 errors wider than the z that a verdict needs.
_SPARE_ERRORS = 1.3
# A fixed error is known only roughly while shot noise is comparable to it. Until it is this many
# times the shot noise, more shots are worth trying.
_ESTABLISHED = 2.0
# If the fixed error takes up more than this fraction of the error that a verdict allows, the
# estimate of the shots would be too sensitive to it.
_MOST_FIXED = 0.85
# Even a mode that was undecided by bad luck needs clearly more shots than it had.
_LEAST_FACTOR = 1.25


class Shortfall(NamedTuple):
    """Why a number is undecided. With the reason `shots`, `factor` times the shots decide it."""

    reason: Reason
    factor: float | None = None


def shortfalls(
    decisions: Decisions, narrow: Booleans, most_factor: float, *, starved: bool
) -> list[Shortfall | None]:
    """Return the shortfall of each n from 2 on, or None where it is decided.

    Args:
        decisions: The verdicts, with their heights and errors.
        narrow: For each n, whether an error that shots cannot reduce is to be blamed on its gap
            and not on the device's noise.
        most_factor: The largest multiple of the shots that a run could have.
        starved: Whether shot noise is so large that it alone may get a curve rejected.
    """
    z, heights, errors = decisions.z, decisions.heights, decisions.errors
    starved = starved and bool(decisions.objection)
    shot = errors if starved else decisions.shot_errors
    fixed = np.sqrt(np.maximum(errors**2 - shot**2, 0))
    # A composite far above its gap needs less precision than a prime.
    allowed = np.maximum(heights - 2 * errors, 1) / (z + _SPARE_ERRORS)
    miss = np.minimum(np.abs(heights), np.maximum(1 - heights, 0))
    fits_neither = miss > (z + FIT_MARGIN) * errors
    limited = (fixed > _MOST_FIXED * allowed) & (fixed > _ESTABLISHED * shot)
    factors = shot**2 / (allowed**2 - np.minimum(fixed, _MOST_FIXED * allowed) ** 2)

    def shortfall(index: int) -> Shortfall:
        if decisions.rival or (decisions.objection and not starved):
            return Shortfall("curve")
        if not starved and (limited[index] or fits_neither[index] or not shot[index]):
            return Shortfall("gap" if narrow[index] else "misfit")
        if factors[index] > most_factor:
            return Shortfall("gap")
        return Shortfall("shots", max(float(factors[index]), _LEAST_FACTOR))

    return [
        shortfall(index) if verdict == "undecided" else None
        for index, verdict in enumerate(decisions.verdicts)
    ]
