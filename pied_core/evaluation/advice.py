"""Telling the user why numbers are undecided, and what would decide them."""

import math

import numpy as np

from pied_core.analysis.aliasing import fewest_usable_points
from pied_core.analysis.shortfall import Reason, Shortfall, expected_fixed_error, shortfalls
from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import LEAST_GAP, Decisions
from pied_core.arrays import Booleans
from pied_core.limits import MOST_SHOTS
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings
from pied_core.text import listed

# The checks of plausibility allow α_1 to be off by half, which is 4 errors at this shot noise.
_STARVED_ERROR = 1 / 8
# The uniform state's gaps are at least 0.007·α_1 at every size, so a smaller one is the state's.
_NARROW_GAP = 1e-3
_MOST_NUMBERS_NAMED = 8

_PAPER_RULE = (
    "The paper's rule tests divisibility by 2, 3 and √n, so its verdicts do not come from the data "
    "alone, and no confidence applies to them."
)


def diagnose(
    decisions: Decisions, spectrum: Spectrum, measurement: Measurement, settings: AnalysisSettings
) -> list[Shortfall | None]:
    """Return why each n from 2 on is undecided, or None where it is decided.

    Args:
        decisions: The verdicts, with their heights and errors.
        spectrum: The purity's modes, whose shot noise shows whether the curve can be checked.
        measurement: The data.
        settings: The mitigation and the quadrature.
    """
    bounds, sampling = measurement.bounds, measurement.sampling
    gaps, first_mode = bounds.gap[2 : measurement.limit + 1], bounds.floor[1]
    no_misfit = sampling.noiseless and settings.mitigation != "cfe"
    narrow = (gaps < _NARROW_GAP * first_mode) | no_misfit | _is_aliased(measurement)
    # The weighted estimator's errors already hold what it expects of gate noise.
    hidden = expected_fixed_error(spectrum, bounds) if settings.estimator == "purity" else 0
    expected = hidden / np.maximum(gaps, _NARROW_GAP * first_mode)
    aliasing = bounds.aliasing[2 : measurement.limit + 1] / np.maximum(gaps, LEAST_GAP)
    expected = np.hypot(expected, aliasing / decisions.z)
    starved = bool(spectrum.shrinking[1] > _STARVED_ERROR * first_mode * spectrum.damping.value)
    most_factor = MOST_SHOTS / (sampling.shots or 1)
    return shortfalls(decisions, expected, narrow, most_factor, starved=starved)


def shots_needed(shortfall: Shortfall | None, measurement: Measurement) -> int | None:
    """Return the total shots of a run that would decide a number, if that is known.

    Args:
        shortfall: Why the number is undecided.
        measurement: The data, whose shots are scaled up.
    """
    spent = measurement.shots_spent(len(measurement.curves))
    return (
        _rounded_up(spent * shortfall.factor) if spent and shortfall and shortfall.factor else None
    )


def advise(
    decisions: Decisions,
    lacking: list[Shortfall | None],
    measurement: Measurement,
    settings: AnalysisSettings,
) -> list[str]:
    """Return one warning for each reason why numbers are undecided.

    Args:
        decisions: The verdicts, and any objection to the curve.
        lacking: What `diagnose` returned.
        measurement: The data.
        settings: The estimator, mitigation, quadrature and rule.
    """
    warnings = []
    if decisions.objection:
        outcome = (
            "These verdicts mean nothing" if settings.rule == "paper" else "Nothing is decided"
        )
        warnings.append(f"{outcome}, because {_objection(decisions)}.")

    def numbers(reason: Reason) -> str:
        found = [n for n, each in enumerate(lacking, start=2) if each and each.reason == reason]
        return f"n = {listed(found, _MOST_NUMBERS_NAMED)}"

    reasons = {each.reason for each in lacking if each}
    if "shots" in reasons:
        factor = max(each.factor for each in lacking if each and each.factor)
        warnings.append(
            f"More shots would decide {numbers('shots')}: {_more(factor, measurement)}."
        )
    if "misfit" in reasons:
        warnings.append(
            f"More shots would not decide {numbers('misfit')}, because errors other than shot "
            f"noise are too large for the gap: {_less_misfit(measurement, settings)}."
        )
    if "gap" in reasons:
        narrow = [bool(each and each.reason == "gap") for each in lacking]
        is_aliased = _is_aliased(measurement)[narrow].any()
        cause = _too_few_points(measurement) if is_aliased else _narrow_gap(measurement, settings)
        warnings.append(f"More shots would not decide {numbers('gap')}, because {cause}.")
    return warnings + [_PAPER_RULE] * (settings.rule == "paper")


