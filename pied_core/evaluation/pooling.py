"""Combining the purity curves of side-by-side copies of a circuit into one weighted mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pied_core.analysis.assessment import stated_errors
from pied_core.analysis.copies import Weighing, weigh_copies
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import cosine_modes
from pied_core.analysis.purity_curves import PurityCurves
from pied_core.analysis.replicates import copy_spread
from pied_core.arrays import Floats
from pied_core.model.measurement import Measurement
from pied_core.model.mitigation_methods import signal_kept
from pied_core.model.result import CopyReport
from pied_core.model.usage import Layout

# A warning names a copy that contributes less than this fraction of the median of the others.
_NAMED_BELOW = 0.5
# Its signal must also be this many standard errors lower, so that shot noise blames no good copy.
_CLEARLY_WEAKER = 3.0
# On a working chip, self-calibration and the size of the modes differ by under 15% and 5 errors.
_USUAL_DIFFERENCE, _USUAL_ERRORS = 0.15, 5.0


@dataclass(frozen=True)
class Pool:
    """The weighted mean of the copies, and what their differences show.

    Attributes:
        purity: The weighted mean of the copies' curves.
        spread: The error of each of its modes, including the disagreement between the copies.
        reports: The signal that each copy kept, and its weight.
        warnings: One for each copy that was given a low weight.
        roughness: For each copy, how many times further than usual its modes stray.
    """

    purity: PurityCurves
    spread: Floats | None = None
    reports: tuple[CopyReport, ...] = ()
    warnings: tuple[str, ...] = ()
    roughness: tuple[float, ...] = (1.0,)


def pool_copies(measurement: Measurement, compared: Sequence[PurityCurves]) -> Pool:
    """Return the weighted mean of the copies. A single copy is returned as it is.

    Args:
        measurement: The measurement, with the curves of each copy.
        compared: For each copy, the curve that sets its weight: the measured one, or with ZNE the
            extrapolated one.
    """
    copies, precision = measurement.copies, measurement.sampling.precision
    if not copies:
        return Pool(measurement.purity)
    modes = cosine_modes(np.array([copy.curve.purity for copy in compared]))
    errors = np.array([stated_errors(copy.curve, precision) for copy in compared])
    dampings = [signal_kept(copy, measurement) for copy in compared]
    weighing = weigh_copies(modes, errors, np.array(dampings)[:, 0], measurement.bounds)
    weights = weighing.weights

    repeats = [copy.start_repeats for copy in copies if copy.start_repeats is not None]
    pooled = PurityCurves(
        {s: _mean([copy.curves[s] for copy in copies], weights) for s in measurement.curves},
        _mean(repeats, weights) if repeats else None,
    )
    largest_error = max(error for _, error in dampings)
    reports = []
    for copy, own, shown, weight in zip(copies, dampings, weighing.signals, weights, strict=True):
        kept, error = signal_kept(copy, measurement)
        if contradicted(Estimate(own.value, largest_error), shown):
            kept *= shown / own.value
        reports.append(CopyReport(damping=kept, error=error, weight=weight))
    warnings = _warnings(weighing, reports, largest_error, measurement.usage.layout)
    spread = copy_spread(modes, errors, weights)
    return Pool(pooled, spread, tuple(reports), warnings, tuple(weighing.roughness))


def contradicted(calibrated: Estimate, shown: float) -> bool:
    """Return whether a curve shows far less signal than its self-calibration claims.

    Qubits that always read 0 give a perfect purity at t = 0, and yet no modes.

    Args:
        calibrated: The signal kept, by self-calibration.
        shown: The signal kept, by the size of the curve's oscillations.
    """
    allowed = _USUAL_DIFFERENCE * abs(calibrated.value) + _USUAL_ERRORS * calibrated.error
    return bool(calibrated.value - shown > allowed)


def _mean(curves: Sequence[Curve], weights: Floats) -> Curve:
    batches = np.tensordot(weights, [curve.batches for curve in curves], axes=1)
    errors = [curve.error for curve in curves if curve.error is not None]
    error = np.sqrt(weights**2 @ np.square(errors)) if errors else None
    return Curve(curves[0].t, batches, error)


def _warnings(
    weighing: Weighing, reports: Sequence[CopyReport], error: float, layout: Layout | None
) -> tuple[str, ...]:
    warnings, worth = [], weighing.weights * weighing.signals
    for place, signal in enumerate(weighing.signals):
        if worth[place] >= _NAMED_BELOW * np.median(np.delete(worth, place)):
            continue
        usual = np.median(np.delete(weighing.signals, place))
        if weighing.roughness[place] ** -2 < _NAMED_BELOW:
            fault = f"its modes stray {weighing.roughness[place]:.1f} times as far as is usual"
        elif usual - signal > _CLEARLY_WEAKER * error:
            kept = [report.damping for report in reports]
            own, others = kept.pop(place), np.median(kept)
            fault = f"it kept {own:z.0%} of the signal, where the others kept {others:.0%}"
        else:
            continue
        qubits = f" (qubits {', '.join(map(str, layout[place]))})" if layout else ""
        warnings.append(
            f"Copy {place + 1} of {len(worth)}{qubits} was weighed down to "
            f"{weighing.weights[place]:.0%} of the curve: {fault}."
        )
    return tuple(warnings)
