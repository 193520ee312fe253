"""One experiment on several backends: whether they agree, and how long each takes."""

import time
from collections.abc import Sequence, Sized
from itertools import combinations

import numpy as np

from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.evaluation.evaluate import evaluate
from pied_core.execution.runs import measure_unstored
from pied_core.model.measurement import Measurement
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.options import CompareOptions, ExecutionOptions, PlanOptions
from pied_core.planning.compilation import open_chosen, prepare
from pied_core.planning.design import design
from pied_core.plugins import derive_seed

_EXACT_TOLERANCE = 1e-9
_FALSE_ALARM = 1e-4
"""How often sampled backends that agree are said not to."""


class BackendScore(Record):
    name: str
    seconds: float
    """The time to compile and sweep, without importing the SDK."""
    max_difference: float
    """The largest difference of its purity from the first backend's."""
    reach: int


class Comparison(Output):
    """One experiment on several backends.

    Attributes:
        agree: Whether the purities differ by no more than shot noise or rounding explains.
        backends: The `name`, `seconds`, `max_difference` and `reach` of each.
        disagreements: Which backends disagree, and by how much.
        warnings: What a reader should know before relying on it.
    """

    agree: bool
    backends: tuple[BackendScore, ...]
    disagreements: tuple[str, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Summary:
        header = ("backend", "seconds", "max difference", "reach")
        rows = [
            (s.name, f"{s.seconds:.2f}", f"{s.max_difference:.1e}", str(s.reach))
            for s in self.backends
        ]
        return Summary(self.disagreements or ["The backends agree."], header, rows, self.warnings)


def compare_backends(
    limit: int | None, names: Sequence[str], options: CompareOptions
) -> Comparison:
    if isinstance(names, str) or not isinstance(names, Sized) or len(names) < 2:
        raise InputError("A comparison needs two backends or more: --backend A --backend B:DEVICE.")
    experiment, settings, notices = design(limit, PlanOptions.of(options.given()))
    each: list[PlanOptions] = []
    for place, name in enumerate(names):
        # With one seed, backends would draw the same counts and the test would see nothing.
        changes = {"backend": name, "seed": derive_seed(experiment.seed, place)}
        own = PlanOptions.of(options.given() | changes | {"shots": experiment.shots})
        if "remote" in open_chosen(own).abilities:
            raise InputError(f"{name} is paid for; use `pied run --out DIR` on it instead.")
        each.append(own)

    # All are compiled first, so that a refusal comes before any long sweep.
    compiled, seconds = [], []
    for own in each:
        began = time.perf_counter()
        compiled.append(prepare(limit, own))
        seconds.append(time.perf_counter() - began)
    measurements = []
    for place, prepared in enumerate(compiled):
        began = time.perf_counter()
        measurements.append(measure_unstored(prepared, ExecutionOptions()).measurement())
        seconds[place] += time.perf_counter() - began

    pairs = list(combinations(zip(names, measurements, strict=True), 2))
    disagreements = [
        f"{name} and {other_name} disagree: {reason}."
        for (name, one), (other_name, other) in pairs
        if (reason := _disagreement(one, other, _FALSE_ALARM / len(pairs)))
    ]
    scores = tuple(
        BackendScore(
            name=name,
            seconds=spent,
            max_difference=float(np.abs(_purities(measurement) - _purities(measurements[0])).max()),
            reach=evaluate(measurement, settings).reach,
        )
        for name, spent, measurement in zip(names, seconds, measurements, strict=True)
    )
    return Comparison(
        agree=not disagreements,
        backends=scores,
        disagreements=tuple(disagreements),
        warnings=tuple(notices),
    )


def _purities(measurement: Measurement) -> Floats:
    return np.concatenate([curve.purity for curve in measurement.curves.values()])


def _disagreement(one: Measurement, other: Measurement, false_alarm: float) -> str | None:
    first, second = _purities(one), _purities(other)
    if one.shots is None:
        # A purity is up to twice a probability.
        tolerance = max(_EXACT_TOLERANCE, 2 * (one.precision + other.precision))
        difference = np.abs(first - second).max()
        if difference > tolerance:
            return f"their purities differ by {difference:.2g}, past the tolerance {tolerance:.2g}"
        return None
    shots, miss = (
        one.shots * len(one.curve.batches) * (len(one.copies) or 1),
        PROTOCOLS[one.setup.protocol].miss_score,
    )
    hits, other_hits = (np.rint(shots * (purity - miss) / (1 - miss)) for purity in (first, second))
    chance = _chance_of_difference(hits, other_hits, shots)
    return (
        f"shot noise explains the difference with p = {chance:.1g}"
        if chance < false_alarm
        else None
    )


def _chance_of_difference(hits: Floats, other_hits: Floats, shots: int) -> float:
    """The least p of three tests, tripled: for scatter, for a shift, and for one bad point.

    Given a point's total hits, their split between two equal samples is hypergeometric. It is
    symmetric and has shorter tails than a normal variable, so few shots raise no false alarm.
    """
    from scipy.special import chdtrc, ndtr

    total = hits + other_hits
    variance = total * (2 * shots - total) / (2 * shots - 1)
    z = (hits - other_hits)[variance > 0] / np.sqrt(variance[variance > 0])
    if not len(z):
        return 1.0
    scatter = chdtrc(len(z), z @ z)
    shift = 2 * ndtr(-abs(z.sum()) / np.sqrt(len(z)))
    outlier = 2 * len(z) * ndtr(-np.abs(z).max())
    return float(3 * min(scatter, shift, outlier))
