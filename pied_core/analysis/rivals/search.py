"""Finding a nearby experiment that explains a curve decisively better than the stated one.

A curve that is read with the wrong times or registers is a good curve of another experiment. Its
errors pile up in single modes, where wider error bars do not cover them. But the right reading has
a far lower misfit. All evidence here is a difference of misfits, which is a log-likelihood ratio.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.curve import Curve
from pied_core.analysis.modes import cosine_modes, mode_errors
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.rivals.blind_misfit import AllowedModes, BlindFit
from pied_core.analysis.rivals.retiming import RetimedCurve
from pied_core.analysis.rivals.timings import Timing, distortions, slips
from pied_core.analysis.rivals.zoom import zoom_in
from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Floats, Integers

# docs/method.md gives the reasons for these thresholds, under "Rival explanations".
_LEAST_EVIDENCE = 5.0
_EVIDENCE_A_MODE = 0.25
_EVIDENCE_A_CHOICE = 1.5
_EVIDENCE_TO_CONTRADICT = 6.0
_HARMLESS_GAPS = 0.25
_TOO_NOISY = 1 / 4
_POOR_FIT, _POOR_FIT_FACTOR = 1 / 8, 3
# About this many other registers have an α_1 that lets them compete with the stated ones.
_DISTINCT_SETUPS = 5
# Noise only weakens a curve, so other registers that need more signal than this are no rival.
_MOST_SIGNAL = 1.1
# The Laplace distribution that fits normal errors best has 0.8 standard deviations as its scale.
_LAPLACE_SCALE = 0.8
# The modes under other times are computed to about this fraction of α_1.
_ACCURACY = 1e-3
# The smooth model misses a true revival by about 0.003 + 0.15·α_1. The miss counts like 7 modes.
_REVIVAL_ACCURACY, _REVIVAL_ROUGHNESS, _REVIVAL_WEIGHT = 0.003, 0.15, 7
# The right times keep the revival at π. A stretch or shift that misses it this many times as badly
# as the stated times is wrong, however well it fits the modes of a noisy curve.
_WORST_REVIVAL = 2
_SUSPECTS = 6


class Rival(NamedTuple):
    """A rival explanation in words, the evidence for it, and the evidence that is decisive."""

    description: str
    evidence: float
    needed: float


class RivalSearch:
    """Compares a curve as it is stated with its rival explanations.

    Args:
        curve: The measured purity.
        bounds: The floors and gaps of the stated experiment.
        width: The width of its peak at t = 0, from `peak_width`.
        signal: The fraction of the signal that the curve kept, by self-calibration.
        verdicts: The verdicts that the curve gives as it is stated, from n = 2.
    """

    def __init__(
        self, curve: Curve, bounds: Bounds, width: float, signal: float, verdicts: Sequence[Verdict]
    ) -> None:
        values, first_mode = curve.purity, bounds.floor[1]
        self._curve, self._bounds = RetimedCurve(values, bounds, width), bounds
        self._signal = max(signal, LEAST_DAMPING)
        self._verdicts = np.array(verdicts[: self._curve.count - 1])
        self._judged = slice(1, len(self._verdicts) + 1)
        shot_noise = 0.0 if curve.error is None else float(np.median(mode_errors(curve.error)))
        least_error = max(_LAPLACE_SCALE * shot_noise, _ACCURACY * first_mode)
        self._allowed = AllowedModes(bounds, self._curve.count, least_error)
        self._modes = self._curve.modes(self._curve.grid[None])[0]
        self._stated = self._allowed.fit(self._modes, self._signal)
        self._revival_error = math.hypot(
            # Half of the last entry's error is left after fitting the revival's height and level.
            0.0 if curve.error is None else curve.error[-1] / 2,
            self._stated.signal * (_REVIVAL_ACCURACY + _REVIVAL_ROUGHNESS * first_mode),
        )
        self._misfit = self._misfit_with_lower_start()

    def rivals(
        self, omega: float, times_assumed: bool, other_setups: Mapping[str, Bounds]
    ) -> Iterator[Rival]:
        """Yield the best rival of each kind, decisive or not, unless shot noise hides the modes.

        Args:
            omega: The stated ω.
            times_assumed: Whether only the order of the entries gave their times.
            other_setups: The bounds of other experiments to try, by the words that describe them.
        """
        curve, allowed = self._curve, self._allowed
        if allowed.least_error > _TOO_NOISY * self._signal * allowed.floor[0]:
            return
        timings = list(distortions(curve.grid, curve.count, omega))
        if times_assumed:
            timings += slips(curve.values, curve.count, self._suspects())
        yield from map(self._best_timing, timings)
        for description, bounds in other_setups.items():
            yield self._other_setup(description, bounds)

    def _best_timing(self, timing: Timing) -> Rival:
        """Return the best rival of one kind of mistake in the times."""
        curve, allowed = self._curve, self._allowed
        best = zoom_in(
            lambda *p: self._rough_misfit(timing.times(*p)),
            timing.axes,
            timing.halvings,
            len(self._curve.grid),
        )
        times = timing.times(*best[:, None, None])
        modes = curve.modes(times)[0]
        fit = allowed.fit(modes, self._signal)
        before, after = self._revival_misfit(np.vstack([curve.grid, times]))
        harmless = _HARMLESS_GAPS * fit.signal * allowed.gap
        moved = np.abs(modes - self._modes) > np.maximum(harmless, 2 * allowed.least_error)
        needed = self._needed(allowed, modes, fit, timing.count, curve.count)
        loses_revival = after - before > _REVIVAL_WEIGHT * math.log(_WORST_REVIVAL)
        if timing.gradual and (loses_revival or not moved[self._judged].any()):
            needed = math.inf
        return Rival(timing.describe(*best), self._misfit + before - fit.misfit - after, needed)

    def _other_setup(self, description: str, bounds: Bounds) -> Rival:
        """Return the rival that has the stated times, and other floors and gaps."""
        allowed = AllowedModes(bounds, self._curve.count, self._allowed.least_error)
        # Other registers imply another signal kept, which their α_1 gives.
        fit = allowed.fit(self._modes, np.clip(self._modes[0] / bounds.floor[1], LEAST_DAMPING, 1))
        needed = self._needed(allowed, self._modes, fit, _DISTINCT_SETUPS, len(self._verdicts))
        evidence = self._misfit - fit.misfit if fit.signal < _MOST_SIGNAL else 0.0
        return Rival(description, evidence, needed)

    def _needed(
        self, allowed: AllowedModes, modes: Floats, fit: BlindFit, rivals: float, changed: int
    ) -> float:
        """Return the evidence that is decisive for a rival.

        Args:
            allowed: The values that the modes may take under the rival.
            modes: The modes under the rival.
            fit: How well they fit those values.
            rivals: The number of rivals that this one is the best of.
            changed: The number of modes whose misfit the rival changes.
        """
        beyond_shots = 1 - (allowed.least_error / fit.error) ** 2
        needed = max(_LEAST_EVIDENCE, _EVIDENCE_A_MODE * changed * beyond_shots)
        needed += _EVIDENCE_A_CHOICE * math.log(rivals)
        if fit.error > _POOR_FIT * fit.signal * allowed.floor[0]:
            needed *= _POOR_FIT_FACTOR
        high = allowed.is_high(modes, fit.signal)
        crossed = high != self._allowed.is_high(self._modes, self._stated.signal)
        opposite = np.where(high, "prime", "composite")
        if (crossed[self._judged] & (self._verdicts == opposite[self._judged])).any():
            return min(needed, _EVIDENCE_TO_CONTRADICT, 2 * rivals)
        return needed

    def _rough_misfit(self, times: Floats) -> Floats:
        """Return a quick misfit for each row of `times`, good enough to find the best row."""
        modes, allowed = self._curve.modes(times), self._allowed
        by_first_mode = (modes[:, :1] / allowed.floor[0]).clip(self._signal / 2, 2 * self._signal)
        error = max(allowed.least_error, self._stated.error / 2)
        signals = (by_first_mode, self._signal, self._stated.signal)
        misfits = np.min([allowed.misfit(modes, signal, error) for signal in signals], axis=0)
        return np.asarray(misfits + self._revival_misfit(times))

    def _revival_misfit(self, times: Floats) -> Floats:
        miss = self._curve.revival_miss(times)
        return np.asarray(_REVIVAL_WEIGHT * np.log(np.hypot(miss, self._revival_error)))

    def _misfit_with_lower_start(self) -> float:
        """Return the misfit as stated, allowing for a first entry that is too high.

        A compiler may simplify the circuit for t = 0, which raises all modes by one constant.
        """
        values = self._curve.values
        excess = values[0] - values.mean() - self._stated.signal * (1 - self._bounds.floor[0])
        offsets = np.array([0.5, 1]) * excess / (len(values) - 1) if excess > 0 else ()
        fits = [self._allowed.fit(self._modes - offset, self._signal) for offset in offsets]
        return min([self._stated, *fits]).misfit

    def _suspects(self) -> Integers:
        """Return the highest entries, and those that the modes' misses point to most."""
        values = self._curve.values
        misses = self._bounds.distance(cosine_modes(values), self._stated.signal)
        misses[0] = 0
        blame = np.abs(np.fft.rfft(misses, 2 * (len(values) - 1)).real)
        return np.union1d(*(np.argsort(-each)[:_SUSPECTS] for each in (values, blame)))
