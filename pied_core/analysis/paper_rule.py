"""The paper's bounds for the uniform state, and its rule, which tests divisibility."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Floats


def composite_bound(dimension: int, n: ArrayLike) -> Floats:
    """P_n: the mode of a prime's square, below which few composites fall."""
    d, numbers = dimension, np.asarray(n, dtype=float)
    return np.asarray(_floor(d, numbers) + 4 * (d - np.sqrt(numbers)) ** 2 / d**4)


def semiprime_curve(dimension: int, k: int, n: ArrayLike) -> Floats:
    """B_n^(k): the mode of n = k·p, for a prime p other than k."""
    d, numbers = dimension, np.asarray(n, dtype=float)
    return np.asarray(_floor(d, numbers) + 8 * (d - k) * (d - numbers / k) / d**4)


def threshold(dimension: int, k: int) -> float:
    """n_th: where the semiprimes of k fall below P_n.

    >>> round(threshold(64, 2), 3), round(threshold(64, 3), 3)
    (79.012, 123.184)
    """
    # (d − s)² = 2(d − k)(d − s²/k) is a quadratic in s = √n; this is its larger root.
    d = dimension
    return ((d + (d - k) * math.sqrt(2 * d / k)) / (2 * d / k - 1)) ** 2


def subintervals(dimension: int) -> tuple[range, range, range]:
    """The n for which the paper tests √n; then 2 as well; then 3 as well."""
    end = highest_number(dimension) + 1
    second, third = (min(math.ceil(threshold(dimension, k)), end) for k in (2, 3))
    return range(2, second), range(second, third), range(third, end)


def paper_verdicts(dimension: int, modes: Floats) -> list[Verdict]:
    """A verdict for each n from 2 to 2(d−1): composite above P_n, else by divisibility.

    Exact modes need the tests by 2 and 3 only in the later subintervals. Noise can push any
    composite below P_n, so all three tests are made everywhere.
    """
    return [
        "composite" if modes[n] > composite_bound(dimension, n) or _divisible(n) else "prime"
        for n in range(2, highest_number(dimension) + 1)
    ]


def _divisible(n: int) -> bool:
    return math.isqrt(n) ** 2 == n or any(n > k and n % k == 0 for k in (2, 3))


def _floor(d: int, n: Floats) -> Floats:
    return np.asarray(8 * np.maximum(d - n, 0) * (d - 1) / d**4)
