"""Fitting CFE factors to the known answer, and collecting them into a calibration."""

import datetime
from collections.abc import Sequence

from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature, cosine_modes, mode_errors
from pied_core.analysis.theory import exact_modes
from pied_core.errors import InputError
from pied_core.evaluation.judgement import raw_spectrum
from pied_core.mitigation.cfe import correction_factor
from pied_core.mitigation.law import FEWEST_POINTS
from pied_core.model.calibration import Calibration, Factor, LawParameters, law_through, mismatch
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings


def fit_calibration(measurements: Sequence[Measurement], quadrature: Quadrature) -> Calibration:
    """Fit a CFE factor to each measurement, and the law Λ(d) if there are enough dimensions.

    Raises:
        InputError: Two measurements have the same dimension, they differ in device, protocol or
            state, or no positive factor fits one of them.
    """
    ordered = sorted(measurements, key=lambda measurement: measurement.setup.size)
    dimensions = [measurement.setup.size for measurement in ordered]
    if not ordered or len(set(dimensions)) < len(dimensions):
        raise InputError(
            f"The curves have the dimensions {dimensions}; give one curve for each dimension."
        )
    warnings = [notice for measurement in ordered for notice in measurement.notices]
    factors = []
    for measurement in ordered:
        source = measurement.provenance["source"]
        factor, error = _best_factor(measurement, quadrature)
        if factor <= 0:
            raise InputError(f"No positive factor fits {source}; check its dimension and state.")
        if objection := raw_spectrum(measurement, AnalysisSettings()).objection:
            warnings.append(f"The factor from {source} means little: {objection}.")
        factors.append(
            Factor(dimension=measurement.setup.size, factor=factor, error=error, source=source)
        )
    parameters = None
    if len(factors) >= FEWEST_POINTS:
        law = law_through(tuple(factors))
        parameters = LawParameters(limit=law.limit, kappa=law.kappa, eta=law.eta)
        warnings += law.warnings
    else:
        warnings.append(
            f"There is no law: it needs {FEWEST_POINTS} dimensions, and there are {len(factors)}."
        )
    origins = [measurement.origin.model_dump(exclude_none=True) for measurement in ordered]
    known = {name: value for origin in reversed(origins) for name, value in origin.items()}
    calibration = Calibration(
        format=1 if all(isinstance(size, int) for size in dimensions) else 2,
        date=datetime.date.today(),
        backend=known.get("backend"),
        device=known.get("device"),
        noise=known.get("noise"),
        protocol=ordered[0].setup.protocol,
        state=ordered[0].setup.state,
        quadrature=quadrature,
        factors=tuple(factors),
        law=parameters,
        warnings=tuple(warnings),
    )
    for measurement in ordered:
        if difference := mismatch(calibration, measurement.setup, measurement.origin):
            raise InputError(
                f"The other curves are for {difference} as in {measurement.provenance['source']}; "
                "calibrate on one device, protocol and state."
            )
    return calibration


def _best_factor(measurement: Measurement, quadrature: Quadrature) -> Estimate:
    """Return the factor that brings the measured modes closest to the exact ones."""
    curve, setup = measurement.curve, measurement.setup
    numbers = slice(2, len(measurement.bounds.floor))
    return correction_factor(
        cosine_modes(curve.purity, quadrature)[numbers],
        exact_modes(setup.amplitudes, setup.other_amplitudes)[numbers],
        None if curve.error is None else mode_errors(curve.error)[numbers],
    )
