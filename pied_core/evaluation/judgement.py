"""From a measurement to verdicts: mitigate, take the modes, decide."""

from dataclasses import dataclass, field

import numpy as np

from pied_core.analysis.assessment import assess
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.paper_rule import paper_verdicts
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import Verdict, spectrum_verdicts
from pied_core.evaluation.pooling import Pool, own_damping, pool_copies
from pied_core.mitigation.zne import extrapolate
from pied_core.model.calibration import calibrated_factor
from pied_core.model.measurement import Measurement
from pied_core.model.result import CopyReport, Mitigation, Purity
from pied_core.model.settings import AnalysisSettings


@dataclass(frozen=True)
class _Remedy:
    """What a mitigation does: it rescales a curve, the measured one or an extrapolated one."""

    record: Mitigation
    curve: Curve
    factor: Estimate = field(default=Estimate(1.0))
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """The verdicts for n = 2…N, and the mitigated curve and spectrum that they rest on."""

    mitigation: Mitigation
    purity: Purity
    spectrum: Spectrum
    verdicts: list[Verdict]
    warnings: tuple[str, ...]
    by_copy: tuple[CopyReport, ...]
    """The damping and the weight of each copy. It is empty for one copy."""


def judge(measurement: Measurement, settings: AnalysisSettings) -> Judgement:
    """Pool the copies, mitigate, learn the errors of the modes, and decide each n."""
    setup, count = measurement.setup, measurement.limit - 1
    settings.require_fit_for(setup, measurement.origin, list(measurement.curves))
    pool = pool_copies(measurement, [_remedy(copy, settings).curve for copy in measurement.copies])
    remedy = _remedy(pool.measurement, settings)
    unscaled = _spectrum(pool, remedy.curve, settings)
    spectrum = unscaled.rescaled(remedy.factor)
    if settings.rule == "paper":
        verdicts = paper_verdicts(setup.dimension, spectrum.modes)[:count]
    else:
        z = critical_z(_confidence(measurement, settings), count)
        verdicts = spectrum_verdicts(spectrum, measurement.bounds, z)[:count]
    explanations = _explanations(measurement, settings, spectrum, verdicts)
    warnings = (*pool.warnings, *remedy.warnings, *explanations)
    purity = _purity(measurement, remedy, unscaled)
    return Judgement(remedy.record, purity, spectrum, verdicts, warnings, pool.reports)


def raw_spectrum(measurement: Measurement, settings: AnalysisSettings) -> Spectrum:
    """The spectrum with no mitigation."""
    pool = pool_copies(measurement, [copy.curve for copy in measurement.copies])
    return _spectrum(pool, pool.measurement.curve, settings)


def _confidence(measurement: Measurement, settings: AnalysisSettings) -> float:
    """The confidence of this look, which may spend only its share of the error rate."""
    return settings.confidence + (1 - settings.confidence) * (1 - measurement.error_share)


def _spectrum(pool: Pool, curve: Curve, settings: AnalysisSettings) -> Spectrum:
    measurement = pool.measurement
    return assess(
        curve,
        measurement.bounds,
        expected_damping=own_damping(measurement, curve).value,
        noiseless=measurement.noiseless,
        precision=measurement.precision,
        quadrature=settings.quadrature,
        confidence=_confidence(measurement, settings),
        copy_spread=pool.spread,
    )


def _remedy(measurement: Measurement, settings: AnalysisSettings) -> _Remedy:
    method, curve = settings.method(measurement.noiseless), measurement.curve
    if method == "zne":
        return _extrapolated(measurement, settings)
    factor, fitted, warnings = Estimate(1.0), False, list[str]()
    if method == "self":
        damping, error = own_damping(measurement, curve)
        # With no signal there is nothing to rescale, and the assessment says so.
        if damping >= LEAST_DAMPING:
            factor = Estimate(1 / damping, error / damping**2)
    elif method == "cfe" and settings.calibration:
        factor, fitted, warnings = calibrated_factor(
            settings.calibration, measurement.setup, measurement.origin
        )
    record = Mitigation(
        method=method, factor=factor.value, factor_error=factor.error, fitted_to_answer=fitted
    )
    return _Remedy(record, curve, factor, tuple(warnings))


def _extrapolated(measurement: Measurement, settings: AnalysisSettings) -> _Remedy:
    scales, curves = tuple(measurement.curves), list(measurement.curves.values())
    # Batches are paired if every scale has as many; each is then extrapolated on its own.
    paired = len({len(curve.batches) for curve in curves}) == 1
    values = np.array([curve.batches if paired else [curve.purity] for curve in curves])
    count = values.shape[1]
    errors = np.array([np.zeros_like(c.t) if c.error is None else c.error for c in curves])
    zero = extrapolate(
        scales,
        values,
        np.broadcast_to(errors[:, None] * np.sqrt(count), values.shape),
        settings.extrapolation,
        measurement.setup.mixed_level,
    )
    known = any(curve.error is not None for curve in curves)
    error = np.linalg.norm(zero.error, axis=0) / count if known else None
    record = Mitigation(
        method="zne", factor=None, extrapolation=settings.extrapolation, scales=scales
    )
    return _Remedy(record, Curve(curves[0].t, zero.value, error), warnings=zero.warnings)


def _purity(measurement: Measurement, remedy: _Remedy, spectrum: Spectrum) -> Purity:
    curve, level, factor = measurement.curve, measurement.setup.mixed_level, remedy.factor
    implied = np.full_like(curve.t, np.median(spectrum.noise) * np.sqrt((len(curve.t) - 1) / 2))
    raw_error, error = (implied if c.error is None else c.error for c in (curve, remedy.curve))
    signal = remedy.curve.purity - level
    return Purity(
        t=curve.t.tolist(),
        raw=curve.purity.tolist(),
        error=(raw_error if curve.spread is None else np.maximum(raw_error, curve.spread)).tolist(),
        mitigated=(remedy.curve.purity + (factor.value - 1) * signal).tolist(),
        mitigated_error=np.hypot(factor.value * error, factor.error * signal).tolist(),
    )


def _explanations(
    measurement: Measurement,
    settings: AnalysisSettings,
    spectrum: Spectrum,
    verdicts: list[Verdict],
) -> list[str]:
    explanations = []
    if spectrum.objection:
        outcome = (
            "These verdicts mean nothing" if settings.rule == "paper" else "Nothing is decided"
        )
        explanations.append(
            f"{outcome}, because the model cannot explain the curve: {spectrum.objection}. "
            "Check the dimension, ω, protocol and state; if they are right, it is too noisy."
        )
    elif "undecided" in verdicts:
        if measurement.noiseless and settings.method(noiseless=True) == "cfe":
            cause = "CFE has rescaled a curve that has no damping; leave out --calibration"
        elif measurement.exact and measurement.noiseless:
            cause = "the errors of rounding and quadrature hide their gaps"
        elif measurement.noiseless:
            cause = "their gaps are within the shot noise; more shots or batches would settle them"
        elif measurement.exact:
            cause = "the noise reshapes the modes by too much for their gaps"
        else:
            cause = "their errors, from shot noise and from the misfit, are too wide for their gaps"
        explanations.append(
            f"{verdicts.count('undecided')} of {len(verdicts)} are undecided: {cause}."
        )
    if settings.rule == "paper":
        explanations.append(
            "The paper's rule tests divisibility by 2, 3 and √n, so its verdicts do not come from "
            "the data alone, and no confidence applies to them."
        )
    return explanations