def _is_aliased(measurement: Measurement) -> Booleans:
    """Return, for each n from 2 to N, whether the time grid is too coarse for its gap."""
    return ~measurement.bounds.is_resolved[2 : measurement.limit + 1]


def _too_few_points(measurement: Measurement) -> str:
    setup = measurement.setup
    fewest = fewest_usable_points(setup.amplitudes, setup.other_amplitudes, measurement.limit)
    return (
        f"a grid of {len(measurement.curve.t)} points aliases high Fourier modes onto theirs: "
        f"use at least {fewest} points" + ", or check the dimension" * measurement.registers_assumed
    )


def _narrow_gap(measurement: Measurement, settings: AnalysisSettings) -> str:
    setup, simpson = measurement.setup, settings.quadrature == "simpson"
    cause = "the error of Simpson's rule" if simpson else "what can be resolved with this state"
    fixes = ["--quadrature trapezoid"] * simpson
    fixes += ["--state uniform"] * (setup.state != "uniform")
    fixes += ["--state-b uniform"] * (setup.state_b not in (None, "uniform"))
    return f"the gap is smaller than {cause}: use {' or '.join(fixes) or 'a larger --dimension'}"


def _objection(decisions: Decisions) -> str:
    checks = "Check the dimension, ω, protocol and state; if they are right, it is too noisy"
    fix = f"It fits decisively better with {decisions.rival}" if decisions.rival else checks
    return f"the model cannot explain the curve: {decisions.objection}. {fix}"


def _more(factor: float, measurement: Measurement) -> str:
    """Say how to get `factor` times the shots, with the flags that this kind of run accepts."""
    shots, spent = measurement.sampling.shots, measurement.shots_spent(len(measurement.curves))
    if not (shots and spent):
        return f"measure about {_rounded_up(10 * factor) / 10:,g} times as many"
    total, each = _rounded_up(factor * spent), _rounded_up(factor * shots)
    if measurement.sampling.error_share < 1:
        seconds = measurement.usage.qpu_seconds or measurement.usage.qpu_seconds_if_real
        budget = f"{_rounded_up(factor * seconds)}s" if seconds else f"{total}shots"
        return f"about {total:,} in all, so run or resume with --budget {budget}"
    if measurement.origin.backend:
        return f"about {total:,} in all, so run again with --shots {each}"
    return f"about {total:,} in all, so measure again with {each:,} where you had {shots:,}"


def _less_misfit(measurement: Measurement, settings: AnalysisSettings) -> str:
    """Say what would reduce the errors that shots cannot."""
    sampling, usage = measurement.sampling, measurement.usage
    if sampling.noiseless and settings.mitigation == "cfe":
        return "CFE has rescaled a curve that lost no signal, so leave out --calibration"
    if measurement.curve.error is None and not sampling.exact:
        return "pass --shots if you know them, since without them no error counts as shot noise"
    fixes = ["--twirl 32"] * bool(usage.layout and not usage.twirl)
    setup = measurement.setup
    has_all_outcomes = measurement.counts and measurement.counts.sweep.shape[-1] == setup.dimension
    can_be_weighted = setup.is_uniform_echo and not measurement.bounds.aliasing.any()
    if settings.estimator == "purity" and can_be_weighted and has_all_outcomes:
        fixes.append("--estimator weighted")
    if measurement.origin.backend and len(set(setup.dimensions)) == 1:
        fixes.append("--preset lean")
    return f"try {', '.join([*fixes, 'a smaller N'])} or a less noisy device"


def _rounded_up(amount: float) -> int:
    """Round up to two significant digits.

    >>> _rounded_up(12345.6), _rounded_up(7.2)
    (13000, 8)
    """
    unit = int(10 ** max(math.floor(math.log10(amount)) - 1, 0))
    return math.ceil(amount / unit) * unit
