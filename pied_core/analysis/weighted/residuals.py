"""The error of each curve beyond its shot noise, learned from its residuals with no factoring.

A divisor adds to a mode either its full step or nothing. Which of the two it added is read from the
data, and never from n. What is left once those steps are taken away is the residual.
It holds shot noise and every other error: distortion by gate noise, the scatter of a
finite number of twirls, coherent errors, and drift.
"""

from dataclasses import dataclass

import numpy as np

from pied_core.analysis.confidence import tail_matched
from pied_core.analysis.plausibility import LEAST_DAMPING
from pied_core.analysis.replicates import with_neighbours
from pied_core.analysis.weighted.divisor_curves import DivisorCurves
from pied_core.arrays import Floats

# The steps are read softly at first and then more sharply, as if the errors were of these sizes.
# Read sharply at once, a step could be credited to a divisor whose curve is merely similar.
_READING_ERRORS = np.geomspace(0.5, 0.1, 12)
# The trial sizes of the misfit span the shot noise by this factor or more on each side.
_TRIAL_SIZES, _TRIAL_SPAN = 48, 20
# The misfit may be the same at every n, or fall with n as it does for drift and lopsided readout,
# or rise with n as it does for a wrong coupling. These are the powers of n, and their priors.
_SLOPES, _SLOPE_PRIORS = np.array([0, -0.5, 1]), np.array([0.8, 0.1, 0.1])
# Before the data are seen, the misfit is expected to be within a factor of e of the usual one.
_LOG_PRIOR_WIDTH = 1.0
# A coherent error can spoil a short run of modes and spare the rest, so no error may be less than
# the residuals around it. Shot noise alone gives seven modes this many times its variance with a
# probability of 10⁻⁴, so that much is deducted first.
_CHANCE_VARIANCE = 4.3
# The usual misfit of a device that loses no signal at t = 0, and of a noiseless simulator. The
# second is too small to widen any error, unless the residuals contradict it.
_LEAST_MISFIT, _NOISELESS_MISFIT = 0.005, 1e-4
# The steps lose up to twice the usual misfit, which the calibration at t = 0 does not see. Where
# t = 0 may have had a shorter circuit, as in files, it can be off by a quarter.
_SCALE_DOUBT, _OTHER_CIRCUIT = 3.0, 0.25
# A register B of the wrong size changes the scale of the first curve twofold.
_SCALE_RANGE = (0.6, 1.35)
# With a larger misfit than this, a step cannot be told from a residual, so the residuals understate
# the misfit. Such a curve gets an error of a whole step. The curves of 1 and 2 rest on single
# qubits, which gate noise hardly distorts, so if it is one of those the data are rejected.
_MOST_MISFIT = 0.25


@dataclass(frozen=True, eq=False)
class CurveFit:
    """What the residuals say of each curve. Its rows are those of `DivisorCurves`.

    Attributes:
        scales: The size of each curve's steps, relative to what its calibration at t = 0 predicts.
        scale_errors: Their standard errors.
        errors: The error of each mode: shot noise and misfit, widened for the doubt in the misfit.
        shot_errors: The part of `errors` that falls as 1/√shots.
        misfits: The best estimate of the misfit alone, for each mode.
        best_signal: The largest fraction of its signal that any curve kept.
    """

    scales: Floats
    scale_errors: Floats
    errors: Floats
    shot_errors: Floats
    misfits: Floats
    best_signal: float

    def objection(self) -> str | None:
        """Return why these curves cannot come from the stated experiment, or None if they can."""
        if self.best_signal < LEAST_DAMPING:
            return "almost no signal is left in any measured qubit"
        # All modes of the first curve are known, since 1 divides every n.
        scale, slack = self.scales[0], 3 * self.scale_errors[0]
        if not _SCALE_RANGE[0] - slack <= scale <= _SCALE_RANGE[1] + slack:
            return f"its known modes are {scale:.2g} times as high as its peak at t = 0 implies"
        if (misfit := (self.misfits.mean(axis=1) / self.scales)[:2].max()) > _MOST_MISFIT:
            return f"its modes miss every allowed value by about {misfit:.0%} of a gap"
        return None


def usual_misfits(signals: Floats) -> Floats:
    """Return the misfit to expect of curves that kept these fractions of their signal.

    On models of IBM's processors and with depolarising noise, the root mean square residual was 0.1
    to 0.14 of −ln(signal), in units of the largest step.

    Args:
        signals: The fraction of its signal that each curve kept.
    """
    return np.asarray(-0.12 * np.log(np.minimum(signals, 1)))


