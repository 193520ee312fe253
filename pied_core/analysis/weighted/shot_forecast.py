"""How many shots the weighted estimator will need, predicted before anything is measured."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from pied_core.analysis.confidence import critical_z
from pied_core.analysis.weighted.divisor_curves import divisor_steps
from pied_core.analysis.weighted.divisor_tests import STEP_CAUTION, tested_divisors
from pied_core.analysis.weighted.masks import shift_shares
from pied_core.analysis.weighted.residuals import usual_misfits
from pied_core.arrays import Floats

# On models of IBM's processors, a mask with w of the q measured bits kept about the fraction
# s^(1.4·w/q) of its signal, where s is the signal that the calibration predicts for the copy.
_LOSS_EXPONENT = 1.4
# The error of a mode is widened for the doubt in its misfit, by about 1 + 1/√N on a noisy device.
_WIDENING = 1.0
# However large the expected misfit is, this share of the variance is planned for shot noise.
_LEAST_LEFT = 0.2
# Shots are usually enough if they leave this many numbers undecided on average. A Poisson count
# with this mean is 0 in 3 runs of 5.
_USUALLY_UNDECIDED = 0.5
# The multiples of the worst case's shots among which the usual need is looked for.
_TRIAL_SHARES = np.geomspace(0.1, 1, 48)


def shots_for_sweep(
    dimensions: tuple[int, int], limit: int, signals: Sequence[float], confidence: float
) -> float:
    """Return the shots, over all times together, that make every gap up to N 2z errors wide.

    A mode anywhere then rules out its floor or its step, so every number is decided.

    Args:
        dimensions: The levels of registers A and B.
        limit: N, the largest number to decide. It must be below A² and at most 2(B − 1).
        signals: The predicted fraction of the signal that each copy keeps. It is [1] without noise.
        confidence: The probability that no verdict in the list is wrong.
    """
    variances, misfits, steps = _predicted_curves(dimensions, limit, signals)
    return _worst_case_shots(variances, misfits, steps, _widened_z(limit, signals, confidence))


def usual_shots_for_sweep(
    dimensions: tuple[int, int], limit: int, signals: Sequence[float], confidence: float
) -> float:
    """Return the shots, over all times together, that decide every n up to N in most runs.

    Modes lie near their own value, so this is a fraction of `shots_for_sweep`: about 0.6 where many
    numbers have the smallest gap, and about 0.3 where only the last few do.

    Args:
        dimensions: The levels of registers A and B.
        limit: N, the largest number to decide. It must be below A² and at most 2(B − 1).
        signals: The predicted fraction of the signal that each copy keeps. It is [1] without noise.
        confidence: The probability that no verdict in the list is wrong.
    """
    from scipy.special import ndtr

    variances, misfits, steps = _predicted_curves(dimensions, limit, signals)
    widened = _widened_z(limit, signals, confidence)
    trials = _TRIAL_SHARES * _worst_case_shots(variances, misfits, steps, widened)
    # Most tests are made stricter than the confidence requires, even without noise.
    stricter = critical_z(confidence, STEP_CAUTION * (limit - 1))
    z, tested = max(widened, stricter), tested_divisors(limit)
    # About 1 number in ln n is prime, and has to pass every test. About 1 in k·ln n is k times a
    # prime, and depends on test k alone. Only these densities are used, never n's own factors.
    k, n = np.ogrid[2 : len(tested) + 2, 2 : limit + 1]
    at_risk = tested * np.minimum((1 + 1 / k) / np.log(n), 1)

    def is_enough(shots: float) -> bool:
        errors = np.sqrt(variances / shots + misfits**2)[:, None]
        return bool((at_risk * ndtr(z - steps / errors)).sum() <= _USUALLY_UNDECIDED)

    return float(trials[bisect_left(trials[:-1], True, key=is_enough)])


def _worst_case_shots(variances: Floats, misfits: Floats, steps: Floats, z: float) -> float:
    """Return the shots that make the gap at N 2z errors wide in the curve of every divisor."""
    allowed = (steps[:, -1] / (2 * z)) ** 2
    left = np.maximum(allowed - misfits**2, _LEAST_LEFT * allowed)
    return float((variances / left).max())


def _predicted_curves(
    dimensions: tuple[int, int], limit: int, signals: Sequence[float]
) -> tuple[Floats, Floats, Floats]:
    """Return, for each divisor from 2, its modes' variance from one shot, misfit, and steps.

    The steps have a column for each n from 2.
    """
    count, dimension = len(tested_divisors(limit)), dimensions[0]
    bits = np.bitwise_count(np.arange(dimension)) / np.log2(dimension)
    kept = np.maximum(signals, 1e-4)[:, None] ** (_LOSS_EXPONENT * bits)
    shares = shift_shares(dimension)[:, 2 : count + 2]
    strengths = (kept**2).sum(axis=0) @ shares**2
    misfits = usual_misfits(strengths / (kept.sum(axis=0) @ shares**2))
    # A mode's variance is 2/shots in units of the parity, and a step's unit is 2/B.
    variances = dimensions[1] ** 2 / 2 / strengths
    return variances, misfits, divisor_steps(dimensions, limit)[1 : count + 1, 2:]


def _widened_z(limit: int, signals: Sequence[float], confidence: float) -> float:
    widening = 1 + (min(signals) < 1) * _WIDENING / math.sqrt(limit)
    return critical_z(confidence, limit - 1) * widening
