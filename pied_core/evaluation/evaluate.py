"""Putting a measurement and its verdicts together as a result."""

from dataclasses import replace

from pied_core.analysis.modes import alias_of, cosine_modes
from pied_core.analysis.shortfall import Reason
from pied_core.evaluation.advice import shots_needed
from pied_core.evaluation.chip_signals import chip_signals
from pied_core.evaluation.judgement import judge
from pied_core.model.measurement import Measurement
from pied_core.model.repeating import repetition
from pied_core.model.result import Basis, Mode, Result
from pied_core.model.settings import AnalysisSettings

# A result that was decided by the purity keeps the count of every outcome only up to this many
# counts, about 200 kB of JSON. A stored run keeps them all in its folder.
_MOST_UNUSED_COUNTS = 2**17


def evaluate(measurement: Measurement, settings: AnalysisSettings) -> Result:
    """Analyse a measurement, and return the verdicts with all that they rest on.

    Args:
        measurement: The data.
        settings: The estimator, mitigation, rule and confidence.
    """
    curve, bounds = measurement.curve, measurement.bounds
    judgement = judge(measurement, settings)
    purity, decisions, counts = judgement.purity, judgement.decisions, measurement.counts
    errors = purity.spectrum.errors
    raw = cosine_modes(curve.purity, settings.quadrature)[alias_of(len(errors), len(curve.t))]
    signals = chip_signals(measurement, purity.by_copy)
    if settings.estimator == "purity" and counts and counts.sweep.size > _MOST_UNUSED_COUNTS:
        measurement = replace(measurement, counts=measurement.merged_counts())
    return Result(
        **measurement.setup.model_dump(
            include={"dimension", "protocol", "state", "state_b", "omega"}
        ),
        **measurement.origin.model_dump(),
        **settings.model_dump(include={"confidence", "rule", "quadrature", "estimator"}),
        points=len(curve.t),
        shots=measurement.sampling.shots,
        batches=len(curve.batches),
        total_shots=measurement.shots_spent(len(measurement.curves)),
        seed=measurement.sampling.seed,
        mitigation=purity.mitigation,
        purity=purity.record,
        modes=tuple(
            Mode(
                n=n,
                raw=raw[n],
                alpha=purity.spectrum.modes[n],
                error=errors[n],
                floor=bounds.floor[n],
                gap=bounds.gap[n],
                verdict=decisions.verdicts[n - 2],
                height=decisions.heights[n - 2],
                height_error=decisions.errors[n - 2],
                reason=shortfall.reason if shortfall else None,
                shots_needed=shots_needed(shortfall, measurement),
            )
            for n, shortfall in enumerate(judgement.shortfalls, start=2)
        ),
        critical_z=decisions.z,
        warnings=(*measurement.notices, *judgement.warnings),
        provenance=dict(measurement.provenance),
        dimensions=measurement.setup.dimensions,
        copies=len(measurement.copies) or 1,
        by_copy=purity.by_copy,
        signals=signals,
        **measurement.usage.model_dump(
            exclude={"chip", "estimated_seconds", "ran_on", "round_shots"}
        ),
        ran_on=measurement.ran_on,
        command=repetition(measurement, settings).command,
        basis=Basis(measurement=measurement, settings=settings),
    )


def undecided_reasons(settings: AnalysisSettings, measurement: Measurement) -> list[Reason]:
    """Return the reason for each undecided number, from which a budget decides whether to go on.

    Args:
        settings: The estimator, mitigation, rule and confidence.
        measurement: The data so far.
    """
    return [each.reason for each in judge(measurement, settings).shortfalls if each]
