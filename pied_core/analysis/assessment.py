"""Estimating the errors of the purity's modes, including those that are not shot noise.

Shot noise is the only error on a noiseless simulator. For any other curve, the error of a mode is
built in three steps, none of which asks which numbers are prime:

1. It starts as the largest of the stated error, the size of the modes that should be zero, the
   spread between batches, and the spread between copies.
2. `misfit` estimates the extra error that is needed to explain where the modes lie. That catches
   the errors that all batches and copies share.
3. The extra error is widened as in Student's t, because it was estimated from few modes.

On a coarse time grid, an error can also hide under the aliasing of a mode, so that is added.
"""

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z, student_widening
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature, alias_of, cosine_modes, mode_errors
from pied_core.analysis.plausibility import LEAST_DAMPING, objection
from pied_core.analysis.replicates import batch_spread
from pied_core.analysis.spectrum import Spectrum
from pied_core.arrays import Floats

# Eight modes estimate the noise level to about 25%. With fewer, chance would often inflate it.
_FEWEST_EMPTY_MODES = 8
# The probability that a noiseless curve is analysed as a noisy one. That only widens its errors.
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
    """Return the modes of a purity curve, their errors, and the fraction that survived noise.

    Args:
        curve: The measured purity, on an even grid of times from 0 to π/ω.
        bounds: The floors and gaps.
        expected_damping: The fraction of the signal that was kept, according to self-calibration.
        noiseless: Whether the backend claims that shot noise is the only error. The claim is
            accepted only if the modes agree with it.
        precision: A bound on the rounding error of one purity.
        quadrature: The rule by which the modes are integrated.
        confidence: The probability that no verdict is wrong, which sets the widening in step 3.
        copy_spread: If the curve is a mean over copies, the error of each mode including their
            disagreement.
    """
    in_range = slice(len(bounds.floor))
    # A very coarse grid has fewer modes than there are numbers to decide.
    n = alias_of(max(len(curve.t), len(bounds.floor) + 1), len(curve.t))
    modes, stated = cosine_modes(curve.purity)[n], stated_errors(curve, precision)[n]
    chosen = cosine_modes(curve.purity, quadrature)[n[in_range]]
    # The trapezoid rule errs only by aliasing, so the difference is the other rule's own error.
    quadrature_error = chosen - modes[in_range]
    shot_noise = stated_errors(curve, 0.0)[n[in_range]]
    if copy_spread is not None:
        stated = np.maximum(stated, copy_spread[n])

    tolerance = critical_z(1 - _FALSE_ALARM, len(modes)) * stated
    if noiseless and (bounds.distance(modes) <= tolerance).all():
        noise = np.hypot(stated[in_range], quadrature_error)
        return Spectrum(chosen, noise, shot_noise, Estimate(1.0))
    if not bounds.is_checkable:
        # The signal kept is not known, so any mode could be off by as much as the purity itself.
        return Spectrum(chosen, np.ones_like(chosen), shot_noise, Estimate(1.0))

    # Imported here so that a noiseless run does not wait for SciPy.
    from pied_core.analysis.misfit import fit_misfit

    spread = np.broadcast_to(batch_spread(curve), len(curve.t))[n]
    stated = np.maximum(stated, np.maximum(_empty_level(modes, bounds), spread))
    # Equal registers in one copy use the coarse trials alone, so that their verdicts stay the same
    # from release to release.
    fine = copy_spread is not None or bounds.other_dimension is not None
    signal = max(expected_damping, LEAST_DAMPING)
    misfit = fit_misfit(modes, stated, bounds, signal, fine=fine)
    widening = student_widening(confidence, max(int(bounds.is_resolved[2:].sum()), 1))
    excess = widening * misfit.excess
    hidden = signal * bounds.aliasing / critical_z(confidence, len(bounds.floor) - 2)
    noise = np.sqrt(stated[in_range] ** 2 + excess**2 + quadrature_error**2 + hidden**2)
    problem = objection(curve.purity, modes, stated, bounds, expected_damping, misfit)
    # The fit cannot rule out an extra error as large as the shot noise, so that part of it shrinks
    # with more shots too.
    shrinking = np.hypot(shot_noise, np.minimum(excess, widening * shot_noise))
    lost = max(1 - misfit.damping.value, 0)
    return Spectrum(chosen, noise, shrinking, misfit.damping, problem, lost)


def stated_errors(curve: Curve, precision: float) -> Floats:
    """Return the error of each mode that follows from the curve's error bars and from rounding.

    Args:
        curve: The measured purity.
        precision: A bound on the rounding error of one purity.
    """
    point_errors = np.zeros_like(curve.t) if curve.error is None else curve.error
    # Rounding errors may all have one sign, and the weights of a mode's points add up to at most 2.
    return np.asarray(np.hypot(mode_errors(point_errors), 2 * precision))


def _empty_level(modes: Floats, bounds: Bounds) -> float:
    """Return the root mean square of the modes above (A−1)(B−1), which hold only noise."""
    empty = modes[bounds.first_empty_mode : -1]
    return float(np.sqrt(np.mean(empty**2))) if len(empty) >= _FEWEST_EMPTY_MODES else 0.0
