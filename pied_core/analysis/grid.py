"""The time grid: evenly spaced times from 0 to π/ω, including both ends."""

import math

import numpy as np

from pied_core.analysis.bounds import highest_frequency, highest_number
from pied_core.arrays import Floats
from pied_core.errors import InputError

# The last time may be off by this fraction of π/ω, so that a file can write 31.4 for 31.416.
_END_TOLERANCE = 0.002
# Any time may be off by this fraction of a step, or by its rounding. A missing time shifts the
# others by far more.
_STEP_TOLERANCE = 0.05


def time_grid(points: int, omega: float) -> Floats:
    """Return the times at which the purity is measured.

    Args:
        points: The number of times.
        omega: The coupling strength ω.
    """
    return np.linspace(0, math.pi / omega, points)


def fewest_points(dimension: int, other: int | None = None, limit: int | None = None) -> int:
    """Return the smallest number of times that gives the modes up to N without aliasing.

    On p times, the mode m is aliased onto 2(p − 1) − m. That must lie above N even for the highest
    mode.

    Args:
        dimension: The number of levels of register A.
        other: The number of levels of register B, if it differs from that of A.
        limit: N. By default it is the largest n that the registers can decide.

    >>> fewest_points(16), fewest_points(8, 32, limit=30), fewest_points(16, 64, limit=62)
    (129, 125, 505)
    """
    highest = highest_number(dimension, other)
    return (highest_frequency(dimension, other) + min(highest, limit or highest)) // 2 + 2


def exact_limit(points: int, dimension: int, other: int | None = None) -> int:
    """Return the largest n that can be decided from a given number of times without aliasing.

    Args:
        points: The number of times.
        dimension: The number of levels of register A.
        other: The number of levels of register B, if it differs from that of A.

    >>> exact_limit(129, 16), exact_limit(125, 8, 32), exact_limit(500, 8, 32)
    (30, 30, 62)
    """
    unaliased = 2 * (points - 1) - highest_frequency(dimension, other) - 1
    return min(unaliased, highest_number(dimension, other))


def require_grid(t: Floats, omega: float) -> None:
    """Raise an `InputError` unless the times run evenly from 0 to π/ω.

    Times that were rounded when they were written to a file are accepted.

    Args:
        t: The times.
        omega: The coupling strength ω.
    """
    grid = time_grid(len(t), omega)
    step, end = grid[-1] / max(len(t) - 1, 1), math.pi / omega
    slack = np.maximum(_STEP_TOLERANCE * step, _rounding(t))
    if abs(t[0]) > slack[0]:
        raise InputError(f"The curve starts at t = {t[0]:g}; it must start at 0.")
    if abs(t[-1] - end) > min(slack[-1], max(_END_TOLERANCE * end, _STEP_TOLERANCE * step)):
        cause, fix = (
            ("stops short of", "measure up to") if t[-1] < end else ("runs past", "cut it at")
        )
        hint = f", or pass --omega {math.pi / t[-1]:.6g} if that was its ω" if t[-1] > 0 else ""
        raise InputError(
            f"The curve ends at t = {t[-1]:g}, which {cause} π/ω = {end:g}; {fix} π/ω{hint}."
        )
    if (np.abs(t - grid) > slack).any():
        place = int(np.argmax(np.abs(np.diff(t) - step)))
        raise InputError(
            f"The times are not evenly spaced: the step after t = {t[place]:g} is "
            f"{t[place + 1] - t[place]:g}, not {step:g}. Give every point of an even grid."
        )


def _rounding(t: Floats) -> Floats:
    """Return how far rounding to a few decimals or significant digits may have moved each time."""
    magnitude = 10 ** np.floor(np.log10(np.maximum(np.abs(t), 1e-300)))
    rounding = np.zeros_like(t)
    for scale in (np.ones_like(t), magnitude):
        for digits in range(1, 7):
            unit = scale * 10.0**-digits
            if np.allclose(t / unit, np.rint(t / unit), rtol=0, atol=1e-6):
                rounding = np.maximum(rounding, 0.501 * unit)
                break
    return rounding
