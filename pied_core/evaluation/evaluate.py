"""Putting a measurement and its verdicts together as a result."""

from pied_core.analysis.modes import cosine_modes
from pied_core.evaluation.judgement import judge
from pied_core.model.measurement import Measurement
from pied_core.model.result import Basis, Mode, Result
from pied_core.model.settings import AnalysisSettings


def evaluate(measurement: Measurement, settings: AnalysisSettings) -> Result:
    curve, bounds = measurement.curve, measurement.bounds
    judgement = judge(measurement, settings)
    raw, errors = cosine_modes(curve.purity, settings.quadrature), judgement.spectrum.errors
    return Result(
        **measurement.setup.model_dump(include={"dimension", "protocol", "state", "omega"}),
        **measurement.origin.model_dump(),
        **settings.model_dump(include={"confidence", "rule", "quadrature"}),
        points=len(curve.t),
        shots=measurement.shots,
        batches=len(curve.batches),
        total_shots=measurement.shots_spent(len(measurement.curves)),
        seed=measurement.seed,
        mitigation=judgement.mitigation,
        purity=judgement.purity,
        modes=tuple(
            Mode(
                n=n,
                raw=raw[n],
                alpha=judgement.spectrum.modes[n],
                error=errors[n],
                floor=bounds.floor[n],
                gap=bounds.gap[n],
                verdict=verdict,
            )
            for n, verdict in enumerate(judgement.verdicts, start=2)
        ),
        warnings=(*measurement.notices, *judgement.warnings),
        provenance=dict(measurement.provenance),
        dimensions=measurement.setup.dimensions,
        copies=len(measurement.copies) or 1,
        by_copy=judgement.by_copy,
        **measurement.usage.model_dump(exclude={"chip", "estimated_seconds"}),
        basis=Basis(measurement=measurement, settings=settings),
    )


def decides_all(settings: AnalysisSettings, measurement: Measurement) -> bool:
    return "undecided" not in judge(measurement, settings).verdicts
