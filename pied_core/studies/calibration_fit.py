"""Fitting CFE factors to the known answer, and collecting them into a calibration."""

import datetime
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pied_core.analysis.aliasing import aliased
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature, cosine_modes, mode_errors
from pied_core.analysis.theory import exact_modes
from pied_core.errors import InputError
from pied_core.evaluation.purity_estimator import analyse_purity
from pied_core.mitigation.cfe import correction_factor
from pied_core.mitigation.law import FEWEST_POINTS
from pied_core.model.calibration import Calibration, Factor, LawParameters, law_through, mismatch
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings
from pied_core.text import listed


def fit_calibration(measurements: Sequence[Measurement], quadrature: Quadrature) -> Calibration:
    """Fit a CFE factor to each measurement, and the law Λ(d) if there are enough dimensions.

    The factors of measurements with the same registers are pooled into one.

    Raises:
        InputError: The measurements differ in device, protocol or state, one is given twice, or no
            positive factor fits one of them.
    """
    if not measurements:
        raise InputError("There is nothing to calibrate on; give at least one run or curve.")
    ordered = sorted(measurements, key=_size)
    warnings = [notice for measurement in ordered for notice in measurement.notices]
    for measurement in ordered:
        unmitigated = analyse_purity(measurement, AnalysisSettings(mitigation="none"))
        if objection := unmitigated.spectrum.objection:
            warnings.append(f"The factor from {_source(measurement)} means little: {objection}.")
    factors = [_pooled_factor(list(same), quadrature) for _, same in groupby(ordered, _size)]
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
    kinds = {measurement.ran_on for measurement in ordered}
    calibration = Calibration(
        format=1 if all(isinstance(_size(each), int) for each in ordered) else 2,
        date=datetime.date.today(),
        backend=known.get("backend"),
        device=known.get("device"),
        noise=known.get("noise"),
        protocol=ordered[0].setup.protocol,
        state=ordered[0].setup.states,
        quadrature=quadrature,
        factors=tuple(factors),
        law=parameters,
        ran_on=kinds.pop() if len(kinds) == 1 else "unknown",
        warnings=tuple(dict.fromkeys(warnings)),
    )
    for measurement in ordered:
        if difference := mismatch(calibration, measurement.setup, measurement.origin):
            raise InputError(
                f"The other curves are for {difference} as in {_source(measurement)}; "
                "calibrate on one device, protocol and state."
            )
    return calibration


def _pooled_factor(repeats: list[Measurement], quadrature: Quadrature) -> Factor:
    """Return the mean factor of measurements of one size, with an error from their spread."""
    sources, count = listed(map(_source, repeats), most=3), len(repeats)
    if len({each.setup.dimensions for each in repeats}) > 1:
        raise InputError(
            f"The curves from {sources} have different registers with the same √(A·B), and a "
            "calibration holds one factor for each √(A·B); leave out all but one kind."
        )
    if len({each.curve.purity.tobytes() for each in repeats}) < count:
        raise InputError(f"The same curve occurs twice among {sources}; give each curve once.")
    values, errors = np.array([_best_factor(each, quadrature) for each in repeats]).T
    if values.min() <= 0:
        source = _source(repeats[values.argmin()])
        raise InputError(f"No positive factor fits {source}; check its dimension and state.")
    spread = float(values.std(ddof=1)) if count > 1 else None
    shots = [each.shots_spent(1) for each in repeats]
    return Factor(
        dimension=_size(repeats[0]),
        factor=values.mean(),
        error=max(np.sqrt(np.mean(errors**2)), spread or 0) / np.sqrt(count),
        source=sources,
        curves=count,
        spread=spread,
        total_shots=None if None in shots else sum(filter(None, shots)),
    )


def _size(measurement: Measurement) -> float:
    return measurement.setup.size


def _source(measurement: Measurement) -> str:
    return measurement.provenance["source"]


def _best_factor(measurement: Measurement, quadrature: Quadrature) -> Estimate:
    """Return the factor that brings the measured modes closest to the exact ones on its grid."""
    curve, setup = measurement.curve, measurement.setup
    if len(curve.t) < 3:
        raise InputError(f"{_source(measurement)} has 2 points, too few to fit a factor to.")
    numbers = slice(2, len(measurement.bounds.floor))
    return correction_factor(
        cosine_modes(curve.purity, quadrature)[numbers],
        aliased(exact_modes(setup.amplitudes, setup.other_amplitudes), len(curve.t))[numbers],
        None if curve.error is None else mode_errors(curve.error)[numbers],
    )
