"""The parities of the echo's outcomes, and how much of each parity's ideal signal survived noise.

A mask m is a subset of the measured bits, written as a binary number. Its parity is the product of
those bits, each read as ±1. For the uniform state and x = ωt, the mean parity is

    X_m(x) = Σ_k D[m, k]·|χ(kx)|²,   |χ(y)|² = 1/B + (2/B)·Σ_b (1 − b/B)·cos(by),

where register B has B levels, and D is given by `shift_shares`.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pied_core.analysis.outcome_counts import CountTable, OutcomeCounts
from pied_core.arrays import Floats

# For variances alone, this many shots of random outcomes are added to each measurement (as Agresti
# and Coull do for one bit). Otherwise a few shots that happen to agree would claim no error at all.
_ADDED_SHOTS = 4


@cache
def shift_shares(dimension: int) -> Floats:
    """Return D[m, k]: the fraction of the levels a of a register with |a − (a XOR m)| = k.

    Args:
        dimension: The number of levels of the measured register.

    >>> shift_shares(4)[1:, 1:].tolist()
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.5, 0.0, 0.5]]
    """
    levels = np.arange(dimension)
    rows = [np.bincount(abs(levels - (levels ^ mask)), minlength=dimension) for mask in levels]
    return np.array(rows) / dimension


def bit_signs(dimension: int) -> Floats:
    """Return each bit of each outcome as ±1, indexed by outcome and by bit from the lowest.

    Args:
        dimension: The number of outcomes.
    """
    bits = np.arange(dimension)[:, None] >> np.arange(dimension.bit_length() - 1) & 1
    return np.asarray(1.0 - 2 * bits)


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Measured outcome frequencies.

    Attributes:
        shares: The fraction of the shots that gave each outcome, which is the last axis.
        shots: The number of shots, with a last axis of length 1. Exact probabilities have infinity.
    """

    shares: Floats
    shots: Floats

    @classmethod
    def of(cls, counts: CountTable, *, exact: bool) -> "Frequencies":
        """Return the frequencies of a table of counts.

        Args:
            counts: The counts, with the outcome as the last axis.
            exact: Whether they are exact probabilities.
        """
        shots = counts.sum(axis=-1, keepdims=True, dtype=float)
        return cls(counts / shots, np.full_like(shots, np.inf) if exact else shots)

    def variance(self, scores: Floats) -> Floats:
        """Return the variance, due to shot noise, of mean scores such as `shares @ scores`.

        Args:
            scores: The score of each outcome, with one column for each quantity.
        """
        added = _ADDED_SHOTS / (self.shots + _ADDED_SHOTS)
        mean, mean_square = (
            (1 - added) * (self.shares @ power) + added * power.mean(axis=-2, keepdims=True)
            for power in (scores, scores**2)
        )
        spread = np.maximum(mean_square - mean**2, 0)
        # The divisor is Bessel's correction for a sample that includes the added shots.
        return np.asarray(spread / (1 - added * (1 - added) / _ADDED_SHOTS) / self.shots)


def sweep_and_start(counts: OutcomeCounts, *, exact: bool) -> tuple[Frequencies, Frequencies]:
    """Return the frequencies of the sweep, and those of all the measurements at t = 0 together.

    Only noise scale 1 is used, and the batches are added up.

    Args:
        counts: The counts of every outcome.
        exact: Whether they are exact probabilities.

    Returns:
        Two tables indexed by copy, time and outcome. The second has only one time.
    """
    batches = counts.sweep[0]
    sweep = (batches[0] if len(batches) == 1 else batches.sum(axis=0)).swapaxes(0, 1)
    start = sweep[:, :1] + counts.start.sum(axis=0, dtype=float)[:, None]
    return Frequencies.of(sweep, exact=exact), Frequencies.of(start, exact=exact)


def qubit_signals(
    counts: OutcomeCounts, other_dimension: int, *, exact: bool
) -> tuple[Floats, Floats]:
    """Return the fraction of the ideal signal that survived on each qubit, and its standard error.

    The signal is the height of the qubit's mean parity at t = 0 above its lowest level, so a qubit
    that always reads 0 has kept none.

    Args:
        counts: The counts of every outcome of the echo of the uniform state.
        other_dimension: B, the number of levels of the register that is not measured.
        exact: Whether they are exact probabilities.

    Returns:
        Two arrays indexed by copy and qubit, in the order in which the qubits are measured.
    """
    sweep, start = sweep_and_start(counts, exact=exact)
    errors = np.sqrt(start.variance(bit_signs(counts.sweep.shape[-1])))[:, 0]
    return bit_signals(sweep, start, other_dimension)[:, ::-1], errors[:, ::-1]


def bit_signals(sweep: Frequencies, start: Frequencies, other_dimension: int) -> Floats:
    """Return the signal λ that each bit kept, indexed by copy and by bit from the lowest.

    Decay and lopsided readout turn a bit's mean X into λ·X + μ. Without noise, X is 1 at t = 0 and
    averages to 1/B over the sweep, which gives two equations for λ and the offset μ.

    Args:
        sweep: The frequencies at each time.
        start: The frequencies at t = 0.
        other_dimension: B, the number of levels of the register that is not measured.
    """
    signs, points = bit_signs(sweep.shares.shape[-1]), sweep.shares.shape[1]
    mean = np.trapezoid(sweep.shares @ signs, dx=1 / (points - 1), axis=1)
    return np.asarray((start.shares[:, 0] @ signs - mean) / (1 - 1 / other_dimension))


def parity_scores(sweep: Frequencies, start: Frequencies, other_dimension: int) -> Floats:
    """Return the parity of each mask in each outcome, indexed by copy, outcome and mask.

    Each bit's offset μ is subtracted first. Otherwise the signal of a mask would be mixed with the
    signals of the masks that lack one of its bits.

    Args:
        sweep: The frequencies at each time.
        start: The frequencies at t = 0.
        other_dimension: B, the number of levels of the register that is not measured.
    """
    signs = bit_signs(sweep.shares.shape[-1])
    offsets = start.shares[:, 0] @ signs - bit_signals(sweep, start, other_dimension)
    readings = signs - offsets[:, None]
    return np.asarray(np.where(signs < 0, readings[:, :, None], 1).prod(axis=-1))
