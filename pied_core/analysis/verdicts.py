"""The default rule that decides whether each n is prime, composite or undecided.

The rule uses only the purity's Fourier modes, and never divides, factors or looks up n.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.spectrum import Spectrum
from pied_core.arrays import Booleans, Floats

Verdict = Literal["prime", "composite", "undecided"]

# A value is ruled out beyond z errors, which bounds the rate of wrong verdicts. It still fits
# within z + 2, so that a long list does not lose a verdict to a chance fluctuation.
FIT_MARGIN = 2.0
# Noise on one qubit spares the modes that do not involve it, so one prime can lose less signal than
# the other modes and rise above its floor. On harsh models α_2, which involves the fewest qubits,
# kept up to 0.7 of what the others lost. With a standard error of 0.2 of the loss, that worst case
# is 3.5 errors. Higher modes involve more qubits, so the error falls as √(2/n).
_UNEVEN_DAMPING = 0.2
# A gap below this is lost in rounding. Heights are measured in this unit then, to stay finite.
LEAST_GAP = 1e-100
_ERROR_TRIALS = 40


@dataclass(frozen=True, eq=False)
class Decisions:
    """What an estimator concludes, with one entry for each n from 2 to N.

    Unless there is an objection, `verdicts_from` gives the verdicts from the heights and errors.

    Attributes:
        verdicts: The verdict for each n.
        heights: How far each mode lies above its floor, in gaps: 0 is a prime's value, and a
            composite's is 1 or more.
        errors: The error of the height that the verdict used, in gaps.
        shot_errors: The part of `errors` that falls as 1/√shots. The rest adds in quadrature.
        z: The number of errors beyond which a value is ruled out.
        objection: Why the data cannot come from the stated experiment, if they cannot.
        warnings: Anything else that the estimator found worth saying.
        rival: Another experiment that explains the data decisively better, if there is one.
    """

    verdicts: list[Verdict]
    heights: Floats
    errors: Floats
    shot_errors: Floats
    z: float
    objection: str | None = None
    warnings: tuple[str, ...] = ()
    rival: str | None = None

    def rejected(self, objection: str | None) -> Self:
        """Return these decisions with every n undecided, if there is an objection.

        Args:
            objection: Why the data cannot be trusted, as a clause such as "it does not revive".
        """
        if not objection:
            return self
        return replace(self, verdicts=["undecided"] * len(self.verdicts), objection=objection)


def name_verdicts(prime: Booleans, composite: Booleans) -> list[Verdict]:
    """Return the verdict for each n. One that passes both tests, or neither, is undecided.

    Args:
        prime: Whether each n passes the test for a prime.
        composite: Whether it passes the test for a composite.
    """
    return [
        "undecided" if is_prime == is_composite else "prime" if is_prime else "composite"
        for is_prime, is_composite in zip(prime, composite, strict=True)
    ]


def verdicts_from(heights: Floats, errors: Floats, z: float) -> list[Verdict]:
    """Return the verdicts that a reader can check from the printed heights and errors.

    A prime lies more than z errors below 1, and within z + 2 errors of 0. A composite lies more
    than z errors above 0, and no more than z + 2 errors below 1.

    Args:
        heights: How far each mode lies above its floor, in gaps.
        errors: The error of each height.
        z: The number of errors beyond which a value is ruled out.
    """
    return name_verdicts(*_tests(heights, errors, z))


def spectrum_decisions(spectrum: Spectrum, bounds: Bounds, z: float, limit: int) -> Decisions:
    """Decide each n from the purity's spectrum.

    If mitigation has not restored the full signal, a value is ruled out only if that holds both
    for the full signal and for the signal that is left. Aliasing can only raise a mode, so it
    widens the range of a prime upward.

    Args:
        spectrum: The mitigated modes and their errors.
        bounds: The floors and gaps.
        z: The number of errors beyond which a value is ruled out.
        limit: N, the largest number to decide.
    """
    n = np.arange(2, limit + 1)
    modes, noise, floor, gap = spectrum.modes[n], spectrum.noise[n], bounds.floor[n], bounds.gap[n]
    damping, damping_error = spectrum.damping
    least, most = sorted((damping, 1.0))
    edge, aliasing = floor + gap, most * bounds.aliasing[n]
    spared = spectrum.lost * _UNEVEN_DAMPING * np.sqrt(2 / n)
    floor_error = np.hypot(noise, np.hypot(damping_error, spared) * floor)
    edge_error = np.hypot(noise, damping_error * edge)
    over_floor = (modes - most * floor - aliasing) / floor_error
    under_floor = (least * floor - modes) / floor_error
    under_edge = (least * edge - modes) / edge_error

    fit = z + FIT_MARGIN
    prime = (under_edge > z) & (over_floor <= fit) & (under_floor <= fit)
    composite = (over_floor > z) & (under_edge <= fit)
    verdicts = name_verdicts(prime, composite)

    # The allowances for unrestored signal and aliasing become part of the error that is reported.
    upward = floor_error + ((most - 1) * floor + aliasing) / z
    downward = edge_error + ((1 - least) * edge + np.clip(modes - floor, 0, aliasing)) / z
    widest = np.maximum(upward, downward)
    usual = np.select([prime == composite, prime], [widest, downward], upward)
    trials = np.concatenate([np.geomspace(usual, end, _ERROR_TRIALS) for end in (widest, noise)])
    for signal in (1.0, damping):
        unit = signal * np.maximum(gap, LEAST_GAP)
        heights = (modes - signal * floor) / unit
        errors = _errors_giving(verdicts, heights, trials / unit, z)
        if verdicts_from(heights, errors, z) == verdicts:
            break
    shot_errors = np.minimum(spectrum.shrinking[n] / unit, errors)
    decisions = Decisions(verdicts_from(heights, errors, z), heights, errors, shot_errors, z)
    if signal != 1 and not spectrum.objection:
        notice = (
            f"The modes have {signal:.0%} of their ideal size, so the heights are given "
            f"against floors and gaps that are scaled by {signal:.3f}. The modes are not changed."
        )
        decisions = replace(decisions, warnings=(notice,))
    return decisions.rejected(spectrum.objection)


def _errors_giving(verdicts: list[Verdict], heights: Floats, trials: Floats, z: float) -> Floats:
    """Return for each n the first trial error with which `verdicts_from` gives its verdict.

    The purity's rule has one error at the floor and another at the top of the gap, and a result
    shows only one. If no trial serves, the error returned is wide enough to decide nothing.
    """
    too_wide = np.maximum(np.abs(heights), np.abs(1 - heights)) * 1.01 / z
    trials = np.vstack([trials, np.maximum(too_wide, trials[0])])
    prime, composite = _tests(heights, trials, z)
    wanted = np.array(verdicts)
    agrees = ((prime & ~composite) == (wanted == "prime")) & (
        (composite & ~prime) == (wanted == "composite")
    )
    agrees[-1] = True
    return np.asarray(np.take_along_axis(trials, agrees.argmax(axis=0)[None], axis=0)[0])


def _tests(heights: Floats, errors: Floats, z: float) -> tuple[Booleans, Booleans]:
    """Return whether each height passes the test for a prime, and that for a composite."""
    far, near = z * errors, (z + FIT_MARGIN) * errors
    return (1 - heights > far) & (np.abs(heights) <= near), (heights > far) & (1 - heights <= near)
