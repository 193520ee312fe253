"""Estimating errors from the disagreement between batches, or between copies of a circuit."""

import numpy as np

from pied_core.analysis.copies import scales_against
from pied_core.analysis.curve import Curve
from pied_core.analysis.modes import cosine_modes
from pied_core.arrays import Floats

# A few batches or copies give a poor variance for one mode, so it is averaged with three modes on
# each side. Even two of them then give 7 degrees of freedom, and the variance can still vary with
# n.
_POOLED_MODES = 7
# Shot noise also makes copies disagree, and it is already counted. So only the variance above what
# chance gives with this probability is added. A larger value would leave good runs undecided.
_CHANCE_OF_FALSE_SPREAD = 0.02
# A disagreement in one mode that chance gives only with this probability is taken for a fault.
_CHANCE_OF_FALSE_FAULT = 0.0005


def batch_spread(curve: Curve) -> Floats | float:
    """Return the standard error of each mode from its scatter over the batches, or 0 for one.

    Unlike the error bars of single times, it includes errors that are correlated between times.

    Args:
        curve: The purity of each batch.
    """
    count = len(curve.batches)
    if count < 2:
        return 0.0
    variance = cosine_modes(curve.batches).var(axis=0, ddof=1) / count
    return np.asarray(np.sqrt(with_neighbours(variance)))


def copy_spread(modes: Floats, errors: Floats, weights: Floats) -> Floats:
    """Return the error of each mean mode, raised where the copies disagree by more than chance.

    Args:
        modes: The modes from n = 0, with one row for each copy.
        errors: Their standard errors.
        weights: The share of each copy in the mean.
    """
    # Copies may keep different amounts of signal, so each is compared with a multiple of the mean.
    pooled = weights @ modes
    scales = scales_against(modes[:, 1:], pooled[1:])
    misses = modes - np.outer(scales, pooled)
    misses[:, 0] = 0
    # A copy with the share s pulls the mean towards itself, which shrinks its residual by 1 − s.
    shares = (weights * scales).clip(0, 1)
    seen = (weights**2 / np.maximum(1 - shares, 1e-9)) @ misses**2
    count = max(1 / max(shares @ shares, 1 / len(modes)), 2)

    expected = weights**2 @ errors**2
    broad = expected + _beyond_chance(
        with_neighbours(seen), with_neighbours(expected), _POOLED_MODES * (count - 1)
    )
    narrow = _beyond_chance(seen, broad, count - 1)
    # A fault in one mode of some copies may be present in most, and then does not average out. So
    # it counts with the variance of one copy, which is `count` times that of their mean.
    fault = _beyond_chance(seen, broad, count - 1, _CHANCE_OF_FALSE_FAULT)
    return np.asarray(np.sqrt(broad + narrow + (count - 1) * fault))


def _beyond_chance(
    seen: Floats, expected: Floats, freedom: float, chance: float = _CHANCE_OF_FALSE_SPREAD
) -> Floats:
    """Return how far a variance exceeds the χ² limit that it passes with probability `chance`."""
    from scipy.special import chdtri

    return np.asarray(np.maximum(seen - chdtri(freedom, chance) / freedom * expected, 0))


def with_neighbours(variance: Floats) -> Floats:
    """Return each mode's variance averaged with those of the three modes on each side.

    Args:
        variance: One value for each mode.
    """
    padded = np.pad(variance, _POOLED_MODES // 2, mode="reflect")
    return np.convolve(padded, np.full(_POOLED_MODES, 1 / _POOLED_MODES), mode="valid")
