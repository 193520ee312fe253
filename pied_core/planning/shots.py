"""Estimate the shots that decide each n, without knowing whether n is prime.

They follow from n's gap: the least difference between Fourier mode n of a prime and of a composite.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.grid import exact_limit
from pied_core.analysis.reshaping import expected_reshaping
from pied_core.analysis.verdicts import LEAST_GAP
from pied_core.analysis.weighted.shot_forecast import shots_for_sweep, usual_shots_for_sweep
from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.limits import MOST_SHOTS
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.plugins import Backend

# The factor on the shots of a noisy device whose errors are not known. Noise shrinks the signal,
# and the analysis widens the errors of a curve that fits the theory poorly.
NOISY_MARGIN = 2
# The factor where the loss of signal is predicted, so that only the widened errors remain to cover.
_WIDENING_MARGIN = 1.4
# However much noise is predicted to distort its modes, a copy counts for at least this fraction of
# its shots, since the prediction is pessimistic.
_LEAST_LEFT = 0.2
# The variance is higher near the curve's peaks, where some modes have most of their weight.
_UNEVEN_VARIANCE = 1.15
_SHOTS_WORTH_PLANNING = 10**9
# The planned shots cover the worst case, a mode that is measured halfway across the smallest gap.
# Modes usually lie nearer to their true values, and this fraction of the shots then decides them
# all.
USUAL_SHARE = 0.55


@dataclass(frozen=True)
class ShotForecast:
    """Predicts the shots that one choice of registers, state and protocol needs on one device.

    Attributes:
        setup: The registers, state and protocol.
        points: The number of times.
        settings: The estimator and the confidence.
        signals: For each copy of the circuit on a chip, the fraction of the ideal signal that is
            predicted to survive the noise. It is empty if the backend describes no chip.
        noiseless: Whether shot noise is the backend's only error.
    """

    setup: PhysicalSetup
    points: int
    settings: AnalysisSettings
    signals: Sequence[float]
    noiseless: bool

    def planned(self, limit: int) -> tuple[float, int]:
        """Return the shots at each point that decide every n up to `limit`, in the worst case.

        The second value counts the numbers that were left out, as in `purity_shots`.
        """
        if self.settings.estimator == "weighted":
            return self._weighted(shots_for_sweep, limit) / (self.points - 1), 0
        shots, out_of_reach = purity_shots(self.setup, limit, self.points, self.settings.confidence)
        return shots * self._purity_factor, out_of_reach

    def usual(self, limit: int) -> float:
        """Return the shots, over all times, that usually decide every n up to `limit`."""
        if self.settings.estimator == "weighted":
            return self._weighted(usual_shots_for_sweep, limit)
        return USUAL_SHARE * self.for_purity(limit) * (self.points - 1)

    def for_purity(self, limit: int) -> float:
        """Return the shots at each time point with which the purity decides every n to `limit`.

        No n is left out, even if it needs an unrealistic number of shots.
        """
        bounds = self.setup.bounds(limit, self.points)
        z = critical_z(self.settings.confidence, limit - 1)
        needed = _needed(self.setup, bounds, self.points, z)[: limit - 1]
        return float(needed.max()) * self._purity_factor

    def reach(self, shots: float, limit: int) -> int:
        """Return the largest n ≤ `limit` up to which `shots` in total usually decide all."""
        limit = min(aliased_numbers(self.setup, limit, self.points), default=limit + 1) - 1
        return 1 + bisect_right(range(2, limit + 1), shots, key=self.usual)

    def _weighted(self, forecast: Callable[..., float], limit: int) -> float:
        margin = 1 if self.signals or self.noiseless else NOISY_MARGIN
        dimensions, confidence = self.setup.dimensions, self.settings.confidence
        return margin * forecast(dimensions, limit, self.signals or [1], confidence)

    @property
    def _purity_factor(self) -> float:
        """How many of the backend's shots give the purity as precisely as one noiseless shot.

        A copy that keeps the fraction f of the signal is worth f² of a noiseless one. It is worth
        less if noise also shifts its modes: once they move by half a gap, more shots hardly help.
        """
        if not self.signals:
            return 1 if self.noiseless else NOISY_MARGIN
        kept = np.maximum(self.signals, 1e-4)
        left_for_shot_noise = np.maximum(1 - (2 * expected_reshaping(kept)) ** 2, _LEAST_LEFT)
        return _WIDENING_MARGIN / float(kept**2 @ left_for_shot_noise)


def with_estimator(
    settings: AnalysisSettings, sweep: Experiment, options: PlanOptions, backend: Backend
) -> AnalysisSettings:
    """Return the settings with the estimator that suits the experiment, unless the user chose."""
    # Only the purity has a bound on its aliasing.
    if options.estimator != "auto" or sweep.limit > exact_limit(
        sweep.points, *sweep.setup.dimensions
    ):
        return settings
    return settings.for_new_run(sweep.setup, lean=options.is_lean, noiseless=backend.noiseless)


def aliased_numbers(setup: PhysicalSetup, limit: int, points: int) -> list[int]:
    """Return the numbers up to `limit` that aliasing may leave undecided with `points` times."""
    is_resolved = setup.bounds(limit, points).is_resolved
    return [n for n in range(2, limit + 1) if not is_resolved[n]]


def purity_shots(
    setup: PhysicalSetup, limit: int, points: int, confidence: float
) -> tuple[int, int]:
    """Return the shots at each point with which the noiseless purity decides every n to `limit`.

    The second value counts the numbers that were left out, because the state gives them a gap too
    small for any realistic number of shots, or because the grid is too coarse for them.
    """
    z = critical_z(confidence, limit - 1)
    first, second = map(uniform_state, setup.dimensions)
    own, uniform = setup.bounds(limit, points), Bounds.of(first, second)
    shots, sensible = (_needed(setup, bounds, points, z)[: limit - 1] for bounds in (own, uniform))
    most = max(_SHOTS_WORTH_PLANNING, sensible.max())
    within_reach = shots[shots <= most]
    total = within_reach.max() if len(within_reach) else most
    left_out = (shots > most) | ~own.is_resolved[2 : limit + 1]
    return min(math.ceil(total), MOST_SHOTS // NOISY_MARGIN), int(left_out.sum())


def _needed(setup: PhysicalSetup, bounds: Bounds, points: int, z: float) -> Floats:
    """Return, for each n from 2 on, the shots at each point that make its gap 2z errors wide.

    The gap is the least difference between Fourier mode n of a prime and of a composite.

    Wherever the measured mode then falls, it rules out either a prime or a composite.
    """
    # The variance is concave in the purity, so its mean is at most its value at α_0.
    variance = _UNEVEN_VARIANCE * PROTOCOLS[setup.protocol].shot_variance(bounds.floor[:1])
    # Aliasing narrows a gap from both sides. No shots are added for one that it closes anyway.
    gaps = bounds.gap - 2 * bounds.aliasing * bounds.is_resolved
    error = np.maximum(gaps[2:], LEAST_GAP) / (2 * z)
    return np.asarray(2 * np.maximum(variance, 1e-3) / (points - 1) / error**2)
