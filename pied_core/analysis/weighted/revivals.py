"""Checking the order of the bits and the time axis, from the revivals of single qubits.

The measured qubit of value 2^j returns to its initial state whenever ωt is a multiple of 2π/2^j.
These revivals are sharp and say nothing of which numbers are prime, so they serve as a clock.
"""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.weighted.masks import Frequencies, bit_signals, bit_signs
from pied_core.arrays import Floats, Integers

# The stated order of the bits is given up only for one that fits better by this many errors.
_DECISIVE_ERRORS = 5.0
# The qubits of value 2, 4 and 8 serve as the clock. Higher ones revive too briefly for the trials.
_CLOCK_BITS = (1, 2, 3)
# A time axis that is stretched by 1 + ε moves the mode N by N·ε. These are the trial shifts. Past
# 0.4, too much of a mode lands on its neighbour for the errors to cover.
_TRIAL_SHIFTS, _MOST_SHIFT = np.linspace(-0.6, 0.6, 49), 0.4
# A stretch enters the errors if it is significant by 2 errors, and rejects the curve if by 4.
_SUSPECT_ERRORS, _CERTAIN_ERRORS = 2.0, 4.0
# The revivals must reach this fraction of the peak at t = 0. The published curves, whose circuit at
# t = 0 was shorter than the others, have peaks up to 1.46 times too high.
_LEAST_REVIVAL = 0.6


@dataclass(frozen=True)
class Clock:
    """What the revivals say of the time axis.

    Attributes:
        stretch: ε, where the true ωt is 1 + ε times the stated one. It is 0 unless significant.
        objection: Why the data cannot have the stated times, if they cannot.
    """

    stretch: float
    objection: str | None


def find_bit_order(sweep: Frequencies, other_dimension: int) -> Integers:
    """Return the j for which each bit has the value 2^j, from the lowest bit as it was read.

    The purity does not depend on the order of the bits, but the weights do, and SDKs differ in it.

    Args:
        sweep: The frequencies, indexed by copy, time and outcome.
        other_dimension: B, the number of levels of the register that is not measured.
    """
    signs = bit_signs(sweep.shares.shape[-1])
    stated, x = np.arange(signs.shape[1]), np.linspace(0, np.pi, sweep.shares.shape[1])
    shapes = _revivals(x, stated, other_dimension)
    shapes /= np.linalg.norm(shapes, axis=0)
    match = shapes.T @ (sweep.shares @ signs).mean(axis=0)
    best = match.argmax(axis=0)
    gain = match[best, stated].sum() - match.trace()
    noise = np.sqrt(len(stated) * np.mean(1 / sweep.shots) / len(sweep.shots))
    return best if len(set(best)) == len(best) and gain > _DECISIVE_ERRORS * noise else stated


def reordered(frequencies: Frequencies, order: Integers) -> Frequencies:
    """Return the frequencies with each bit moved to its true place.

    Args:
        frequencies: The frequencies as they were read.
        order: What `find_bit_order` returned.
    """
    outcomes = (bit_signs(frequencies.shares.shape[-1]) < 0) @ (1 << order)
    return Frequencies(frequencies.shares[..., np.argsort(outcomes)], frequencies.shots)


def read_clock(sweep: Frequencies, start: Frequencies, other_dimension: int, limit: int) -> Clock:
    """Fit a stretch of the time axis to the revivals, and check that they are there at all.

    Args:
        sweep: The frequencies at each time, indexed by copy, time and outcome.
        start: The frequencies at t = 0.
        other_dimension: B, the number of levels of the register that is not measured.
        limit: N, the largest number to decide.
    """
    signs = bit_signs(sweep.shares.shape[-1])
    bits = np.array(_CLOCK_BITS[: signs.shape[1] - 1])
    signals = bit_signals(sweep, start, other_dimension)[:, bits].clip(1e-6)
    readings = np.einsum("ctb,cb->tb", sweep.shares @ signs[:, bits], signals)
    strengths, variance = (signals**2).sum(axis=0), float(np.mean(1 / sweep.shots))
    x = np.linspace(0, np.pi, len(readings))

    def fit(shift: float, first: int = 0) -> tuple[float, float]:
        """Return the height of the revivals from the time `first` on, and the fit's precision."""
        shapes = _revivals(x[first:] * (1 + shift / limit), bits, other_dimension)
        norm = float((strengths * shapes**2).sum())
        return float((readings[first:] * shapes).sum()) / norm, norm

    # Each score is the fall in χ², times the variance of one reading.
    scores = [max(height, 0) ** 2 * norm for height, norm in map(fit, _TRIAL_SHIFTS)]
    shift, gain = _TRIAL_SHIFTS[np.argmax(scores)], max(scores) - scores[len(scores) // 2]
    # The peak at t = 0 ends at x = π/B, and would pass for a revival.
    height, norm = fit(shift, first=int(np.searchsorted(x, np.pi / other_dimension)))
    objection = None
    if height + 3 * np.sqrt(variance / norm) < _LEAST_REVIVAL:
        objection = "its qubits do not revive when they should"
    elif abs(shift) > _MOST_SHIFT and gain > _CERTAIN_ERRORS**2 * variance:
        objection = f"its qubits revive too {'early' if shift > 0 else 'late'} for this ω"
    return Clock(float(shift / limit * (gain > _SUSPECT_ERRORS**2 * variance)), objection)


def _revivals(x: Floats, bits: Integers, other_dimension: int) -> Floats:
    """Return |χ(2^j·x)|² less its mean, with one row for each x and one column for each bit j."""
    turns = np.outer(x, 2.0**bits) / (2 * np.pi)
    turns -= np.rint(turns)
    shapes = (np.sinc(other_dimension * turns) / np.sinc(turns)) ** 2
    return np.asarray(shapes - shapes.mean(axis=0))
