"""Why a number is undecided, and how many times more shots would decide it.

The error of a height has a part that falls as 1/√shots, and a fixed part. All are in gaps.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import FIT_MARGIN, Decisions
from pied_core.arrays import Booleans, Floats

Reason = Literal["shots", "misfit", "gap", "curve"]

# A mode is decided 93 times in 100 if its gap is 1.5 errors wider than the z that a verdict needs.
_SPARE_ERRORS = 1.5
# Shot noise inflates the estimate of a fixed error, so that is trusted only at twice the noise.
_ESTABLISHED = 2.0
# If the fixed error takes up more than this fraction of the error that a verdict allows, the
# estimate of the shots would be too sensitive to it.
_MOST_FIXED = 0.85
# Even a mode that was undecided by bad luck needs clearly more shots than it had.
_LEAST_FACTOR = 1.25
# With depolarising gates and ample shots, a purity that kept a fraction f of its signal is left
# with errors of about α_1·(1/f − 1)·√(AB)/128. This was fitted at d = 8, 16 and 32.
_FIXED_ERROR_A_LEVEL = 1 / 128


class Shortfall(NamedTuple):
    """Why a number is undecided. With the reason `shots`, `factor` times the shots decide it."""

    reason: Reason
    factor: float | None = None


def expected_fixed_error(spectrum: Spectrum, bounds: Bounds) -> float:
    """Return the error that gate noise is expected to leave in the purity's mitigated modes.

    It is no part of any verdict. It forecasts an error that shot noise may still be hiding.

    Args:
        spectrum: The purity's modes, and the signal that they lost.
        bounds: The floors and gaps.
    """
    size = math.sqrt(bounds.dimension * (bounds.other_dimension or bounds.dimension))
    loss = spectrum.lost / spectrum.damping.value
    return float(_FIXED_ERROR_A_LEVEL * size * loss * bounds.floor[1])


def shortfalls(
    decisions: Decisions, expected: Floats, narrow: Booleans, most_factor: float, *, starved: bool
) -> list[Shortfall | None]:
    """Return the shortfall of each n from 2 on, or None where it is decided.

    Args:
        decisions: The verdicts, with their heights and errors.
        expected: For each n, the fixed error that is expected to show with more shots.
        narrow: For each n, whether a fixed error is to be blamed on its gap, and not on noise.
        most_factor: The largest multiple of the shots that a run could have.
        starved: Whether shot noise is so large that it alone may get a curve rejected.
    """
    if decisions.rival or (decisions.objection and not starved):
        return [Shortfall("curve") if v == "undecided" else None for v in decisions.verdicts]
    z, heights, errors = decisions.z, decisions.heights, decisions.errors
    # A composite far above its gap needs less precision than a prime.
    allowed = np.maximum(heights - 2 * errors, 1) / (z + _SPARE_ERRORS)
    most_fixed, shot = _MOST_FIXED * allowed, decisions.shot_errors
    fixed = np.sqrt(np.maximum(errors**2 - shot**2, 0))
    miss = np.minimum(np.abs(heights), np.maximum(1 - heights, 0))
    hopeless = (fixed > np.maximum(most_fixed, _ESTABLISHED * shot)) | (expected > most_fixed)
    hopeless |= (miss > (z + FIT_MARGIN) * errors) | (shot == 0)
    now, later = np.minimum([fixed, np.maximum(fixed, expected)], most_fixed)
    factors = (errors**2 - now**2) / (allowed**2 - later**2)

    def shortfall(index: int) -> Shortfall:
        if hopeless[index] and not decisions.objection:
            return Shortfall("gap" if narrow[index] else "misfit")
        if factors[index] > most_factor:
            return Shortfall("gap")
        return Shortfall("shots", max(float(factors[index]), _LEAST_FACTOR))

    return [
        shortfall(index) if verdict == "undecided" else None
        for index, verdict in enumerate(decisions.verdicts)
    ]
