"""The errors that show when batches or copies of one experiment disagree."""

import numpy as np

from pied_core.analysis.copies import scales_against
from pied_core.analysis.curve import Curve
from pied_core.analysis.modes import cosine_modes
from pied_core.arrays import Floats

# A few replicates fix one mode's spread poorly, so it is pooled with three neighbours on each side.
# Even two replicates then give seven degrees of freedom, and the spread may still change with n.
_POOLED_MODES = 7
# Shot noise makes copies disagree too, and is counted already. So only the spread beyond what
# chance gives this often is added. A larger chance would cost sound runs their narrowest gaps.
_CHANCE_OF_FALSE_SPREAD = 0.02
# A spread at one frequency that chance gives only this often is a fault, and counts for more.
_CHANCE_OF_FALSE_FAULT = 0.0005


def batch_spread(curve: Curve) -> Floats | float:
    """The standard error of each mode over the batches, which sees errors that points share."""
    count = len(curve.batches)
    if count < 2:
        return 0.0
    variance = cosine_modes(curve.batches).var(axis=0, ddof=1) / count
    return np.asarray(np.sqrt(_with_neighbours(variance)))


def copy_spread(modes: Floats, errors: Floats, weights: Floats) -> Floats:
    """The error of each pooled mode, grown by the disagreement between the copies.

    Args:
        modes: The modes from n = 0, with one row for each copy.
        errors: Their stated errors.
        weights: The share of each copy in the pooled modes.
    """
    # A difference in damping alone is no disagreement, so each copy is scaled to the pooled modes.
    pooled = weights @ modes
    scales = scales_against(modes[:, 1:], pooled[1:])
    misses = modes - np.outer(scales, pooled)
    misses[:, 0] = 0
    # A copy pulls the pooled modes towards itself by its share, which hides that much of its miss.
    shares = (weights * scales).clip(0, 1)
    seen = (weights**2 / np.maximum(1 - shares, 1e-9)) @ misses**2
    count = max(1 / max(shares @ shares, 1 / len(modes)), 2)

    expected = weights**2 @ errors**2
    broad = expected + _beyond_chance(
        _with_neighbours(seen), _with_neighbours(expected), _POOLED_MODES * (count - 1)
    )
    narrow = _beyond_chance(seen, broad, count - 1)
    # A fault that strikes one frequency in some copies may strike it in most, and need not average
    # out. So it counts with the variance of one copy, which is `count` times that of their mean.
    fault = _beyond_chance(seen, broad, count - 1, _CHANCE_OF_FALSE_FAULT)
    return np.asarray(np.sqrt(broad + narrow + (count - 1) * fault))


def _beyond_chance(
    seen: Floats, expected: Floats, freedom: float, chance: float = _CHANCE_OF_FALSE_SPREAD
) -> Floats:
    """How far a variance with these degrees of freedom exceeds what `chance` would allow."""
    from scipy.special import chdtri

    return np.asarray(np.maximum(seen - chdtri(freedom, chance) / freedom * expected, 0))


def _with_neighbours(variance: Floats) -> Floats:
    padded = np.pad(variance, _POOLED_MODES // 2, mode="reflect")
    return np.convolve(padded, np.full(_POOLED_MODES, 1 / _POOLED_MODES), mode="valid")
