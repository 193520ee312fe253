"""A curve that another experiment explains decisively better decides nothing, and names it."""

import re

import numpy as np
import pytest

import pied_core as pied
from benchmarks.rivals import MISTAKES, honest_results, rival_named, verdicts_without_rivals
from pied_core.analysis import Bounds, cosine_modes, exact_purity
from pied_core.analysis.rivals.retiming import RetimedCurve, peak_width
from pied_core.analysis.rivals.search import RivalSearch
from pied_core.circuits import uniform_state
from support.brute_force import brute_purity, primes_up_to
from support.curves import curve_of, decided, ideal, times, wrong


def results_of(mistake, runs):
    return [MISTAKES[mistake].analyse(np.random.default_rng(seed)) for seed in range(runs)]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_gives_no_wrong_verdict_and_is_named(mistake):
    results = results_of(mistake, 3)
    named = [result for result in results if MISTAKES[mistake].words in rival_named(result)]
    # At d = 8, about half of all moves shift only entries that are nearly equal.
    assert len(named) >= (1 if mistake == "an entry out of place" else 2)
    assert all({mode.reason for mode in result.modes} == {"curve"} for result in named)
    assert [wrong(result) for result in results] == [[]] * 3


@pytest.mark.parametrize(
    "mistake", ["the last entry twice", "ω 2% higher, 120 points", "a run with angles 2% too large"]
)
def test_these_mistakes_give_wrong_verdicts_without_the_check(mistake):
    assert any(wrong(verdicts_without_rivals(result)) for result in results_of(mistake, 3))


@pytest.mark.parametrize(("dimension", "omega"), [(8, 0.102), (16, 0.0985), (32, 0.1003)])
def test_the_omega_that_fits_is_named(dimension, omega):
    curve = curve_of(ideal(dimension, dimension**2 // 2 + 1, omega), 1e-4)
    words = rival_named(pied.analyze(curve, dimension=dimension))
    named = float(re.search(r"ω were ([\d.]+) and not 0.1", words)[1])
    assert named - 0.1 == pytest.approx(omega - 0.1, rel=0.2)


@pytest.mark.parametrize("kind", ["list", "noisy"])
def test_honest_data_keep_their_verdicts(kind):
    results = list(honest_results(kind, 12))
    assert [rival_named(result) for result in results] == [""] * 12
    assert sum(map(decided, results)) > 100


@pytest.mark.parametrize(
    "options",
    [
        {"dimension": 32, "limit": 30, "shots": 38, "estimator": "weighted"},
        {"dimension": 32, "noise": 0.01, "shots": 10**6, "estimator": "weighted"},
    ],
    ids=["a purity lost in shot noise", "a purity biased by gate noise"],
)
def test_a_poor_purity_does_not_overrule_the_weighted_estimator(options):
    result = pied.run(**options, seed=0)
    assert rival_named(result) == ""
    assert decided(result) > len(result.modes) / 2


def test_a_stretch_too_small_to_matter_costs_no_verdict():
    result = pied.analyze(curve_of(ideal(8, 33, 0.10005), 1e-5), dimension=8)
    assert (result.undecided, wrong(result)) == ([], [])


def test_stated_times_and_declared_registers_are_not_questioned(tmp_path):
    doubled = ideal(16, 129)[[*range(70), *range(69, 129)]]
    assert "doubled" not in rival_named(pied.analyze(curve_of(doubled, 1e-4), dimension=16))
    unequal = pied.run(30, dimension=(8, 32), points=129, protocol="swap", exact=True).purity.raw
    rows = "".join(f"{t},{purity}\n" for t, purity in zip(times(129), unequal, strict=True))
    for header, named in (("", True), ("# dimension: 16\n", False)):
        (tmp_path / "curve.csv").write_text(f"{header}t,purity\n{rows}")
        result = pied.analyze(tmp_path / "curve.csv", dimension=16)
        assert ("--dimension 8x32" in rival_named(result)) == named


def test_the_check_does_not_know_which_numbers_are_prime():
    """A spectrum in which 11 has a composite's mode, and 10 a prime's, is as good as any."""
    x, gap = times(33) / 10, Bounds.of(uniform_state(8)).gap
    tenth = 8 * 6 * 3 / 8**4
    forged = ideal(8, 33) + 1.2 * gap[11] * np.cos(11 * x) - tenth * np.cos(10 * x)
    result = pied.analyze(curve_of(forged, 1e-3), dimension=8)
    assert result.primes == [2, 3, 5, 7, 10, 13]


@pytest.mark.parametrize("stretch", [0.98, 1.03])
def test_the_modes_at_the_true_times_are_those_of_the_state_vector(stretch):
    state, x = uniform_state(8), np.linspace(0, np.pi, 120)
    exact = cosine_modes(brute_purity(state, x, 1))[1:15]
    values = brute_purity(state, stretch * x, 1)
    curve = RetimedCurve(values, Bounds.of(state), peak_width(state, state))
    stated, true = np.abs(curve.modes(np.array([x, stretch * x]))[:, :14] - exact).max(axis=1)
    assert true < Bounds.of(state).narrowest_gap / 3 < stated / 2


def test_what_zne_corrects_is_not_taken_for_a_rival():
    """Gate noise leaves three modes of the measured curve undecided, and ZNE decides them."""
    result = pied.run(dimension=32, scales=[1, 3, 5], noise=0.005, exact=True, extrapolation="poly")
    assert (result.primes, result.undecided) == (primes_up_to(62), [])


def test_a_large_noisy_curve_gets_no_false_rival():
    """A tiny stretch can fit such modes better by chance, but it displaces the revival."""
    plan = pied.plan(214, dimension=(32, 256))
    t, random = np.array(plan.times), np.random.default_rng(1)
    states = uniform_state(32), uniform_state(256)
    exact = exact_purity(states[0], t, other=states[1])
    bounds, width = Bounds.of(*states, 214), peak_width(*states)
    verdicts = ["prime" if n in primes_up_to(214) else "composite" for n in range(2, 215)]
    # Each mode gets a shot noise of a fifth of α_1, which still decides most numbers.
    error = 0.2 * bounds.floor[1] * np.sqrt(len(t) / 2)
    for _ in range(15):
        curve = pied.Curve(t, exact + random.normal(0, error, len(t)), error)
        rivals = list(RivalSearch(curve, bounds, width, 1.0, verdicts).rivals(0.1, False, {}))
        assert rivals
        assert all(rival.evidence < rival.needed for rival in rivals)
