"""The purity estimator: pool the copies, mitigate, take the modes, and decide each n from them."""

from dataclasses import dataclass, replace

import numpy as np

from pied_core.analysis.assessment import assess
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.curve import Curve
from pied_core.analysis.paper_rule import paper_verdicts
from pied_core.analysis.purity_curves import PurityCurves
from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import Decisions, spectrum_decisions
from pied_core.evaluation.pooling import Pool, pool_copies
from pied_core.model.measurement import Measurement
from pied_core.model.mitigation_methods import Mitigated, Mitigation, mitigate, signal_kept
from pied_core.model.result import CopyReport, Purity
from pied_core.model.settings import AnalysisSettings


@dataclass(frozen=True)
class PurityAnalysis:
    """The purity after mitigation, which every result stores and draws.

    Attributes:
        mitigation: The mitigation that was applied.
        record: The curve before and after mitigation.
        spectrum: The mitigated modes and their errors.
        by_copy: The signal kept and the weight of each copy. It is empty for one copy.
        warnings: Warnings about the copies and the mitigation.
    """

    mitigation: Mitigation
    record: Purity
    spectrum: Spectrum
    by_copy: tuple[CopyReport, ...]
    warnings: tuple[str, ...]


def analyse_purity(measurement: Measurement, settings: AnalysisSettings) -> PurityAnalysis:
    """Pool the copies, mitigate the curve, and estimate the errors of its modes.

    Args:
        measurement: The data.
        settings: The mitigation, the quadrature and the confidence.
    """
    copies = [mitigate(copy, measurement, settings).purity for copy in measurement.copies]
    pool = pool_copies(measurement, copies)
    mitigated = mitigate(pool.purity, measurement, settings)
    unscaled = _spectrum(mitigated.purity, pool, measurement, settings)
    return PurityAnalysis(
        mitigated.record,
        _record(measurement.curve, mitigated, unscaled, measurement.setup.mixed_level),
        unscaled.rescaled(mitigated.factor),
        pool.reports,
        (*pool.warnings, *mitigated.warnings),
    )


def decide_by_purity(
    measurement: Measurement, settings: AnalysisSettings, purity: PurityAnalysis
) -> Decisions:
    """Decide each n from the purity's modes.

    Args:
        measurement: The data.
        settings: The rule and the confidence.
        purity: What `analyse_purity` returned.
    """
    limit = measurement.limit
    z = critical_z(settings.confidence_for(measurement.sampling), limit - 1)
    decisions = spectrum_decisions(purity.spectrum, measurement.bounds, z, limit)
    if settings.rule == "paper":
        verdicts = paper_verdicts(measurement.setup.dimension, purity.spectrum.modes)
        return replace(decisions, verdicts=verdicts[: limit - 1])
    return decisions


def _spectrum(
    purity: PurityCurves, pool: Pool, measurement: Measurement, settings: AnalysisSettings
) -> Spectrum:
    return assess(
        purity.curve,
        measurement.bounds,
        expected_damping=signal_kept(purity, measurement).value,
        noiseless=measurement.sampling.noiseless,
        precision=measurement.sampling.precision,
        quadrature=settings.quadrature,
        confidence=settings.confidence_for(measurement.sampling),
        copy_spread=pool.spread,
    )


def _record(curve: Curve, mitigated: Mitigated, spectrum: Spectrum, mixed_level: float) -> Purity:
    """Tabulate the curve. Where it states no errors, they are inferred from those of its modes."""
    factor, pooled = mitigated.factor, mitigated.purity.curve
    implied = np.full_like(curve.t, np.median(spectrum.noise) * np.sqrt((len(curve.t) - 1) / 2))
    raw_error, error = (implied if c.error is None else c.error for c in (curve, pooled))
    signal = pooled.purity - mixed_level
    return Purity(
        t=curve.t.tolist(),
        raw=curve.purity.tolist(),
        error=(raw_error if curve.spread is None else np.maximum(raw_error, curve.spread)).tolist(),
        mitigated=(pooled.purity + (factor.value - 1) * signal).tolist(),
        mitigated_error=np.hypot(factor.value * error, factor.error * signal).tolist(),
    )
