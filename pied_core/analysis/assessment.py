"""The errors of a curve's modes: the stated ones, grown by every sign of misfit."""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z, student_widening
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature, cosine_modes, mode_errors
from pied_core.analysis.plausibility import LEAST_DAMPING, objection
from pied_core.arrays import Floats

_FEWEST_EMPTY_MODES = 8
_POOLED_MODES = 7
_FALSE_ALARM = 1e-6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """For n = 0…2(d−1), `modes[n]` is `damping` times the true mode, give or take `noise[n]`."""

    modes: Floats
    noise: Floats
    damping: Estimate
    objection: str | None = None
    """Why no verdict may be drawn from it."""

    def rescaled(self, factor: Estimate) -> "Spectrum":
        damping, error = self.damping
        scaled = Estimate(
            factor.value * damping, float(np.hypot(factor.value * error, factor.error * damping))
        )
        return Spectrum(
            factor.value * self.modes, factor.value * self.noise, scaled, self.objection
        )

    @property
    def errors(self) -> Floats:
        """The whole error of each mode, with the damping that is left in it."""
        damping, error = self.damping
        relative = np.hypot(1 - damping, error) / damping
        return np.asarray(np.hypot(self.noise, relative * self.modes))


def assess(
    curve: Curve,
    bounds: Bounds,
    *,
    expected_damping: float,
    noiseless: bool,
    precision: float,
    quadrature: Quadrature,
    confidence: float,
) -> Spectrum:
    """The spectrum of a curve on the time grid.

    `noiseless` claims that the curve's own errors are its only ones; the claim is checked.
    `precision` bounds the rounding error of a point.
    """
    in_range = slice(len(bounds.floor))
    modes = cosine_modes(curve.purity)
    point_errors = np.zeros_like(modes) if curve.error is None else curve.error
    # Rounding errors need not average out, and a mode weighs the points by up to 2 in all.
    stated = np.hypot(mode_errors(point_errors), 2 * precision)
    chosen = cosine_modes(curve.purity, quadrature)[in_range]
    # The trapezoid rule is exact here, so the difference is the other rule's own error.
    quadrature_error = chosen - modes[in_range]

    tolerance = critical_z(1 - _FALSE_ALARM, len(modes)) * stated
    if noiseless and (bounds.distance(modes) <= tolerance).all():
        return Spectrum(chosen, np.hypot(stated[in_range], quadrature_error), Estimate(1.0))

    # Imported here so that a noiseless run does not wait for SciPy.
    from pied_core.analysis.misfit import fit_misfit

    stated = np.maximum(stated, np.maximum(_empty_level(modes, bounds), _batch_spread(curve)))
    misfit = fit_misfit(modes, stated, bounds, max(expected_damping, LEAST_DAMPING))
    excess = student_widening(confidence, len(bounds.floor) - 2) * misfit.excess
    noise = np.sqrt(stated[in_range] ** 2 + excess**2 + quadrature_error**2)
    problem = objection(curve.purity, modes, stated, bounds, expected_damping, misfit)
    return Spectrum(chosen, noise, misfit.damping, problem)


def _empty_level(modes: Floats, bounds: Bounds) -> float:
    empty = modes[bounds.first_empty_mode : -1]
    return float(np.sqrt(np.mean(empty**2))) if len(empty) >= _FEWEST_EMPTY_MODES else 0.0


def _batch_spread(curve: Curve) -> Floats | float:
    """The standard error of each mode over the batches, which sees errors that points share."""
    count = len(curve.batches)
    if count < 2:
        return 0.0
    variance = cosine_modes(curve.batches).var(axis=0, ddof=1) / count
    # A few batches fix one mode's spread poorly, so neighbours are pooled.
    padded = np.pad(variance, _POOLED_MODES // 2, mode="reflect")
    pooled = np.convolve(padded, np.full(_POOLED_MODES, 1 / _POOLED_MODES), mode="valid")
    return np.asarray(np.sqrt(pooled))
