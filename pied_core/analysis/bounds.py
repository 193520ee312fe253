"""What is known of the spectrum without knowing which numbers are prime."""

import math
from dataclasses import dataclass

import numpy as np

from pied_core.arrays import Floats
from pied_core.circuits.states import Amplitudes


def highest_number(dimension: int) -> int:
    """The largest n whose mode tells a prime from a composite."""
    return 2 * (dimension - 1)


def overlaps(state: Amplitudes) -> Floats:
    """R(k) = Σ_j w_j·w_{j+k} for k = 0…d−1, where w_j = |c_j|²."""
    weights = np.abs(np.array(state)) ** 2
    return np.correlate(weights, weights, mode="full")[len(weights) - 1 :]


@dataclass(frozen=True, eq=False)
class Bounds:
    """Arrays indexed by n = 0…2(d−1). For n = 0 and 1, `floor` is the mode itself.

    A prime's mode is `floor` (B_n), and a composite's is at least `floor + gap` (B_n + G_n).
    """

    dimension: int
    floor: Floats
    gap: Floats
    revival: float
    """The purity at t = π/ω."""

    @classmethod
    def of(cls, state: Amplitudes) -> "Bounds":
        """
        >>> from pied_core.circuits import uniform_state
        >>> Bounds.of(uniform_state(4)).floor.tolist()
        [0.4375, 0.140625, 0.1875, 0.09375, 0.0, 0.0, 0.0]
        """
        dimension = len(state)
        known = overlaps(state)
        n = np.arange(highest_number(dimension) + 1)

        def overlap(shift: Floats | int) -> Floats:
            return np.asarray(np.interp(shift, np.arange(dimension), known, right=0.0))

        floor = 8 * known[1] * overlap(n.astype(float))
        floor[:2] = 2 * known[0] - known[0] ** 2, 4 * known[1] ** 2
        # A composite is a square or has some factor a ≤ √n. R is read between the integers, so
        # the bound covers every such a and never asks which of them divides n.
        gap = 4 * overlap(np.sqrt(n)) ** 2
        for a in range(2, max(2, math.isqrt(n[-1])) + 1):
            pair = 8 * overlap(a) * overlap(n / a)
            gap = np.where((a == 2) | (a * a <= n), np.minimum(gap, pair), gap)
        odd_shifts = 2 * known[1::2].sum()
        return cls(dimension, floor, gap, revival=float(1 - 2 * odd_shifts**2))

    @property
    def first_empty_mode(self) -> int:
        """From here on, a mode holds nothing but noise."""
        return (self.dimension - 1) ** 2 + 1

    def distance(self, modes: Floats, damping: float = 1.0) -> Floats:
        """How far each mode is from the nearest value that a prime or a composite could give."""
        floor, gap = np.zeros((2, len(modes)))
        floor[: len(self.floor)], gap[: len(self.gap)] = self.floor, self.gap
        gap[:2] = gap[self.first_empty_mode :] = np.inf
        above = modes - damping * floor
        return np.asarray(np.minimum(np.abs(above), np.maximum(damping * gap - above, 0)))
