"""From the copies of a circuit that ran side by side to one measurement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pied_core.analysis.assessment import stated_errors
from pied_core.analysis.copies import Weighing, weigh_copies
from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import cosine_modes
from pied_core.analysis.replicates import copy_spread
from pied_core.arrays import Floats
from pied_core.mitigation.self_calibration import damping_at_start, damping_of_mean
from pied_core.model.measurement import Measurement
from pied_core.model.result import CopyReport

# A copy is named if it counts for less than this part of what the middle one of the others does.
_NAMED_BELOW = 0.5
# It is called weak only if it falls short by this many errors, so few shots blame no sound copy.
_CLEARLY_WEAKER = 3.0


@dataclass(frozen=True)
class Pool:
    """The weighted mean of the copies, and what their differences showed."""

    measurement: Measurement
    spread: Floats | None = None
    """The error of each pooled mode, with the copies' disagreement. One copy has none."""
    reports: tuple[CopyReport, ...] = ()
    warnings: tuple[str, ...] = ()


def own_damping(measurement: Measurement, curve: Curve) -> Estimate:
    """The self-calibration of the measured curve, or of one that was extrapolated from it."""
    setup = measurement.setup
    if measurement.one_circuit:
        repeats = measurement.start_repeats if curve is measurement.curve else None
        return damping_at_start(curve, setup.mixed_level, repeats)
    return damping_of_mean(curve, setup.mixed_level, measurement.bounds.floor[0])


def pool_copies(measurement: Measurement, curves: Sequence[Curve]) -> Pool:
    """Pool the copies, judging each by its curve in `curves`: the measured or extrapolated one."""
    copies = measurement.copies
    if not copies:
        return Pool(measurement)
    modes = cosine_modes(np.array([curve.purity for curve in curves]))
    errors = np.array([stated_errors(curve, measurement.precision) for curve in curves])
    dampings = list(map(own_damping, copies, curves))
    weighing = weigh_copies(modes, errors, np.array(dampings)[:, 0], measurement.bounds)
    weights = weighing.weights

    repeats = [copy.start_repeats for copy in copies if copy.start_repeats is not None]
    pooled = replace(
        measurement,
        curves={s: _mean([copy.curves[s] for copy in copies], weights) for s in measurement.curves},
        start_repeats=_mean(repeats, weights) if repeats else None,
        copies=(),
    )
    measured = (own_damping(copy, copy.curve) for copy in copies)
    reports = tuple(
        CopyReport(damping=damping, error=error, weight=weight)
        for (damping, error), weight in zip(measured, weights, strict=True)
    )
    warnings = _warnings(weighing, dampings, measurement.usage.layout)
    return Pool(pooled, copy_spread(modes, errors, weights), reports, warnings)


def _mean(curves: Sequence[Curve], weights: Floats) -> Curve:
    batches = np.tensordot(weights, [curve.batches for curve in curves], axes=1)
    errors = [curve.error for curve in curves if curve.error is not None]
    error = np.sqrt(weights**2 @ np.square(errors)) if errors else None
    return Curve(curves[0].t, batches, error)


def _warnings(
    weighing: Weighing, dampings: Sequence[Estimate], layout: Sequence[Sequence[int]] | None
) -> tuple[str, ...]:
    warnings, worth = [], weighing.weights * weighing.signals
    for place, signal in enumerate(weighing.signals):
        if worth[place] >= _NAMED_BELOW * np.median(np.delete(worth, place)):
            continue
        usual = np.median(np.delete(weighing.signals, place))
        if weighing.roughness[place] ** -2 < _NAMED_BELOW:
            fault = f"its modes stray {weighing.roughness[place]:.1f} times as far as is usual"
        elif usual - signal > _CLEARLY_WEAKER * max(error for _, error in dampings):
            fault = f"it kept {signal:.0%} of the signal, where the others kept {usual:.0%}"
        else:
            continue
        qubits = f" (qubits {', '.join(map(str, layout[place]))})" if layout else ""
        warnings.append(
            f"Copy {place + 1} of {len(worth)}{qubits} was weighed down to "
            f"{weighing.weights[place]:.0%} of the curve: {fault}."
        )
    return tuple(warnings)
