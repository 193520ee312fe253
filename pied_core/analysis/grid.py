"""The time grid: even points from 0 to π/ω, with both ends."""

import math

import numpy as np

from pied_core.arrays import Floats
from pied_core.errors import InputError

_END_TOLERANCE = 0.002
_STEP_TOLERANCE = 0.05


def time_grid(points: int, omega: float) -> Floats:
    return np.linspace(0, math.pi / omega, points)


def fewest_points(dimension: int) -> int:
    """The highest frequency, (d−1)², then folds back to just above 2(d−1)."""
    return dimension**2 // 2 + 1


def require_no_aliasing(points: int, dimension: int) -> None:
    if points < fewest_points(dimension):
        raise InputError(
            f"At d = {dimension}, a grid of {points} points aliases high modes onto the ones that "
            f"decide; use at least {fewest_points(dimension)} points, or check the dimension."
        )


def require_grid(t: Floats, dimension: int, omega: float) -> None:
    """Refuse times that are not the grid. Rounded times pass."""
    grid = time_grid(len(t), omega)
    step, end = grid[-1] / max(len(t) - 1, 1), math.pi / omega
    slack = np.maximum(_STEP_TOLERANCE * step, _rounding(t))
    if abs(t[0]) > slack[0]:
        raise InputError(f"The curve starts at t = {t[0]:g}; it must start at 0.")
    if abs(t[-1] - end) > min(slack[-1], max(_END_TOLERANCE * end, _STEP_TOLERANCE * step)):
        cause, fix = (
            ("stops short of", "measure up to") if t[-1] < end else ("runs past", "cut it at")
        )
        other = f", or pass --omega {math.pi / t[-1]:.6g} if that was its ω" if t[-1] > 0 else ""
        raise InputError(
            f"The curve ends at t = {t[-1]:g}, which {cause} π/ω = {end:g}; {fix} π/ω{other}."
        )
    if (np.abs(t - grid) > slack).any():
        place = int(np.argmax(np.abs(np.diff(t) - step)))
        raise InputError(
            f"The times are not evenly spaced: the step after t = {t[place]:g} is "
            f"{t[place + 1] - t[place]:g}, not {step:g}. Give every point of an even grid."
        )
    require_no_aliasing(len(t), dimension)


def _rounding(t: Floats) -> Floats:
    """How far rounding, to fixed decimals or significant digits, may have moved each time."""
    magnitude = 10 ** np.floor(np.log10(np.maximum(np.abs(t), 1e-300)))
    rounding = np.zeros_like(t)
    for scale in (np.ones_like(t), magnitude):
        for digits in range(1, 7):
            unit = scale * 10.0**-digits
            if np.allclose(t / unit, np.rint(t / unit), rtol=0, atol=1e-6):
                rounding = np.maximum(rounding, 0.501 * unit)
                break
    return rounding
