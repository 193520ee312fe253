"""What a run on a noisy device can expect to decide, foreseen with no use of the primes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.copies import pooling_weights
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.reshaping import expected_reshaping
from pied_core.arrays import Booleans, Floats
from pied_core.circuits.protocols import PurityProtocol

# The error model cannot be sure that there is no misfit, so even on a sound curve it assigns about
# this many times the shot noise. On models of IBM's processors it gave 1.1 to 1.2 for narrow gaps.
_ERROR_PER_SHOT_NOISE = 1.15
# What it assigns for each unit by which the narrowest gap is reshaped. Those gave 0.8 to 1.6.
_ERROR_PER_RESHAPING = 1.3
# No processor runs this many shots, so the search for enough of them ends here.
_MOST_SHOTS = 1e15


@dataclass(frozen=True, eq=False)
class Outlook:
    """A forecast of the verdicts. Its `shots` are the processor's, over all points together.

    The number of points does not matter: more of them only divide the same shots more finely.

    Attributes:
        bounds: The floors and gaps, up to the last n that is wanted.
        protocol: How the purity is measured.
        dampings: The part of the signal that each copy is expected to keep.
    """

    bounds: Bounds
    protocol: PurityProtocol
    dampings: Sequence[float] = (1.0,)

    def error(self, shots: float) -> float:
        """The error that the verdict will assign to a rescaled mode."""
        return self._error(*self._noise_and_reshaping(shots))

    def decided(self, shots: float, z: float, luck: float) -> Booleans:
        """For each n from 2, whether `z` errors still fit in what is left of its gap.

        The mode is taken to stray towards the wrong side by `luck` times its shot noise.
        """
        noise, reshaping = self._noise_and_reshaping(shots)
        room = self.bounds.gap * (1 - reshaping) - luck * noise
        return np.asarray(room > z * self._error(noise, reshaping))[2:]

    def reach(self, shots: float, z: float, luck: float = 0.75) -> int:
        """The n up to which all are decided. With the default `luck`, about every other run is."""
        return 1 + int(np.cumprod(self.decided(shots, z, luck)).sum())

    def shots_to_decide(self, z: float, luck: float = 3.5) -> float:
        """The fewest shots that decide every n, or infinity if the noise reshapes them too much.

        With the default `luck`, nearly every run decides them all.
        """
        too_few, enough = 1.0, _MOST_SHOTS
        if not self.decided(enough, z, luck).all():
            return np.inf
        while enough > 1.01 * too_few:
            middle = (too_few * enough) ** 0.5
            works = self.decided(middle, z, luck).all()
            too_few, enough = (too_few, middle) if works else (middle, enough)
        return enough

    @cached_property
    def _dampings(self) -> Floats:
        return np.asarray(np.clip(self.dampings, LEAST_DAMPING, 1))

    @cached_property
    def _shot_variances(self) -> Floats:
        # The variance of a shot is concave in the purity, so its mean is at most its value at α_0.
        level = self.protocol.mixed_level(self.bounds.dimension)
        return self.protocol.shot_variance(level + self._dampings * (self.bounds.floor[0] - level))

    def _error(self, noise: float, reshaping: float) -> float:
        misfit = _ERROR_PER_RESHAPING * reshaping * self.bounds.narrowest_gap
        return float(np.hypot(_ERROR_PER_SHOT_NOISE * noise, misfit))

    def _noise_and_reshaping(self, shots: float) -> tuple[float, float]:
        """The shot noise of a rescaled mode, and its shift as a share of its gap."""
        dampings = self._dampings
        variances = 2 * self._shot_variances / shots
        weights = pooling_weights(dampings, variances, self.bounds.narrowest_gap)
        signal = weights @ dampings
        reshaping = (weights * dampings) @ expected_reshaping(dampings)
        return float(np.sqrt(weights**2 @ variances) / signal), float(reshaping / signal)
