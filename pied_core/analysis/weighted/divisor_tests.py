"""Deciding each n from the curves of the possible divisors k = 2…√n.

A composite has a divisor k ≤ √n, so its mode in curve k lies a full step or more above the floor.
A prime lies on the floor of every curve. Every k is tested for every n, so nothing here divides,
factors or looks up n.
"""

import math

import numpy as np

from pied_core.analysis.confidence import critical_z
from pied_core.analysis.verdicts import Decisions, verdicts_from
from pied_core.analysis.weighted.divisor_curves import DivisorCurves
from pied_core.analysis.weighted.residuals import CurveFit
from pied_core.arrays import Booleans, Floats

# Some of the signal that gate noise takes from the steps lands in other modes, and some modes lose
# more than others. On models of chips, the scatter was about half of the mean loss.
_UNEVEN_LOSS = 0.5
# A mode that misses its floor or its step by up to this many gaps has its error raised to explain
# the miss. Without this, more shots would turn a small, harmless miss into an undecided number.
_HARMLESS_MISS = 1 / 3
# With few shots every test errs at its nominal rate, but only the least precise test of a step sets
# the shots that a run needs. So the others are made stricter at little cost: those that rule out a
# floor err 10 times less often than they might, and those that rule out a step up to 5 times.
_FLOOR_CAUTION, STEP_CAUTION = 10, 5
# Copies are taken to disagree only by an amount that chance gives in this fraction of all runs.
_CHANCE_OF_FALSE_FAULT = 0.01


def tested_divisors(limit: int) -> Booleans:
    """Return which divisors k are tested for which n, for k from 2 and n from 2 to `limit`.

    They are all k ≤ √n. The numbers 2 and 3 are tested with k = 2, so that their verdicts too are
    measured.

    Args:
        limit: N, the largest number to decide.
    """
    k, n = np.ogrid[2 : max(math.isqrt(limit), 2) + 1, 2 : limit + 1]
    return np.asarray((k == 2) | (k * k <= n))


def divisor_decisions(
    curves: DivisorCurves, fit: CurveFit, limit: int, confidence: float
) -> Decisions:
    """Test every possible divisor of every n, and return the verdicts.

    A number is composite if any test finds a step, and prime if all find the floor. The height and
    the error that are returned belong to the test that settles this: the first to find a step, or
    else the least precise of the undecided tests, or else the least precise of all.

    Args:
        curves: The modes of each curve.
        fit: Their scales and errors.
        limit: N, the largest number to decide.
        confidence: The probability that no verdict in the list is wrong.
    """
    tested, z = tested_divisors(limit), critical_z(confidence, limit - 1)
    heights, errors, shot_errors = _heights(curves, fit, tested)
    tests = np.s_[1 : len(tested) + 1, 2 : limit + 1]
    noise = curves.shot_errors[tests] / np.where(tested, curves.steps[tests], 1)
    # A composite is missed only if one test fails, but a prime is at risk in each of its tests.
    for_floors = critical_z(confidence, _FLOOR_CAUTION * int(tested.sum())) / z
    strictest = critical_z(confidence, STEP_CAUTION * (limit - 1)) / z
    for_steps = np.minimum(strictest, noise[tested].max() / noise)
    caution = np.where(heights < 0.5, for_steps, for_floors)
    misses = np.minimum(np.abs(heights), np.maximum(1 - heights, 0))
    explained = np.where(misses <= _HARMLESS_MISS, misses, 0) * 1.01 / z
    errors, shot_errors = np.maximum(caution * errors, explained), caution * shot_errors

    outcomes = np.array([verdicts_from(*test, z) for test in zip(heights, errors, strict=True)])
    steps, open_tests = tested & (outcomes == "composite"), tested & (outcomes == "undecided")
    eligible = np.where(open_tests.any(axis=0), open_tests, tested)
    least_precise = np.argmax(eligible * noise, axis=0)
    shown = np.where(steps.any(axis=0), steps.argmax(axis=0), least_precise), np.arange(limit - 1)
    return Decisions(outcomes[shown].tolist(), heights[shown], errors[shown], shot_errors[shown], z)


def _heights(curves: DivisorCurves, fit: CurveFit, tested: Booleans) -> tuple[Floats, ...]:
    """Return each test's height, its error, and the part of that which shots reduce, in gaps."""
    rows = slice(1, len(tested) + 1)
    tests = rows, slice(2, tested.shape[1] + 2)
    scales, gaps = fit.scales[rows, None], np.where(tested, curves.steps[tests], 1)
    floors = (curves.responses @ curves.trivial)[tests] / gaps
    heights = curves.modes[tests] / (scales * gaps) - floors

    # Relative errors apply to the value to be ruled out: the step for a low mode, or the floor.
    low = heights < 0.5
    at_start = (curves.response_errors @ curves.trivial)[tests] / gaps
    at_start += low * curves.response_errors.diagonal()[rows, None]
    calibration = np.hypot(at_start, (floors + low) * fit.scale_errors[rows, None] / scales)
    uneven = (floors + low) * _UNEVEN_LOSS * (1 - scales) / scales
    noise = np.hypot(fit.errors, _copy_faults(curves, fit))[tests] / (scales * gaps)
    errors = np.sqrt(noise**2 + calibration**2 + uneven**2)
    return heights, errors, np.hypot(fit.shot_errors[tests] / (scales * gaps), calibration)


def _copy_faults(curves: DivisorCurves, fit: CurveFit) -> Floats:
    """Return an extra error for each Fourier mode on which the copies of the circuit disagree.

    The copies run side by side on the chip. Only scatter beyond the mode's own error counts.
    """
    from scipy.special import chdtri

    count, copies = len(fit.errors), len(curves.copy_shares)
    if copies < 2:
        return np.zeros_like(fit.errors)
    misses = (curves.copy_modes - curves.modes)[:, :count]
    # A copy's variance is that of the mean over its share, so this is the mean's variance times χ².
    scatter = np.einsum("ck,ckn->kn", curves.copy_shares[:, :count], misses**2)
    allowed = chdtri(copies - 1, _CHANCE_OF_FALSE_FAULT / fit.errors.size) * fit.errors**2
    # Such a fault need not average out, so it counts with the scatter of single copies.
    return np.asarray(np.sqrt(np.maximum(scatter - allowed, 0)))
