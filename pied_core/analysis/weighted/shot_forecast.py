"""How many shots the weighted estimator will need, predicted before anything is measured."""

from collections.abc import Sequence

import numpy as np

from pied_core.analysis.confidence import critical_z
from pied_core.analysis.weighted.divisor_curves import divisor_steps
from pied_core.analysis.weighted.divisor_tests import tested_divisors
from pied_core.analysis.weighted.masks import shift_shares
from pied_core.analysis.weighted.residuals import usual_misfits

# On models of IBM's processors, a mask with w of the q measured bits kept about the fraction
# s^(1.4·w/q) of its signal, where s is the signal that the calibration predicts for the copy.
_LOSS_EXPONENT = 1.4
# The error of a mode is widened for the doubt in its misfit, by about 1 + 1/√N on a noisy device.
_WIDENING = 1.0
# However large the expected misfit is, this share of the variance is planned for shot noise.
_LEAST_LEFT = 0.2


def shots_for_sweep(
    dimensions: tuple[int, int], limit: int, signals: Sequence[float], confidence: float
) -> float:
    """Return the shots, over all times together, that make every gap up to N 2z errors wide.

    A mode anywhere then rules out its floor or its step, so every number is decided. Modes lie near
    their own value, so 0.55 of these shots decide all numbers in 6 to 9 runs of 10.

    Args:
        dimensions: The levels of registers A and B.
        limit: N, the largest number to decide. It must be below A² and at most 2(B − 1).
        signals: The predicted fraction of the signal that each copy keeps. It is [1] without noise.
        confidence: The probability that no verdict in the list is wrong.
    """
    tested, dimension = tested_divisors(limit), dimensions[0]
    bits = np.bitwise_count(np.arange(dimension)) / np.log2(dimension)
    kept = np.maximum(signals, 1e-4)[:, None] ** (_LOSS_EXPONENT * bits)
    shares = shift_shares(dimension)[:, 2 : len(tested) + 2]
    strengths = (kept**2).sum(axis=0) @ shares**2
    misfits = usual_misfits(strengths / (kept.sum(axis=0) @ shares**2))
    gaps = divisor_steps(dimensions, limit)[1 : len(tested) + 1, limit]

    widening = 1 + (min(signals) < 1) * _WIDENING / np.sqrt(limit)
    allowed = (gaps / (2 * critical_z(confidence, limit - 1) * widening)) ** 2
    left = np.maximum(allowed - misfits**2, _LEAST_LEFT * allowed)
    # A mode's variance is 2/shots in units of the parity, and a step's unit is 2/B.
    return float((dimensions[1] ** 2 / 2 / strengths / left).max())
