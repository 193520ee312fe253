"""How badly a set of modes fits an experiment, measured without knowing which n are prime.

The misfit is a negative log-likelihood. Whatever n is, its mode lies on the floor or at least a gap
above it. α_1 is known, the modes past the highest frequency are 0, and none is negative.
"""

from typing import NamedTuple

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.rivals.zoom import zoom_in
from pied_core.arrays import Booleans, Floats

# Modes do not all keep quite the same fraction of the signal, so a floor is uncertain by 2%.
_FLOOR_ERROR = 0.02
# Self-calibration can be off by 25% on a processor. That is the prior for the signal kept.
_SIGNAL_PRIOR_WIDTH = 0.25
_LOG_SIGNALS = np.linspace(-0.6, 0.6, 13)
# Errors are equal in all modes (0), or fall off past as little as 1/6 of them (6), as from drift.
_FALLOFFS = np.array([0.0, 6.0])
# Three halvings fix the signal kept to about 1%, and the error to about 10%.
_ERROR_TRIALS, _HALVINGS = 8, 3


class BlindFit(NamedTuple):
    """The lowest misfit of some modes, and the signal kept and the error of α_1 that give it."""

    misfit: float
    signal: float
    error: float


class AllowedModes:
    """The values that the first `count` modes of an experiment may take, from n = 1.

    Args:
        bounds: The floors and gaps of the experiment.
        count: The number of modes.
        least_error: The smallest error that a mode can have, which is its shot noise.
    """

    def __init__(self, bounds: Bounds, count: int, least_error: float) -> None:
        self.least_error = least_error
        floor, gap, self._spread = (
            np.pad(each, (0, count))[1 : count + 1]
            for each in (bounds.floor, bounds.gap, bounds.aliasing / 2)
        )
        # A prime lies anywhere in the range that aliasing allows, so its middle is the floor.
        self.floor, self.gap = floor + self._spread, gap - self._spread
        self.gap[0] = self.gap[bounds.first_empty_mode - 1 :] = np.inf

    def misfit(self, modes: Floats, signal: Floats | float, error: Floats | float) -> Floats:
        """Return the misfit of each row of `modes`, for a given signal kept and error.

        The errors follow a Laplace distribution, so that no single mode dominates. A composite's
        excess over the gap is exponential with the mean α_1, the size of one pair of factors.
        """
        error = np.hypot(error, signal * (_FLOOR_ERROR * self.floor + self._spread))
        rise = signal * self.floor[0]
        over_floor = modes - signal * self.floor
        over_edge = over_floor - signal * self.gap
        as_prime = np.abs(over_floor) / error + np.log(2 * error)
        as_composite = np.maximum(-over_edge / error, over_edge / rise) + np.log(rise + error)
        return np.asarray(np.minimum(as_prime, as_composite).sum(axis=-1))

    def is_high(self, modes: Floats, signal: float) -> Booleans:
        """Return whether each mode is nearer to a composite's value than to a prime's."""
        return modes > signal * (self.floor + self.gap / 2)

    def fit(self, modes: Floats, expected_signal: float) -> BlindFit:
        """Return the lowest misfit over the signal kept, and over the size and shape of errors."""
        place = np.arange(len(modes)) / len(modes)

        def cost(log_signal: Floats, log_excess: Floats, falloff: Floats) -> Floats:
            error = np.hypot(self.least_error, np.exp(log_excess) / np.hypot(1, falloff * place))
            prior = 0.5 * (log_signal[:, 0] / _SIGNAL_PRIOR_WIDTH) ** 2
            return self.misfit(modes, expected_signal * np.exp(log_signal), error) + prior

        low, high = np.log([self.least_error / 3, max(self.floor[0], self.least_error)])
        axes = (_LOG_SIGNALS, np.linspace(low, high, _ERROR_TRIALS), _FALLOFFS)
        best = zoom_in(cost, axes, _HALVINGS)
        signal, excess = np.exp(best[:2])
        misfit = cost(*best[:, None, None])[0]
        return BlindFit(misfit, expected_signal * signal, np.hypot(self.least_error, excess))
