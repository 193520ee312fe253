"""The errors of a curve's modes: the stated ones, grown by every sign of misfit.

Shot noise is the whole error only on a noiseless simulator. For any other curve, the error of a
mode is built in three steps, none of which asks which numbers are prime:

1. It starts as the largest of the stated error, the level of the modes that must be empty, the
   spread between batches, and the spread between copies.
2. `misfit` learns how much more is needed to explain where the modes lie. That catches the errors
   that all batches and copies share.
3. This excess is widened as in Student's t, because it was learned from few modes.
"""

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z, student_widening
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature, cosine_modes, mode_errors
from pied_core.analysis.plausibility import LEAST_DAMPING, objection
from pied_core.analysis.replicates import batch_spread
from pied_core.analysis.spectrum import Spectrum
from pied_core.arrays import Floats

# Eight modes fix their own level to a quarter. Fewer would often widen a sound error by chance.
_FEWEST_EMPTY_MODES = 8
# How often a curve that is truly noiseless may be taken for a noisy one, which only costs verdicts.
_FALSE_ALARM = 1e-6


def assess(
    curve: Curve,
    bounds: Bounds,
    *,
    expected_damping: float,
    noiseless: bool,
    precision: float,
    quadrature: Quadrature,
    confidence: float,
    copy_spread: Floats | None = None,
) -> Spectrum:
    """The spectrum of a curve on the time grid.

    Args:
        curve: The measured purity.
        bounds: The floors and gaps.
        expected_damping: The part of the signal that is left, by self-calibration.
        noiseless: A claim that the curve's own errors are its only ones. It is checked.
        precision: A bound on the rounding error of a point.
        quadrature: The rule by which the modes are integrated.
        confidence: The confidence that the verdicts will claim.
        copy_spread: The error of each mode that the copies show, if the curve pools several.
    """
    in_range = slice(len(bounds.floor))
    modes, stated = cosine_modes(curve.purity), stated_errors(curve, precision)
    chosen = cosine_modes(curve.purity, quadrature)[in_range]
    # The trapezoid rule is exact here, so the difference is the other rule's own error.
    quadrature_error = chosen - modes[in_range]
    shot_noise = stated_errors(curve, 0.0)[in_range]
    if copy_spread is not None:
        stated = np.maximum(stated, copy_spread)

    tolerance = critical_z(1 - _FALSE_ALARM, len(modes)) * stated
    if noiseless and (bounds.distance(modes) <= tolerance).all():
        noise = np.hypot(stated[in_range], quadrature_error)
        return Spectrum(chosen, noise, shot_noise, Estimate(1.0))

    # Imported here so that a noiseless run does not wait for SciPy.
    from pied_core.analysis.misfit import fit_misfit

    stated = np.maximum(stated, np.maximum(_empty_level(modes, bounds), batch_spread(curve)))
    # Equal registers in one copy keep the coarse trials, on which published results rest.
    fine = copy_spread is not None or bounds.other_dimension is not None
    misfit = fit_misfit(modes, stated, bounds, max(expected_damping, LEAST_DAMPING), fine=fine)
    widening = student_widening(confidence, len(bounds.floor) - 2)
    excess = widening * misfit.excess
    noise = np.sqrt(stated[in_range] ** 2 + excess**2 + quadrature_error**2)
    problem = objection(curve.purity, modes, stated, bounds, expected_damping, misfit)
    # The fit cannot exclude an excess as large as the shot noise, and that much shrinks with it.
    shrinking = np.hypot(shot_noise, np.minimum(excess, widening * shot_noise))
    lost = max(1 - misfit.damping.value, 0)
    return Spectrum(chosen, noise, shrinking, misfit.damping, problem, lost)


def stated_errors(curve: Curve, precision: float) -> Floats:
    """The error of each mode from the curve's own errors, and from rounding to `precision`."""
    point_errors = np.zeros_like(curve.t) if curve.error is None else curve.error
    # Rounding errors need not average out, and a mode weighs the points by up to 2 in all.
    return np.asarray(np.hypot(mode_errors(point_errors), 2 * precision))


def _empty_level(modes: Floats, bounds: Bounds) -> float:
    """The size of the modes past the highest frequency, which a fine grid has and are all noise."""
    empty = modes[bounds.first_empty_mode : -1]
    return float(np.sqrt(np.mean(empty**2))) if len(empty) >= _FEWEST_EMPTY_MODES else 0.0
