"""The mitigations that `--mitigation` offers: the name of each, and what it does to a curve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.purity_curves import PurityCurves
from pied_core.limits import Method
from pied_core.mitigation.self_calibration import damping_at_start, damping_of_mean
from pied_core.mitigation.zne import Extrapolation, extrapolate
from pied_core.model.calibration import calibrated_factor
from pied_core.model.measurement import Measurement
from pied_core.model.record import Record
from pied_core.model.settings import AnalysisSettings
from pied_core.text import listed


class Mitigation(Record):
    """The mitigation that was applied to the purity.

    Attributes:
        method: `none`, `self` for self-calibration, `cfe` or `zne`.
        factor: The number by which the modes were multiplied. ZNE has none.
        factor_error: The standard error of `factor`.
        fitted_to_answer: Whether the factor was fitted to the exact modes at this same dimension.
        extrapolation: For ZNE, the function that was fitted to the noise scales.
        scales: For ZNE, the noise scales that gate folding achieved.
    """

    method: Method
    factor: float | None
    factor_error: float | None = None
    fitted_to_answer: bool = False
    extrapolation: Extrapolation | None = None
    scales: tuple[float, ...] | None = None

    def __str__(self) -> str:
        return METHODS[self.method].description.format(
            factor=self.factor,
            error=f" ± {self.factor_error:.2g}" if self.factor_error else "",
            label=", fitted to the known answer" if self.fitted_to_answer else "",
            extrapolation=self.extrapolation,
            scales=listed(f"{scale:.3g}" for scale in self.scales or ()),
        )


@dataclass(frozen=True)
class Mitigated:
    """What error mitigation gives: a purity curve, and a factor to multiply its Fourier modes by.

    Attributes:
        record: What was done, for the result.
        purity: The measured curve, or for ZNE the extrapolated one.
        factor: The factor, with its standard error.
        warnings: Reasons to doubt the mitigation.
    """

    record: Mitigation
    purity: PurityCurves
    factor: Estimate = field(default=Estimate(1.0))
    warnings: tuple[str, ...] = ()


def mitigate(
    purity: PurityCurves, measurement: Measurement, settings: AnalysisSettings
) -> Mitigated:
    """Apply the mitigation that the settings choose.

    Args:
        purity: The purity curves of one copy of the circuit, or of all copies together.
        measurement: The measurement that the curves belong to.
        settings: The choice of mitigation, and its options.
    """
    method = METHODS[settings.method(measurement.sampling.noiseless)]
    return method.apply(purity, measurement, settings)


def signal_kept(purity: PurityCurves, measurement: Measurement) -> Estimate:
    """Return the fraction of the ideal signal that survived the noise in a purity curve.

    It is found from a value that is known in advance: the purity at t = 0, or the curve's mean.

    Args:
        purity: The purity curves of one copy of the circuit, or of all copies together.
        measurement: The measurement that the curves belong to.
    """
    level = measurement.setup.mixed_level
    if measurement.sampling.one_circuit:
        return damping_at_start(purity.curve, level, purity.start_repeats)
    return damping_of_mean(purity.curve, level, measurement.bounds.floor[0])


def _unchanged(purity: PurityCurves, *_: object) -> Mitigated:
    return Mitigated(Mitigation(method="none", factor=1.0, factor_error=0.0), purity)


def _self_calibrated(purity: PurityCurves, measurement: Measurement, _: object) -> Mitigated:
    kept, error = signal_kept(purity, measurement)
    # A curve with almost no signal is left as it is, and the plausibility check rejects it.
    factor = Estimate(1 / kept, error / kept**2) if kept >= LEAST_DAMPING else Estimate(1.0)
    record = Mitigation(method="self", factor=factor.value, factor_error=factor.error)
    return Mitigated(record, purity, factor)


def _rescaled_by_cfe(
    purity: PurityCurves, measurement: Measurement, settings: AnalysisSettings
) -> Mitigated:
    assert settings.calibration, "require_fit_for refuses CFE without a calibration"
    factor, fitted, warnings = calibrated_factor(
        settings.calibration, measurement.setup, measurement.origin
    )
    record = Mitigation(
        method="cfe", factor=factor.value, factor_error=factor.error, fitted_to_answer=fitted
    )
    return Mitigated(record, purity, factor, tuple(warnings))


def _extrapolated(
    purity: PurityCurves, measurement: Measurement, settings: AnalysisSettings
) -> Mitigated:
    scales, curves = tuple(purity.curves), list(purity.curves.values())
    # If every scale has the same number of batches, each batch is extrapolated by itself.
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
    extrapolated = PurityCurves({1: Curve(curves[0].t, zero.value, error)})
    return Mitigated(record, extrapolated, warnings=zero.warnings)


class _MitigationMethod(NamedTuple):
    description: str
    apply: Callable[[PurityCurves, Measurement, AnalysisSettings], Mitigated]


METHODS: dict[Method, _MitigationMethod] = {
    "none": _MitigationMethod("no mitigation", _unchanged),
    "self": _MitigationMethod("self-calibration by {factor:.4f}{error}", _self_calibrated),
    "cfe": _MitigationMethod("CFE by {factor:.4f}{error}{label}", _rescaled_by_cfe),
    "zne": _MitigationMethod("ZNE, {extrapolation}, from scales {scales}", _extrapolated),
}
