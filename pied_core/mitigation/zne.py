"""Zero-noise extrapolation (ZNE) of values measured at several noise scales."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Booleans, Floats
from pied_core.errors import InputError

Extrapolation = Literal["linear", "poly", "richardson", "exp"]

_NOTABLE_GROWTH = 5.0
# A value within this many errors of the asymptote has a logarithm that is mostly noise.
_CLEAR_OF_ASYMPTOTE = 3.0


@dataclass(frozen=True, eq=False)
class Extrapolated:
    """Values that were extrapolated to zero noise.

    Attributes:
        value: The extrapolated values.
        error: Their standard errors.
        unfitted: For the method `exp`, which values were extrapolated linearly instead.
        warnings: Reasons to doubt the extrapolation.
    """

    value: Floats
    error: Floats
    unfitted: Booleans
    warnings: tuple[str, ...]


def fewest_scales(method: Extrapolation) -> int:
    """Return the smallest number of noise scales that an extrapolation needs.

    Args:
        method: The name of the extrapolation.
    """
    return 3 if method == "poly" else 2


def require_scales(scales: ArrayLike, method: Extrapolation) -> None:
    """Raise an `InputError` unless the noise scales are valid and enough for the extrapolation.

    Args:
        scales: The noise scales.
        method: The name of the extrapolation.
    """
    x = np.asarray(scales, dtype=float)
    if method not in get_args(Extrapolation):
        known = ", ".join(get_args(Extrapolation))
        raise InputError(f"There is no extrapolation {method!r}; choose from {known}.")
    if x.ndim != 1 or not np.isfinite(x).all() or (x <= 0).any() or len(set(x)) < len(x):
        raise InputError(f"The noise scales are {x.tolist()}; give distinct numbers above 0.")
    if len(x) < fewest_scales(method):
        raise InputError(
            f"The extrapolation {method} needs {fewest_scales(method)} noise scales and there are "
            f"{len(x)}; measure more with --scales, or add files with --scaled SCALE=FILE."
        )


def extrapolate(
    scales: ArrayLike,
    values: ArrayLike,
    errors: ArrayLike = 0.0,
    method: Extrapolation = "linear",
    asymptote: float = 0.0,
) -> Extrapolated:
    """Extrapolate values that were measured at several noise scales to zero noise.

    Args:
        scales: The noise scales that gate folding achieved.
        values: The measured values, whose first axis runs over the scales.
        errors: Their standard errors: one for all, or one for each value.
        method: `linear` or `poly` for a least-squares fit of degree 1 or 2, `richardson` for the
            polynomial through every point, or `exp` for asymptote + b·exp(−c·scale).
        asymptote: The value at infinite noise, which only `exp` uses.

    >>> zero = extrapolate([1, 3, 5], [0.9, 0.7, 0.5], 0.01, "richardson")
    >>> print(zero.value.round(4), zero.error.round(4))
    1.0 0.0228
    """
    require_scales(scales, method)
    x, y = np.asarray(scales, dtype=float), np.asarray(values, dtype=float)
    sigma = np.asarray(errors, dtype=float)
    if y.shape[:1] != x.shape or sigma.shape not in ((), y.shape):
        raise InputError("Give one value for each scale, and one error, or one for each value.")
    if not (np.isfinite(y).all() and np.isfinite(sigma).all()):
        raise InputError("A value or an error is NaN or infinite; measure it again.")

    degree = {"poly": 2, "richardson": len(x) - 1}.get(method, 1)
    weights = np.linalg.pinv(np.vander(x / x.max(), degree + 1, increasing=True))[0]
    warnings = []
    if (growth := float(np.linalg.norm(weights))) > _NOTABLE_GROWTH:
        warnings.append(
            f"This extrapolation multiplies the shot noise by about {growth:.0f}; "
            "use fewer scales, further apart."
        )
    weights = weights.reshape(-1, *[1] * (y.ndim - 1))
    value, error = (weights * y).sum(axis=0), np.linalg.norm(weights * sigma, axis=0)
    unfitted = np.zeros(value.shape, dtype=bool)
    if method == "exp":
        height = y - asymptote
        side = np.sign(height[0])
        unfitted = (side * height <= _CLEAR_OF_ASYMPTOTE * sigma).any(axis=0)
        height = np.where(unfitted, 1.0, np.abs(height))
        peak = np.exp((weights * np.log(height)).sum(axis=0))
        value = np.where(unfitted, value, asymptote + side * peak)
        error = np.where(unfitted, error, peak * np.linalg.norm(weights * sigma / height, axis=0))
        if unfitted.any():
            warnings.append(
                f"An exponential could not be fitted to {unfitted.sum()} of {unfitted.size} "
                "values, which lie too near its asymptote; they were extrapolated linearly."
            )
    return Extrapolated(value, error, unfitted, tuple(warnings))
