"""Checking that a curve can be the purity for the stated dimension, state and ω."""

from typing import TYPE_CHECKING

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.modes import cosine_modes
from pied_core.arrays import Floats

if TYPE_CHECKING:
    from pied_core.analysis.misfit import Misfit

LEAST_DAMPING = 0.1
"""The least fraction of the signal that a curve must keep. Below it, noise distorts the modes."""

# A dimension that is wrong by a factor of 2 changes each of these ratios about twofold. Devices
# change them less. The peak varies most, since a circuit compiled for t = 0 alone is shorter.
_MOST_DAMPING = 1.35
_PEAK_RANGE = (0.6, 2.4)
# If one register is twice its stated size, the peak is 1.6 to 2.1 times too high, which is within
# that range. The published curves reach 1.46, and lowering their ends raises their misfit by a
# factor of less than 1.5.
_HIGH_PEAK, _MOST_HARM_BY_LOWERING = 1.5, 1.5
_FIRST_MODE_RANGE = (0.5, 1.5)
_MOST_EXCESS = 1 / 3
_REVIVAL_SHARE_LOST, _REVIVAL_SLACK = 0.25, 0.02


def objection(
    purity: Floats,
    modes: Floats,
    stated: Floats,
    bounds: Bounds,
    expected_damping: float,
    misfit: "Misfit",
) -> str | None:
    """Return why the curve cannot come from the stated experiment, or None if it can.

    Args:
        purity: The measured purity at each time.
        modes: Its modes, from n = 0.
        stated: Their standard errors.
        bounds: The floors and gaps.
        expected_damping: The fraction of the signal that was kept, according to self-calibration.
        misfit: The signal kept and the extra errors, as fitted to the modes.
    """
    if expected_damping < LEAST_DAMPING:
        return "it lies so near the level of a fully mixed state that almost no signal is left"
    least, most = sorted((misfit.damping.value, expected_damping))
    peak = (purity[0] - modes[0]) / (1 - bounds.floor[0]) / misfit.damping.value
    first_mode = modes[1] / bounds.floor[1] / least
    low_modes = slice(1, max(bounds.dimension, bounds.other_dimension or 0))
    excess = np.linalg.norm(misfit.excess[low_modes]) / np.linalg.norm(bounds.floor[low_modes])

    if not _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
        return f"its peak at t = 0 is {peak:.2g} times the height that its modes imply"
    if peak > _HIGH_PEAK and _peak_is_signal(purity, modes, bounds, misfit.damping.value):
        return f"its peak at t = 0 is {peak:.2g} times too high, as a larger register would make it"
    if most > _MOST_DAMPING:
        return f"it is {most:.2g} times too strong, and noise can only weaken a curve"
    if not _FIRST_MODE_RANGE[0] <= first_mode <= _FIRST_MODE_RANGE[1]:
        return f"its first mode is {first_mode:.2g} times the known value"
    if excess > _MOST_EXCESS * least:
        return f"its modes miss every allowed value by about {excess / least:.0%} of the floor"
    if _misses_revival(purity, modes[0], stated, bounds, least):
        return "it does not revive at t = π/ω"
    return None


def _peak_is_signal(purity: Floats, modes: Floats, bounds: Bounds, damping: float) -> bool:
    """Return whether the modes fit worse once the curve's ends are lowered to their usual heights.

    The ends may be too high only because the compiler shortened their circuits. Lowering them then
    improves the fit. If it worsens the fit instead, the high peak is real.
    """
    lowered = purity.copy()
    lowered[0] = modes[0] + damping * (1 - bounds.floor[0])
    lowered[-1] = min(purity[-1], modes[0] + damping * (bounds.revival - bounds.floor[0]))
    before, after = (
        bounds.distance(each, damping)[1 : bounds.first_empty_mode].sum()
        for each in (modes, cosine_modes(lowered))
    )
    return bool(after > _MOST_HARM_BY_LOWERING * before)


def _misses_revival(
    purity: Floats, mean: float, stated: Floats, bounds: Bounds, damping: float
) -> bool:
    """Return whether the purity at t = π/ω is too low, which is the first sign of a wrong ω."""
    rise = bounds.revival - bounds.floor[0]
    point_error = np.median(stated) * np.sqrt((len(purity) - 1) / 2)
    least_rise = damping * (rise - _REVIVAL_SHARE_LOST * abs(rise) - _REVIVAL_SLACK)
    return bool(purity[-1] - mean < least_rise - 3 * point_error)
