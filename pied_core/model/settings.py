"""The choices that turn a measurement into verdicts."""

from typing import Literal

from pied_core.analysis.modes import Quadrature
from pied_core.errors import InputError
from pied_core.limits import Confidence, Method, Rule
from pied_core.mitigation.zne import Extrapolation, require_scales
from pied_core.model.calibration import Calibration, calibrated_factor
from pied_core.model.measurement import Origin
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup


class AnalysisSettings(Record):
    mitigation: Literal["auto", Method] = "auto"
    calibration: Calibration | None = None
    """Held whole, so that a stored run does not depend on another file."""
    extrapolation: Extrapolation = "linear"
    quadrature: Quadrature = "trapezoid"
    confidence: Confidence = 0.99
    rule: Rule = "spectrum"

    def method(self, noiseless: bool) -> Method:
        if self.mitigation == "auto":
            return "none" if noiseless else "self"
        return self.mitigation

    def require_fit_for(self, setup: PhysicalSetup, origin: Origin, scales: list[float]) -> None:
        """Refuse now what the analysis would refuse after the shots were spent."""
        if self.rule == "paper" and setup.state != "uniform":
            raise InputError("The paper's rule is for the uniform state; use --rule spectrum.")
        if self.rule == "paper" and setup.other_amplitudes:
            raise InputError(
                f"The paper's rule is for equal registers, not {setup.registers}; "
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
