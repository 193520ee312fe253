"""The modes of a curve with their errors: all that a verdict is drawn from."""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.estimate import Estimate
from pied_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Each mode is `damping` times the true one, give or take its `noise`.

    Attributes:
        modes: The measured α_n, from n = 0 to the last that is judged.
        noise: The standard error of each mode, apart from that of the damping.
        shrinking: The part of `noise` that falls as 1/√shots.
        damping: The one factor by which all modes fall short of the true ones.
        objection: Why no verdict may be drawn from this spectrum, if that is so.
        lost: The part of the signal that noise took, in the same scale as `damping`.
    """

    modes: Floats
    noise: Floats
    shrinking: Floats
    damping: Estimate
    objection: str | None = None
    lost: float = 0.0

    def rescaled(self, factor: Estimate) -> "Spectrum":
        """The spectrum after a mitigation has multiplied it by an uncertain factor."""
        damping, error = self.damping
        scaled = Estimate(
            factor.value * damping, float(np.hypot(factor.value * error, factor.error * damping))
        )
        modes, noise, shrinking = factor.value * np.array([self.modes, self.noise, self.shrinking])
        return Spectrum(modes, noise, shrinking, scaled, self.objection, factor.value * self.lost)

    @property
    def errors(self) -> Floats:
        """The whole error of each mode, with the damping that is left in it."""
        damping, error = self.damping
        relative = np.hypot(1 - damping, error) / damping
        return np.asarray(np.hypot(self.noise, relative * self.modes))
