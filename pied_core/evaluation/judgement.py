"""From a measurement to a verdict for each n, by the estimator that the settings choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pied_core.analysis.shortfall import Shortfall
from pied_core.analysis.verdicts import Decisions, Verdict
from pied_core.evaluation.advice import advise, diagnose
from pied_core.evaluation.purity_estimator import PurityAnalysis, analyse_purity, decide_by_purity
from pied_core.evaluation.rival_check import decisive_rival
from pied_core.evaluation.weighted_estimator import decide_by_weights
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings, EstimatorName

Estimator = Callable[[Measurement, AnalysisSettings, PurityAnalysis], Decisions]
"""A function that decides each n. It may make its own curves from `Measurement.counts`."""

ESTIMATORS: dict[EstimatorName, Estimator] = {
    "purity": decide_by_purity,
    "weighted": decide_by_weights,
}


@dataclass(frozen=True)
class Judgement:
    """The outcome of analysing a measurement.

    Attributes:
        purity: The mitigated purity, which is analysed whichever estimator decides.
        decisions: The verdicts for n = 2…N.
        shortfalls: For each of them that is undecided, why it is.
        warnings: What a reader should know before relying on them.
    """

    purity: PurityAnalysis
    decisions: Decisions
    shortfalls: list[Shortfall | None]
    warnings: tuple[str, ...]


def judge(measurement: Measurement, settings: AnalysisSettings) -> Judgement:
    """Decide for each n whether it is prime, composite or undecided.

    Args:
        measurement: The data.
        settings: The estimator, mitigation, rule and confidence.
    """
    settings.require_fit_for(measurement.setup, measurement.origin, list(measurement.curves))
    settings.require_grid(measurement.setup, measurement.limit, len(measurement.curve.t))
    purity = analyse_purity(measurement, settings)
    decisions = ESTIMATORS[settings.estimator](measurement, settings, purity)
    if rival := decisive_rival(measurement, _verdicts_at_scale_1(measurement, settings, purity)):
        objection = decisions.objection or "it looks like the curve of another experiment"
        decisions = replace(decisions, rival=rival, objection=objection)
        if settings.rule != "paper":
            decisions = decisions.rejected(objection)
    lacking = diagnose(decisions, purity.spectrum, measurement, settings)
    advice = advise(decisions, lacking, measurement, settings)
    return Judgement(purity, decisions, lacking, (*purity.warnings, *decisions.warnings, *advice))


def _verdicts_at_scale_1(
    measurement: Measurement, settings: AnalysisSettings, purity: PurityAnalysis
) -> Sequence[Verdict]:
    """Return the verdicts of the curve on which rivals are tried: the purity at noise scale 1.

    ZNE moves some modes across their gap. A rival that merely leaves such a mode where it was
    measured would seem to contradict the verdict from the extrapolated curve.
    """
    if settings.mitigation == "zne":
        settings = settings.model_copy(update={"mitigation": "self"})
        purity = analyse_purity(measurement, settings)
    return decide_by_purity(measurement, settings, purity).verdicts
