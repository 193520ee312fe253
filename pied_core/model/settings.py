"""The analysis settings, which say how a measurement is turned into verdicts on each n."""

from typing import Literal, Self

from pied_core.analysis.grid import fewest_points
from pied_core.analysis.modes import Quadrature
from pied_core.errors import InputError
from pied_core.limits import Confidence, Method, Rule
from pied_core.mitigation.zne import Extrapolation, require_scales
from pied_core.model.calibration import Calibration, calibrated_factor
from pied_core.model.measurement import Origin, Sampling
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup

EstimatorName = Literal["purity", "weighted"]


class AnalysisSettings(Record):
    """How a measurement is analysed. A stored run and a result each keep their own.

    Attributes:
        mitigation: The mitigation of the purity. `auto` is self-calibration if there is noise.
        calibration: The factors for CFE. They are copied here, so a stored run needs no other file.
        extrapolation: The function that ZNE fits to the noise scales.
        quadrature: The rule by which the purity's modes are integrated.
        confidence: The probability that no verdict in the list is wrong.
        rule: The decision rule. `spectrum` reads the Fourier modes alone; `paper`, the rule of
            arXiv:2605.28964, also tests divisibility.
        estimator: The quantity from which the verdicts are read.
        calibration_file: The value of `--calibration` that gives `calibration`, if there is one.
    """

    mitigation: Literal["auto", Method] = "auto"
    calibration: Calibration | None = None
    extrapolation: Extrapolation = "linear"
    quadrature: Quadrature = "trapezoid"
    confidence: Confidence = 0.99
    rule: Rule = "spectrum"
    estimator: EstimatorName = "purity"
    calibration_file: str | None = None

    @property
    def uses_calibration_points(self) -> bool:
        """Whether the analysis corrects for noise by dividing by the signal measured at t = 0."""
        return self.method(noiseless=False) == "self" or self.estimator == "weighted"

    @property
    def needs_purity(self) -> bool:
        """Whether a setting rules out the weighted estimator, since it works only on the purity.

        CFE, ZNE, `--rule paper` and Simpson's rule are such settings.
        """
        mitigates = self.mitigation in ("cfe", "zne")
        return mitigates or self.rule == "paper" or self.quadrature == "simpson"

    def for_new_run(self, setup: PhysicalSetup, *, lean: bool, noiseless: bool) -> Self:
        """Return these settings with the estimator that `--estimator auto` gives a new run.

        Args:
            setup: The registers, protocol, initial state and ω.
            lean: Whether the run has the preset `lean` or a budget.
            noiseless: Whether the backend has no noise other than shot noise.
        """
        wanted = (lean or self.method(noiseless) == "self") and not self.needs_purity
        weighted = wanted and not _why_not_weighted(setup)
        return self.model_copy(update={"estimator": "weighted" if weighted else "purity"})

    def confidence_for(self, sampling: Sampling) -> float:
        """Return the confidence that one analysis must reach.

        A run with a budget is analysed after each round of shots. The error rate 1 − confidence is
        divided among these analyses, so each must reach more than `confidence`.

        Args:
            sampling: How the data were taken, with this analysis's fraction of the error rate.
        """
        return self.confidence + (1 - self.confidence) * (1 - sampling.error_share)

    def method(self, noiseless: bool) -> Method:
        """Return the mitigation to apply, with `auto` resolved.

        Args:
            noiseless: Whether the backend has no noise other than shot noise.
        """
        if self.mitigation == "auto":
            return "none" if noiseless else "self"
        return self.mitigation

    def require_fit_for(self, setup: PhysicalSetup, origin: Origin, scales: list[float]) -> None:
        """Raise an `InputError` if these settings cannot analyse an experiment.

        A run calls this before it measures, so that no shots are spent in vain.

        Args:
            setup: The registers, protocol, initial state and ω.
            origin: The backend and device, which a calibration must match.
            scales: The noise scales.
        """
        if self.estimator == "weighted":
            if self.rule == "paper":
                raise InputError(
                    "--rule paper, the decision rule of arXiv:2605.28964, reads the purity; "
                    "pass --estimator purity."
                )
            if reason := _why_not_weighted(setup):
                raise InputError(f"The weighted estimator needs {reason}; pass --estimator purity.")
        if self.rule == "paper" and setup.states != "uniform":
            raise InputError(
                "--rule paper, the decision rule of arXiv:2605.28964, is for the uniform state; "
                "use --rule spectrum."
            )
        if self.rule == "paper" and setup.other_amplitudes:
            raise InputError(
                "--rule paper, the decision rule of arXiv:2605.28964, "
                f"is for equal registers, not {setup.registers}; "
                "use --rule spectrum."
            )
        if self.mitigation == "zne":
            require_scales(scales, self.extrapolation)
        if self.mitigation == "cfe":
            if self.calibration is None:
                raise InputError(
                    "CFE needs a calibration; pass --calibration FILE, from `pied calibrate`, "
                    "or --calibration paper."
                )
            calibrated_factor(self.calibration, setup, origin)

    def require_grid(self, setup: PhysicalSetup, limit: int, points: int) -> None:
        """Raise an `InputError` if the time grid aliases and these settings cannot allow for that.

        Args:
            setup: The registers, protocol, initial state and ω.
            limit: N, the largest number to decide.
            points: The number of times.
        """
        if points >= (fewest := fewest_points(*setup.dimensions, limit)):
            return
        needs = f"needs a grid that does not alias, of at least {fewest} points and not {points}"
        if self.rule == "paper":
            raise InputError(
                f"--rule paper, the decision rule of arXiv:2605.28964, {needs}; "
                "use --rule spectrum."
            )
        if self.estimator == "weighted":
            raise InputError(f"The weighted estimator {needs}; pass --estimator purity.")


def _why_not_weighted(setup: PhysicalSetup) -> str | None:
    """Return what the weighted estimator needs and this experiment lacks, if anything."""
    if setup.protocol != "echo":
        return f"the protocol echo, not {setup.protocol}"
    if len(set(setup.amplitudes)) > 1 or len(set(setup.other_amplitudes or ())) > 1:
        return "the uniform state"
    if setup.dimension > setup.dimensions[1]:
        return f"the smaller register first, and these are {setup.registers}"
    return None
