"""The cosine modes of a curve on the time grid, and how point errors reach them."""

from typing import Literal

import numpy as np

from pied_core.arrays import Floats

Quadrature = Literal["trapezoid", "simpson"]


def cosine_modes(purity: Floats, quadrature: Quadrature = "trapezoid") -> Floats:
    """α_n for n = 0…p−1, along the last axis. The trapezoid rule is exact on the grid.

    >>> x = np.linspace(0, np.pi, 5)
    >>> cosine_modes(0.5 + 0.25 * np.cos(2 * x)).round(12).clip(0).tolist()
    [0.5, 0.0, 0.25, 0.0, 0.0]
    """
    points = purity.shape[-1]
    modes = 2 * _cosine_sums(purity * _weights(points, quadrature))[..., :points]
    modes[..., 0] /= 2
    return modes


def mode_errors(point_errors: Floats) -> Floats:
    """The standard errors of the trapezoid modes, for independent errors at the points."""
    points = len(point_errors)
    # cos²(nx) = (1 + cos 2nx)/2, so one more transform gives every variance.
    sums = _cosine_sums((point_errors * _weights(points, "trapezoid")) ** 2)
    errors = np.sqrt(np.maximum(2 * (sums[0] + sums[2 * np.arange(points) % len(sums)]), 0))
    errors[0] /= 2
    return np.asarray(errors)


def _cosine_sums(values: Floats) -> Floats:
    """Σ_i values[i]·cos(n·x_i) over one whole period of n."""
    return np.asarray(np.fft.fft(values, n=2 * (values.shape[-1] - 1)).real)


def _weights(points: int, quadrature: Quadrature) -> Floats:
    weights = np.zeros(points)
    if quadrature == "trapezoid":
        weights[:-1] += 1 / 2
        weights[1:] += 1 / 2
    else:
        last = points - 1 - (points - 1) % 2
        weights[0:last:2] += 1 / 3
        weights[1:last:2] += 4 / 3
        weights[2 : last + 1 : 2] += 1 / 3
        if last < points - 1:
            # An interval is left over. This is SciPy's correction, which the paper used.
            weights[-3:] += (-1 / 12, 2 / 3, 5 / 12)
    return np.asarray(weights / (points - 1))
