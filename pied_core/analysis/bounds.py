"""The floors and gaps: what is known of the modes without knowing which numbers are prime.

The floor is the value of the purity's Fourier mode n if n is prime. The gap is the least distance
by which the mode lies above its floor if n is composite.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Booleans, Floats
from pied_core.circuits.states import Amplitudes

TOLERATED_ALIASING = 0.25
"""The largest aliasing that a plan accepts, as a fraction of a gap or of α_1.

On a noisy device it is allowed for on both sides of the gap. A quarter then leaves half of the gap,
which takes 4 times the shots. It also keeps α_1 well inside the range that `plausibility` accepts.
"""


def highest_number(dimension: int, other: int | None = None) -> int:
    """Return the largest n that a pair of registers can decide.

    A composite shows only if one factor, up to √n, fits in the smaller register, and the other, up
    to n/2, fits in the larger.

    Args:
        dimension: The number of levels of register A.
        other: The number of levels of register B, if it differs from that of A.

    >>> highest_number(16), highest_number(8, 32), highest_number(16, 64)
    (30, 62, 126)
    """
    small, large = sorted((dimension, other or dimension))
    return min(small**2 - 1, 2 * (large - 1))


def highest_frequency(dimension: int, other: int | None = None) -> int:
    """Return (A−1)(B−1), the last n whose mode of the purity is not zero.

    Args:
        dimension: The number of levels of register A.
        other: The number of levels of register B, if it differs from that of A.
    """
    return (dimension - 1) * ((other or dimension) - 1)


def overlaps(state: Amplitudes) -> Floats:
    """Return R(k) = Σ_j |c_j|²·|c_{j+k}|² for k = 0…d−1.

    Args:
        state: The amplitudes c_j of a register's initial state.
    """
    weights = np.abs(np.array(state)) ** 2
    return np.correlate(weights, weights, mode="full")[len(weights) - 1 :]


@dataclass(frozen=True, eq=False)
class Bounds:
    """The values that the mode α_n takes for a prime and for a composite, indexed by n from 0.

    Attributes:
        dimension: The number of levels of register A, which is the one measured.
        floor: B_n, the value of the mode if n is prime. For n = 0 and 1 it is the exact mode.
        gap: G_n. If n is composite, its mode is at least `floor + gap`.
        revival: The exact purity at t = π/ω.
        other_dimension: The number of levels of register B, or None if it has as many as A.
        aliasing: The most that a coarse time grid adds to each mode. It is 0 on an exact grid.
    """

    dimension: int
    floor: Floats
    gap: Floats
    revival: float
    other_dimension: int | None = None
    aliasing: Floats = field(default_factory=lambda: np.zeros(1))

    @classmethod
    def of(
        cls, state: Amplitudes, other: Amplitudes | None = None, limit: int | None = None
    ) -> "Bounds":
        """Return the floors and gaps for the given initial states.

        Args:
            state: The amplitudes of register A.
            other: The amplitudes of register B, if they differ from those of A.
            limit: The last n to include. By default it is the largest that the registers can
                decide.

        >>> from pied_core.circuits import uniform_state
        >>> Bounds.of(uniform_state(4)).floor.tolist()
        [0.4375, 0.140625, 0.1875, 0.09375, 0.0, 0.0, 0.0]
        """
        first, second = overlaps(state), overlaps(state if other is None else other)
        highest = highest_number(len(first), len(second))
        n = np.arange(min(highest, limit or highest) + 1)

        def product(a: ArrayLike, b: ArrayLike) -> Floats:
            """Return what the ordered pair of factors (a, b) adds to the mode of n = a·b."""
            return 4 * _between_integers(first, a) * _between_integers(second, b)

        floor = product(1, n) + product(n, 1)
        floor[:2] = first[0] + second[0] - first[0] * second[0], product(1, 1)
        # A composite is a square or has a factor a < √n. R is interpolated between the integers, so
        # the bound covers every such a and never asks which of them divides n.
        gap = product(np.sqrt(n), np.sqrt(n))
        for a in range(2, max(2, math.isqrt(n[-1])) + 1):
            pair = product(a, n / a) + product(n / a, a)
            gap = np.where((a == 2) | (a * a <= n), np.minimum(gap, pair), gap)
        # At t = π/ω the modes of odd n change sign, and an odd n has only odd factors.
        revival = float(1 - 8 * first[1::2].sum() * second[1::2].sum())
        other_dimension = None if other is None else len(other)
        return cls(len(first), floor, gap, revival, other_dimension, np.zeros_like(floor))

    @property
    def first_empty_mode(self) -> int:
        """The first n from which every exact mode is zero, so that a measured one is only noise."""
        return highest_frequency(self.dimension, self.other_dimension) + 1

    @property
    def narrowest_gap(self) -> float:
        """The smallest gap, which belongs to the n that is hardest to decide."""
        return float(self.gap[2:].min())

    @property
    def is_checkable(self) -> bool:
        """Whether aliasing spares α_0 and α_1, which show how much signal a noisy curve kept."""
        return bool(self.aliasing[:2].max() <= TOLERATED_ALIASING * self.floor[1])

    @property
    def is_resolved(self) -> Booleans:
        """For each n, whether aliasing is small enough that a noisy device can decide it."""
        return np.asarray(self.is_checkable & (self.aliasing <= TOLERATED_ALIASING * self.gap))

    def distance(self, modes: Floats, damping: float = 1.0) -> Floats:
        """Return how far each mode is from the nearest value that a prime or composite can give.

        Args:
            modes: The measured modes, from n = 0.
            damping: The fraction of the signal that was kept. Floors and gaps are multiplied by it.
        """
        floor, gap, aliasing = (
            damping * np.pad(each, (0, len(modes)))[: len(modes)]
            for each in (self.floor, self.gap, self.aliasing)
        )
        gap[:2] = gap[self.first_empty_mode :] = np.inf
        above = modes - floor
        from_prime = np.abs(above - np.clip(above, 0, aliasing))
        return np.asarray(np.minimum(from_prime, np.maximum(gap - above, 0)))


def _between_integers(overlap: Floats, shift: ArrayLike) -> Floats:
    """Return R at any real shift, by linear interpolation, with R(d) = 0."""
    known = np.append(overlap, 0.0)
    return np.asarray(np.interp(np.asarray(shift, dtype=float), np.arange(len(known)), known))
