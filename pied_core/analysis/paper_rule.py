"""The bounds and the decision rule of arXiv:2605.28964, for the uniform initial state.

Unlike the default rule, this rule also tests n for divisibility.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Floats


def composite_bound(dimension: int, n: ArrayLike) -> Floats:
    """Return P_n of arXiv:2605.28964: the mode that n would have if n were a prime's square.

    Most composites lie at or above it.

    Args:
        dimension: d, the number of levels of each register.
        n: One number, or an array of numbers.
    """
    d, numbers = dimension, np.asarray(n, dtype=float)
    return np.asarray(_floor(d, numbers) + 4 * (d - np.sqrt(numbers)) ** 2 / d**4)


def semiprime_curve(dimension: int, k: int, n: ArrayLike) -> Floats:
    """Return B_n^(k) of arXiv:2605.28964: the mode of n = k·p, where k and p are different primes.

    Args:
        dimension: d, the number of levels of each register.
        k: The smaller prime factor.
        n: One number, or an array of numbers.
    """
    d, numbers = dimension, np.asarray(n, dtype=float)
    return np.asarray(_floor(d, numbers) + 8 * (d - k) * (d - numbers / k) / d**4)


def threshold(dimension: int, k: int) -> float:
    """Return n_th of arXiv:2605.28964: the n above which the mode of n = k·p lies below P_n.

    Args:
        dimension: d, the number of levels of each register.
        k: The smaller prime factor.

    >>> round(threshold(64, 2), 3), round(threshold(64, 3), 3)
    (79.012, 123.184)
    """
    # (d − s)² = 2(d − k)(d − s²/k) is a quadratic in s = √n; this is its larger root.
    d = dimension
    return ((d + (d - k) * math.sqrt(2 * d / k)) / (2 * d / k - 1)) ** 2


def subintervals(dimension: int) -> tuple[range, range, range]:
    """Return the three ranges of n for which arXiv:2605.28964 tests divisibility differently.

    Args:
        dimension: d, the number of levels of each register.

    Returns:
        The n that are tested for being a square; those that are also tested for divisibility by 2;
        and those that are tested by 3 as well.
    """
    end = highest_number(dimension) + 1
    second, third = (min(math.ceil(threshold(dimension, k)), end) for k in (2, 3))
    return range(2, second), range(second, third), range(third, end)


def paper_verdicts(dimension: int, modes: Floats) -> list[Verdict]:
    """Return the verdict for each n from 2 to 2(d−1), by the decision rule of arXiv:2605.28964.

    A mode above P_n is composite, and any other n is tested for divisibility by 2, 3 and √n. Exact
    modes need the tests by 2 and 3 only for large n, but noise can push any composite below P_n, so
    all three tests are made for every n.

    Args:
        dimension: d, the number of levels of each register.
        modes: The mitigated modes, from n = 0.
    """
    return [
        "composite" if modes[n] > composite_bound(dimension, n) or _divisible(n) else "prime"
        for n in range(2, highest_number(dimension) + 1)
    ]


def _divisible(n: int) -> bool:
    return math.isqrt(n) ** 2 == n or any(n > k and n % k == 0 for k in (2, 3))


def _floor(d: int, n: Floats) -> Floats:
    return np.asarray(8 * np.maximum(d - n, 0) * (d - 1) / d**4)
