"""Whether a curve is a purity curve of this dimension, state and ω at all."""

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.misfit import Misfit
from pied_core.arrays import Floats

LEAST_DAMPING = 0.02

# A dimension that is off by one step moves each of these ratios about twofold. Devices move them
# less: most of all the peak, as a circuit compiled for t = 0 alone is shorter than the others.
_MOST_DAMPING = 1.35
_PEAK_RANGE = (0.6, 2.4)
_FIRST_MODE_RANGE = (0.5, 1.5)
_MOST_EXCESS = 1 / 3


def objection(
    start: float, modes: Floats, bounds: Bounds, expected_damping: float, misfit: Misfit
) -> str | None:
    """Why the model cannot explain the curve, if it cannot. `start` is the purity at t = 0."""
    if expected_damping < LEAST_DAMPING:
        return "it lies at or below the level of a fully mixed state, so no signal is left"
    least, most = sorted((misfit.damping.value, expected_damping))
    peak = (start - modes[0]) / (1 - bounds.floor[0]) / misfit.damping.value
    first_mode = modes[1] / bounds.floor[1] / least
    low_modes = slice(1, bounds.dimension)
    excess = np.linalg.norm(misfit.excess[low_modes]) / np.linalg.norm(bounds.floor[low_modes])

    if not _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
        return f"its peak at t = 0 is {peak:.2g} times what its modes call for"
    if most > _MOST_DAMPING:
        return f"it is {most:.2g} times too strong, and noise can only weaken a curve"
    if not _FIRST_MODE_RANGE[0] <= first_mode <= _FIRST_MODE_RANGE[1]:
        return f"its first mode is {first_mode:.2g} times the known value"
    if excess > _MOST_EXCESS * least:
        return f"its modes miss every allowed value by about {excess / least:.0%} of the floor"
    return None
