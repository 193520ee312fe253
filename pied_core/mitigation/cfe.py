"""Correction factor extrapolation (CFE): the factor that undoes the loss of signal at one size.

CFE applies to any quantity whose exact values are known for small systems. This module finds the
factor Λ at one size λ, and `law` extrapolates such factors to larger sizes.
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
    """Return the factor Λ that minimises Σ|Λ·measured − exact|, with its standard error.

    The error is the larger of two: the scatter of Λ under bootstrap resampling of the values, which
    shows how well one factor fits them all, and its scatter under the given errors.

    Args:
        measured: The measured values.
        exact: The exact values, in the same order.
        errors: The standard errors of the measured values, if they are known.

    >>> correction_factor([0.4, 0.2, 0.1], [0.8, 0.4, 0.3]).value
    2.0
    """
    values, known = np.asarray(measured, dtype=float), np.asarray(exact, dtype=float)
    sigma = np.zeros_like(values) if errors is None else np.asarray(errors, dtype=float)
    if values.ndim != 1 or not values.shape == known.shape == sigma.shape:
        raise InputError("Give measured values, exact values and errors as lists of one length.")
    if not np.isfinite([values, known, sigma]).all():
        raise InputError("A value is NaN or infinite; leave it out of the fit.")
    if not values.any():
        raise InputError("Every measured value is zero, so no factor fits; check the data.")

    # The seed is fixed so that the same input always gives the same error.
    random = np.random.default_rng(0)
    picks = random.integers(len(values), size=(_RESAMPLES, len(values)))
    picks = picks[values[picks].any(axis=1)]
    jittered = values + sigma * random.standard_normal((_RESAMPLES, len(values)))
    error = max(_spread(_best(values[picks], known[picks])), _spread(_best(jittered, known)))
    return Estimate(float(_best(values[None], known)[0]), error)


def _best(measured: Floats, exact: Floats) -> Floats:
    """Return for each row the median of exact/measured, weighted by |measured|."""
    ratios = np.divide(exact, measured, out=np.zeros_like(measured), where=measured != 0)
    order = np.argsort(ratios, axis=1)
    weight = np.take_along_axis(np.abs(measured), order, axis=1).cumsum(axis=1)
    middle = np.argmax(weight >= weight[:, -1:] / 2, axis=1)
    rows = np.arange(len(ratios))
    return np.asarray(ratios[rows, order[rows, middle]])


def _spread(samples: Floats) -> float:
    """Return a standard deviation from the 5% and 95% quantiles, which outliers do not affect."""
    low, high = np.quantile(samples, [0.05, 0.95])
    return float(high - low) / 3.29
