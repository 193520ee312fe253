"""Correction factor extrapolation (CFE), for any family f(λ, ν) that is known at small λ.

This file finds the factor at one λ; `law` extrapolates the factors to others.
"""

import numpy as np
from numpy.typing import ArrayLike

from pied_core.analysis.estimate import Estimate
from pied_core.arrays import Floats
from pied_core.errors import InputError

_RESAMPLES = 400


def correction_factor(
    measured: ArrayLike, exact: ArrayLike, errors: ArrayLike | None = None
) -> Estimate:
    """The Λ that minimises Σ|Λ·measured − exact|, with its standard error.

    The error is the larger of two: the factor's scatter when the values are resampled, which
    sees how badly one factor fits, and its scatter under the stated `errors`.

    >>> correction_factor([0.4, 0.2, 0.1], [0.8, 0.4, 0.3]).value
    2.0
    """
    values, known = np.asarray(measured, dtype=float), np.asarray(exact, dtype=float)
    sigma = np.zeros_like(values) if errors is None else np.asarray(errors, dtype=float)
    if values.ndim != 1 or not values.shape == known.shape == sigma.shape:
        raise InputError("Give measured values, exact values and errors as lists of one length.")
    if not np.isfinite([values, known, sigma]).all():
        raise InputError("A value is NaN or infinite; leave that ν out of the fit.")
    if not values.any():
        raise InputError("Every measured value is zero, so no factor helps; measure a signal.")

    # A fixed seed keeps this a pure function.
    random = np.random.default_rng(0)
    picks = random.integers(len(values), size=(_RESAMPLES, len(values)))
    picks = picks[values[picks].any(axis=1)]
    jittered = values + sigma * random.standard_normal((_RESAMPLES, len(values)))
    error = max(_spread(_best(values[picks], known[picks])), _spread(_best(jittered, known)))
    return Estimate(float(_best(values[None], known)[0]), error)


def _best(measured: Floats, exact: Floats) -> Floats:
    """For each row, the median of exact/measured with weights |measured|."""
    ratios = np.divide(exact, measured, out=np.zeros_like(measured), where=measured != 0)
    order = np.argsort(ratios, axis=1)
    weight = np.take_along_axis(np.abs(measured), order, axis=1).cumsum(axis=1)
    middle = np.argmax(weight >= weight[:, -1:] / 2, axis=1)
    rows = np.arange(len(ratios))
    return np.asarray(ratios[rows, order[rows, middle]])


def _spread(samples: Floats) -> float:
    """A standard deviation that a few wild resamples do not sway."""
    low, high = np.quantile(samples, [0.05, 0.95])
    return float(high - low) / 3.29
