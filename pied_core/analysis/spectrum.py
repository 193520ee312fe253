"""The purity's modes and their errors, from which its verdicts are read."""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.estimate import Estimate
from pied_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Measured modes, each of which is `damping` times the exact one, give or take its `noise`.

    Attributes:
        modes: The measured α_n, from n = 0.
        noise: The standard error of each mode, not counting the error of `damping`.
        shrinking: The part of `noise` that falls as 1/√shots.
        damping: The fraction of the signal that the modes have. It is near 1 after mitigation.
        objection: Why the curve cannot come from the stated experiment, if it cannot.
        lost: The fraction of the signal that noise removed, multiplied by any mitigation factor.
    """

    modes: Floats
    noise: Floats
    shrinking: Floats
    damping: Estimate
    objection: str | None = None
    lost: float = 0.0

    def rescaled(self, factor: Estimate) -> "Spectrum":
        """Return the spectrum after a mitigation has multiplied it by a factor.

        Args:
            factor: The factor, with its standard error.
        """
        damping, error = self.damping
        scaled = Estimate(
            factor.value * damping, float(np.hypot(factor.value * error, factor.error * damping))
        )
        modes, noise, shrinking = factor.value * np.array([self.modes, self.noise, self.shrinking])
        return Spectrum(modes, noise, shrinking, scaled, self.objection, factor.value * self.lost)

    @property
    def errors(self) -> Floats:
        """The total error of each mode, including any signal that mitigation has not restored."""
        damping, error = self.damping
        relative = np.hypot(1 - damping, error) / damping
        return np.asarray(np.hypot(self.noise, relative * self.modes))