def fit_curves(
    curves: DivisorCurves,
    count: int,
    z: float,
    *,
    stretch: float,
    noiseless: bool,
    one_circuit: bool,
) -> CurveFit:
    """Learn the scale and the errors of the first `count` curves.

    Args:
        curves: The modes and their shot noise.
        count: How many curves to fit, from the divisor 1.
        z: The number of errors at which the returned errors give the right tail probability.
        stretch: The fraction by which the time axis appears to be stretched.
        noiseless: Whether the backend claims that shot noise is the only error. It is checked.
        one_circuit: Whether the circuit at t = 0 was as noisy as the others.
    """
    usual = usual_misfits(curves.signals) + (_NOISELESS_MISFIT if noiseless else _LEAST_MISFIT)
    scale_doubts = np.hypot(
        curves.response_errors.diagonal(), _SCALE_DOUBT * usual if one_circuit else _OTHER_CIRCUIT
    )
    modes = curves.modes
    divisors, n = np.ogrid[1 : len(modes) + 1, : modes.shape[1]]
    # One number in k is a multiple of k. This prior is the same for every n from 2k on.
    priors = np.where((divisors > 1) & (n >= 2 * divisors), 1 / divisors, 0)
    chances, scales = _read_steps(curves, priors, scale_doubts)
    models, unread = _expected_modes(curves, chances)

    errors, misfits = np.zeros((2, count, modes.shape[1]))
    for row in range(count):
        # The curve's own divisor is put back, and both of its possibilities are weighed in full.
        chance, steps = chances[row], scales[row] * curves.steps[row]
        rest = modes[row] - scales[row] * models[row] + chance * steps
        others_unread = unread[row] - chance * (1 - chance) * curves.steps[row] ** 2
        squares = np.array([rest, rest - steps]) ** 2 + others_unread
        errors[row], misfits[row] = _learn_errors(
            squares, priors[row], curves.shot_errors[row], usual[row], z
        )
    fitted = slice(count)
    _, scale_errors = _scales(
        modes[fitted], models[fitted], unread[fitted], errors, scale_doubts[fitted]
    )
    shot_errors = errors / np.hypot(1, misfits / curves.shot_errors[fitted])
    unreadable = misfits.mean(axis=1) > _MOST_MISFIT * scales[fitted]
    errors[unreadable] = np.hypot(errors[unreadable], 1)
    if stretch:
        errors = np.hypot(errors, scales[fitted, None] * _leaks(models[fitted], stretch))
    best_signal = float(curves.signals.max())
    return CurveFit(scales[fitted], scale_errors, errors, shot_errors, misfits, best_signal)


def _read_steps(curves: DivisorCurves, priors: Floats, scale_doubts: Floats) -> tuple[Floats, ...]:
    """Return the probability that each divisor adds its step to each mode, and each curve's scale.

    Each divisor is read from its own curve, after the other divisors' steps are taken away.
    """
    modes, trivial, chances = curves.modes, curves.trivial, priors.copy()
    log_odds = np.log(np.maximum(priors, 1e-300) / (1 - priors))
    found, scales = trivial + chances * curves.steps, np.ones(len(modes))
    for reading_error in _READING_ERRORS:
        for row, steps in enumerate(curves.steps):
            rest = modes[row] / scales[row] - curves.responses[row] @ found + chances[row] * steps
            variance = (curves.shot_errors[row] / scales[row]) ** 2 + reading_error**2
            evidence = log_odds[row] + (rest - steps / 2) * steps / variance
            chances[row] = (1 + np.tanh(evidence / 2)) / 2
            found[row] = trivial[row] + chances[row] * steps
        noise = np.hypot(curves.shot_errors, reading_error)
        scales, _ = _scales(modes, *_expected_modes(curves, chances), noise, scale_doubts)
    return chances, scales


def _expected_modes(curves: DivisorCurves, chances: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance of the exact modes, given the probability of each step."""
    means = curves.responses @ (curves.trivial + chances * curves.steps)
    return means, curves.responses**2 @ (chances * (1 - chances) * curves.steps**2)


def _leaks(models: Floats, stretch: float) -> Floats:
    """Return how much a stretch of the time axis moves each mode, by leakage between the modes."""
    n = np.arange(models.shape[1])
    moved = (1 + stretch) * n[:, None]
    return np.asarray(models @ (np.sinc(moved - n) + np.sinc(moved + n)) - models)


def _scales(
    modes: Floats, models: Floats, unread: Floats, noise: Floats, doubts: Floats
) -> tuple[Floats, Floats]:
    """Fit one factor to each curve by least squares, with a normal prior around 1."""
    weights = noise[:, 1:] ** -2
    precision = (weights * (models**2 + unread)[:, 1:]).sum(axis=1)
    change = (weights * (modes * models)[:, 1:]).sum(axis=1) / precision - 1
    # The prior gives way to data that contradict it by more than 2 errors.
    total = precision + 1 / np.maximum(doubts**2, change**2 - 4 / precision)
    return (1 + change * precision / total).clip(0.01), total**-0.5


def _learn_errors(
    squares: Floats, priors: Floats, shot_errors: Floats, usual: float, z: float
) -> tuple[Floats, Floats]:
    """Weigh trial misfits by how well they explain one curve; return its errors and its misfit.

    `squares` holds the squared residuals without the curve's own step, and with it. The mode 0 has
    served to find the readout offsets, so it is not used.
    """
    noise = float(np.median(shot_errors))
    sizes = np.geomspace(min(noise, usual) / _TRIAL_SPAN, max(noise, 1) * 3, _TRIAL_SIZES)
    shapes = np.arange(len(shot_errors)).clip(1) ** _SLOPES[:, None]
    shapes /= np.sqrt(np.mean(shapes**2, axis=1, keepdims=True))
    trials = (sizes[:, None, None] * shapes).reshape(-1, len(shot_errors))
    sigma = np.hypot(shot_errors, trials)
    log_priors = np.log(np.maximum([1 - priors, priors], 1e-300))
    each = np.logaddexp(*(log_priors[:, None] - squares[:, None] / (2 * sigma**2))) - np.log(sigma)
    surprise = np.log(sizes / usual) / _LOG_PRIOR_WIDTH
    log_prior = np.log(_SLOPE_PRIORS) - surprise[:, None] ** 2 / 2
    log_weight = each[:, 1:].sum(axis=1) + log_prior.ravel()
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    kept = weight > 1e-15
    errors, misfits = tail_matched(sigma[kept], weight[kept], z), np.exp(weight @ np.log(trials))

    nearest = np.where(priors > 0, squares.min(axis=0), squares[0])
    nearest[0] = nearest[1]
    local = np.maximum(with_neighbours(nearest) - _CHANCE_VARIANCE * shot_errors**2, 0)
    extra = np.sqrt(np.maximum(local - misfits**2, 0))
    return np.hypot(errors, extra), np.hypot(misfits, extra)
