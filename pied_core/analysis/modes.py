"""The Fourier cosine modes of a curve on the time grid, and their errors."""

from typing import Literal, get_args

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.errors import InputError

Quadrature = Literal["trapezoid", "simpson"]


def cosine_modes(purity: Floats, quadrature: Quadrature = "trapezoid") -> Floats:
    """Return the modes α_n of γ(t) = Σ_n α_n·cos(nωt), for n from 0 to the number of times less 1.

    Args:
        purity: The values at evenly spaced times from 0 to π/ω, along the last axis.
        quadrature: The integration rule: `trapezoid`, which is exact if there are enough times, or
            `simpson`, as in arXiv:2605.28964.

    >>> x = np.linspace(0, np.pi, 5)
    >>> cosine_modes(0.5 + 0.25 * np.cos(2 * x)).round(12).clip(0).tolist()
    [0.5, 0.0, 0.25, 0.0, 0.0]
    """
    if quadrature not in get_args(Quadrature):
        raise InputError(f"There is no quadrature {quadrature!r}; choose trapezoid or simpson.")
    points = purity.shape[-1]
    modes = 2 * _cosine_sums(purity * _weights(points, quadrature))[..., :points]
    modes[..., 0] /= 2
    return modes


def alias_of(count: int, points: int) -> Integers:
    """Return, for each n below `count`, the lowest n whose cosine is the same at every time.

    Args:
        count: The number of modes, from n = 0.
        points: The number of times.

    >>> alias_of(8, points=4).tolist()
    [0, 1, 2, 3, 2, 1, 0, 1]
    """
    steps = points - 1
    return np.asarray(np.abs((np.arange(count) + steps) % (2 * steps) - steps))


def mode_errors(point_errors: Floats) -> Floats:
    """Return the standard error of each mode under the trapezoid rule.

    Args:
        point_errors: The standard error at each time. The errors are taken to be independent.
    """
    points = len(point_errors)
    # cos²(nx) = (1 + cos 2nx)/2, so one more transform gives every variance.
    sums = _cosine_sums((point_errors * _weights(points, "trapezoid")) ** 2)
    errors = np.sqrt(np.maximum(2 * (sums[0] + sums[2 * np.arange(points) % len(sums)]), 0))
    errors[0] /= 2
    return np.asarray(errors)


def _cosine_sums(values: Floats) -> Floats:
    """Return Σ_i values[i]·cos(n·x_i) for n = 0…2p − 3, where x_i are p even points from 0 to π."""
    return np.asarray(np.fft.fft(values, n=2 * (values.shape[-1] - 1)).real)


def _weights(points: int, quadrature: Quadrature) -> Floats:
    weights = np.zeros(points)
    if quadrature == "trapezoid" or points < 3:
        weights[:-1] += 1 / 2
        weights[1:] += 1 / 2
    else:
        last = points - 1 - (points - 1) % 2
        weights[0:last:2] += 1 / 3
        weights[1:last:2] += 4 / 3
        weights[2 : last + 1 : 2] += 1 / 3
        if last < points - 1:
            # With an odd number of intervals one is left over. This is SciPy's rule, as in the
            # paper.
            weights[-3:] += (-1 / 12, 2 / 3, 5 / 12)
    return np.asarray(weights / (points - 1))
