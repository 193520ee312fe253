"""One weighted curve for each possible divisor k, tuned to show the multiples of k.

Curve k is a weighted sum of the masks' mean parities, over all copies. Its modes are

    β_k(n) = Σ_{j·b = n} W_k(j)·(1 − b/B),

in units in which W_k(k) = 1. So k adds 1 − n/(kB) to each mode n that it divides, and the other
divisors j of n add amounts that are never negative. Nothing here asks which k divide n.
"""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.modes import cosine_modes, mode_errors
from pied_core.analysis.weighted.masks import (
    Frequencies,
    parity_scores,
    shift_shares,
)
from pied_core.arrays import Floats

# A mask is weighed by its signal less this many standard errors, so that masks whose signal is only
# a fluctuation at t = 0 do not add up to a signal that is not there.
_DOUBTED_ERRORS = 2.0
# This stands in for a signal of 0, which makes the errors of a dead curve huge but finite.
_NO_SIGNAL = 1e-6


@dataclass(frozen=True, eq=False)
class DivisorCurves:
    """The modes of each curve. Row k − 1 belongs to the divisor k, and column n to the mode n.

    Attributes:
        copy_modes: The modes that each copy measured, with the copy as an extra first axis.
        copy_shares: The share of each copy in each curve, indexed by copy and curve.
        shot_errors: The standard error of each pooled mode due to shot noise.
        responses: W_k(j), how strongly curve k shows the divisor j, which is in column j − 1.
        response_errors: Their standard errors, due to the shot noise of the calibration at t = 0.
        signals: The weighted mean of the signal that the masks of each curve kept.
        steps: 1 − n/(jB) in row j − 1: what the divisor j adds to the mode n of its own curve.
    """

    copy_modes: Floats
    copy_shares: Floats
    shot_errors: Floats
    responses: Floats
    response_errors: Floats
    signals: Floats
    steps: Floats

    @property
    def modes(self) -> Floats:
        """The modes of all copies together."""
        return np.asarray(np.einsum("ck,ckn->kn", self.copy_shares, self.copy_modes))

    @property
    def trivial(self) -> Floats:
        """The steps of the divisors 1 and n, which every n has, and 0 for the other divisors."""
        divisors, n = np.ogrid[1 : len(self.steps) + 1, : self.steps.shape[1]]
        return np.where((divisors == 1) | (divisors == n), self.steps, 0)


def divisor_steps(dimensions: tuple[int, int], limit: int) -> Floats:
    """Return 1 − n/(jB) for each divisor j from 1 and each n from 0, or 0 where j > n.

    Args:
        dimensions: The levels of registers A and B.
        limit: The last n.
    """
    divisors, n = np.ogrid[1 : min(dimensions[0], limit + 1), : limit + 1]
    return np.where(divisors <= n, np.maximum(1 - n / divisors / dimensions[1], 0), 0)


def divisor_curves(
    sweep: Frequencies,
    start: Frequencies,
    trust: Floats,
    other_dimension: int,
    limit: int,
    precision: float,
) -> DivisorCurves:
    """Weigh the outcomes into one curve for each divisor, and return their modes.

    Args:
        sweep: The frequencies at each time, indexed by copy, time and outcome.
        start: The frequencies at t = 0, which calibrate each mask.
        trust: A factor on the weights of each copy, which is below 1 only for a faulty one.
        other_dimension: B, the number of levels of the register that is not measured.
        limit: The last mode to return.
        precision: A bound on the rounding error of one probability.
    """
    dimension = sweep.shares.shape[-1]
    steps = divisor_steps((dimension, other_dimension), limit)
    shares = shift_shares(dimension)[:, 1 : len(steps) + 1]
    parities = parity_scores(sweep, start, other_dimension)
    signals = (start.shares @ parities)[:, 0].clip(_NO_SIGNAL)
    certain = signals - _DOUBTED_ERRORS * np.sqrt(start.variance(parities))[:, 0]
    # Every parity has a variance near 1, and mask m shows the divisor k with strength f_m·D[m, k].
    # Weights in proportion to that strength give the least shot noise for a given step.
    weights = (trust[:, None] * certain.clip(_NO_SIGNAL))[..., None] * shares
    strengths = np.einsum("cmk,cm,mk->ck", weights, signals, shares)
    weights /= strengths.sum(axis=0)
    copy_shares = strengths / strengths.sum(axis=0)

    modes, errors, response_errors = [], [], []
    # One curve at a time, since all of them together would take as much memory as the counts.
    for curve in np.moveaxis(weights, -1, 0):
        scores = other_dimension / 2 * parities @ curve[..., None]
        modes.append(cosine_modes((sweep.shares @ scores)[..., 0])[:, : limit + 1].copy())
        variance = sweep.variance(scores)[..., 0].sum(axis=0)
        errors.append(mode_errors(np.sqrt(variance))[: limit + 1].copy())
        response_scores = parities @ (curve[..., None] * shares)
        response_errors.append(np.sqrt(start.variance(response_scores).sum(axis=(0, 1))))
    return DivisorCurves(
        np.stack(modes, axis=1) / copy_shares[..., None],
        copy_shares,
        np.hypot(errors, other_dimension * precision),
        np.einsum("cmk,cm,mj->kj", weights, signals, shares, optimize=True),
        np.array(response_errors),
        1 / np.einsum("cmk,mk->k", weights, shares),
        steps,
    )
