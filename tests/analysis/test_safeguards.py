"""Each safeguard of a verdict, on a case that the others would let through."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pied_core as pied
from pied_core.analysis import Bounds, cosine_modes
from pied_core.analysis.assessment import assess
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.misfit import Misfit, fit_misfit
from pied_core.analysis.plausibility import objection
from pied_core.analysis.purity_curves import shot_error
from pied_core.analysis.spectrum import Spectrum
from pied_core.analysis.verdicts import spectrum_decisions
from pied_core.circuits import uniform_state
from support.curves import curve_of, ideal, times

BOUNDS = Bounds.of(uniform_state(8))


def assessed(purity, error=1e-9, bounds=BOUNDS, **changes):
    usual = {"noiseless": False, "precision": 1e-12, "quadrature": "trapezoid", "confidence": 0.99}
    return assess(curve_of(purity, error), bounds, expected_damping=1, **usual | changes)


def verdict_on_three(height, noise=0.01, damping=(1, 0)):
    """`height` and `noise` are in gaps, and `height` counts from the undamped floor."""
    modes, noises = BOUNDS.floor + height * BOUNDS.gap, noise * BOUNDS.gap
    spectrum = Spectrum(modes, noises, noises, Estimate(*damping))
    return spectrum_decisions(spectrum, BOUNDS, z=3, limit=3).verdicts[1]


def test_an_error_that_was_learned_from_five_modes_is_widened_as_students_t():
    bounds, x = Bounds.of(uniform_state(4)), 0.1 * times(9)
    purity = ideal(4, 9) + 0.004 * (np.cos(x) - np.cos(3 * x) - np.cos(5 * x))
    learned = fit_misfit(cosine_modes(purity), np.full(9, 5e-10), bounds, 1).excess
    widening = stats.t.isf(0.01 / 5, df=5) / stats.norm.isf(0.01 / 5)
    assert widening > 1.7
    assert assessed(purity, bounds=bounds).noise == pytest.approx(widening * learned, rel=0.05)


def test_noise_in_the_modes_that_must_be_empty_is_a_floor_for_the_errors():
    # These lie past the modes from which the misfit is learned.
    empty = np.arange(50, 119)
    purity = ideal(8, 120) + 5e-4 * (-1.0) ** empty @ np.cos(np.outer(empty, 0.1 * times(120)))
    assert assessed(ideal(8, 120)).noise.max() < 1e-5
    assert assessed(purity).noise.min() >= 5e-4


def test_a_claim_to_be_noiseless_is_checked():
    purity = ideal(8, 33) - 0.003 * np.cos(0.7 * times(33))
    assert assessed(ideal(8, 33), noiseless=True).noise.max() < 1e-8
    assert assessed(purity, noiseless=True).noise[7] > 3e-4


@pytest.mark.parametrize("noiseless", [True, False])
def test_the_error_of_simpsons_rule_is_in_the_errors(noiseless):
    exact = assessed(ideal(8, 33), noiseless=noiseless)
    simpson = assessed(ideal(8, 33), noiseless=noiseless, quadrature="simpson")
    miss = np.abs(simpson.modes - exact.modes)
    assert miss.max() > 10 * exact.noise.max()
    assert (simpson.noise >= miss).all()


def test_a_backends_rounding_is_in_the_errors():
    assert assessed(ideal(8, 33), noiseless=True, precision=1e-5).noise.min() >= 2e-5


def test_shots_that_all_agree_still_have_an_error():
    assert shot_error("echo", np.ones(1), 100) > 0.01


@pytest.mark.parametrize(
    ("height", "verdict"),
    [(0, "prime"), (1, "composite"), (4, "composite"), (0.2, "undecided"), (0.8, "undecided")],
)
def test_a_mode_must_fit_the_value_that_is_left(height, verdict):
    assert verdict_on_three(height) == verdict


def test_a_mode_far_below_the_floor_is_no_prime():
    assert verdict_on_three(-0.3) == "undecided"


def test_a_value_is_ruled_out_both_with_the_damping_and_without():
    # At this damping, a composite has fallen to where an undamped prime lies.
    damping = BOUNDS.floor[3] / (BOUNDS.floor + BOUNDS.gap)[3]
    assert verdict_on_three(0, damping=(damping, 0)) == "undecided"


@pytest.mark.parametrize("height", [0, 1])
def test_an_uncertain_damping_widens_the_errors(height):
    assert verdict_on_three(height, damping=(1, 0.3)) == "undecided"


def test_the_confidence_is_shared_among_all_the_numbers():
    result = pied.run(14, shots=300, seed=1)
    z = stats.norm.isf(0.01 / 13)
    for mode in result.modes:
        height, gap = (mode.alpha - mode.floor) / mode.error, mode.gap / mode.error
        assert (mode.verdict == "undecided") == ((height > z) == (gap - height > z))
    assert 0 < len(result.undecided) < 13


def changed(values, place, factor):
    values = values.copy()
    values[place] *= factor
    return values


PURITY = ideal(8, 33)
SOUND = {
    "purity": PURITY,
    "modes": cosine_modes(PURITY),
    "stated": np.full(33, 1e-4),
    "bounds": BOUNDS,
    "expected_damping": 1,
    "misfit": Misfit(Estimate(1), np.zeros(15)),
}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"expected_damping": 0.05}, "almost no signal"),
        ({"expected_damping": 1.5}, "too strong"),
        ({"purity": changed(PURITY, 0, 0.5)}, "its peak"),
        ({"modes": changed(SOUND["modes"], 1, 0.4)}, "its first mode"),
        ({"misfit": replace(SOUND["misfit"], excess=BOUNDS.floor / 2)}, "miss every allowed"),
        ({"purity": changed(PURITY, -1, 0.5)}, "does not revive"),
    ],
)
def test_each_sign_of_an_implausible_curve_is_enough_alone(change, complaint):
    assert objection(**SOUND) is None
    assert complaint in objection(**SOUND | change)
