"""From a measurement to a verdict for each n, by the estimator that the settings choose."""

from collections.abc import Callable
from dataclasses import dataclass

from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import Decisions
from pied_core.evaluation.purity_estimator import PurityAnalysis, analyse_purity, decide_by_purity
from pied_core.model.measurement import Measurement, Sampling
from pied_core.model.settings import AnalysisSettings, EstimatorName

Estimator = Callable[[Measurement, AnalysisSettings, PurityAnalysis], Decisions]
"""A function that decides each n. It may make its own curves from `Measurement.counts`."""

ESTIMATORS: dict[EstimatorName, Estimator] = {"purity": decide_by_purity}


@dataclass(frozen=True)
class Judgement:
    """The outcome of analysing a measurement.

    Attributes:
        purity: The mitigated purity, which is analysed whichever estimator decides.
        decisions: The verdicts for n = 2…N.
        warnings: What a reader should know before relying on them.
    """

    purity: PurityAnalysis
    decisions: Decisions
    warnings: tuple[str, ...]


def judge(measurement: Measurement, settings: AnalysisSettings) -> Judgement:
    """Decide for each n whether it is prime, composite or undecided.

    Args:
        measurement: The data.
        settings: The estimator, mitigation, rule and confidence.
    """
    settings.require_fit_for(measurement.setup, measurement.origin, list(measurement.curves))
    purity = analyse_purity(measurement, settings)
    decisions = ESTIMATORS[settings.estimator](measurement, settings, purity)
    explanations = _explanations(decisions, measurement.sampling, settings)
    return Judgement(purity, decisions, (*purity.warnings, *decisions.warnings, *explanations))


def raw_spectrum(measurement: Measurement, settings: AnalysisSettings) -> Spectrum:
    """Return the purity's modes with no mitigation.

    Args:
        measurement: The data.
        settings: The quadrature and the confidence.
    """
    return analyse_purity(measurement, settings.model_copy(update={"mitigation": "none"})).spectrum


def _explanations(
    decisions: Decisions, sampling: Sampling, settings: AnalysisSettings
) -> list[str]:
    explanations, verdicts = [], decisions.verdicts
    if decisions.objection:
        outcome = (
            "These verdicts mean nothing" if settings.rule == "paper" else "Nothing is decided"
        )
        explanations.append(
            f"{outcome}, because the model cannot explain the curve: {decisions.objection}. "
            "Check the dimension, ω, protocol and state; if they are right, it is too noisy."
        )
    elif "undecided" in verdicts:
        if sampling.noiseless and settings.mitigation == "cfe":
            cause = "CFE has rescaled a curve that lost no signal; leave out --calibration"
        elif sampling.exact and sampling.noiseless:
            cause = "the errors of rounding and quadrature hide their gaps"
        elif sampling.noiseless:
            cause = "their gaps are within the shot noise; more shots or batches would settle them"
        elif sampling.exact:
            cause = "the noise reshapes the modes by too much for their gaps"
        else:
            cause = "their errors, from shot noise and from the misfit, are too wide for their gaps"
        explanations.append(
            f"{verdicts.count('undecided')} of {len(verdicts)} are undecided: {cause}."
        )
    if settings.rule == "paper":
        explanations.append(
            "The paper's rule tests divisibility by 2, 3 and √n, so its verdicts do not come from "
            "the data alone, and no confidence applies to them."
        )
    return explanations
