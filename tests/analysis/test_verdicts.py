"""Verdicts come from the data, and are wrong no more often than the confidence allows."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.analysis import exact_modes
from pied_core.circuits import spin_coherent_state, uniform_state
from support.brute_force import brute_purity, primes_up_to
from support.curves import allowed_failures, correlated, curve_of, decided, ideal, times, wrong

GRIDS = [(4, 9), (4, 30), (8, 33), (8, 120), (16, 129), (16, 480)]
NONSENSE = {
    "flat": lambda random, curve: np.full_like(curve, random.uniform(0, 1)),
    "flat at the mean": lambda random, curve: random.normal(curve.mean(), 0.003, len(curve)),
    "zero": lambda random, curve: 0 * curve,
    "shuffled": lambda random, curve: random.permutation(curve),
    "shuffled after the start": lambda random, curve: np.r_[1, random.permutation(curve[1:])],
    "random": lambda random, curve: random.uniform(0, 1, len(curve)),
    "drifting": lambda random, curve: curve.mean() + 0.1 * correlated(random, len(curve), 0.99),
    "reversed": lambda random, curve: curve[::-1],
    "decaying": lambda random, curve: 0.1 + 0.9 * np.exp(-times(len(curve)) / random.uniform(1, 9)),
}


def assert_nothing_decided(result):
    assert decided(result) == 0
    assert result.reach == 1
    assert result.warnings


@pytest.mark.parametrize("limit", [2, 3, 6, 7, 30, 50, 126])
def test_a_default_run_decides_every_number(limit):
    result = pied.run(limit, seed=limit)
    assert (result.primes, result.undecided, result.reach) == (primes_up_to(limit), [], limit)


@pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])
def test_planned_shots_decide_everything_run_after_run(protocol):
    # At N = 14 the last mode is a composite that lies exactly one gap above its floor.
    results = [pied.run(14, protocol=protocol, seed=seed) for seed in range(60)]
    assert [result.reach for result in results] == [14] * 60
    assert not any(map(wrong, results))


@pytest.mark.parametrize(("dimension", "points"), GRIDS)
@pytest.mark.parametrize("kind", NONSENSE)
def test_nonsense_decides_nothing_and_says_why(dimension, points, kind):
    random = np.random.default_rng(points)
    for _ in range(3):
        curve = curve_of(NONSENSE[kind](random, ideal(dimension, points)))
        assert_nothing_decided(pied.analyze(curve, dimension=dimension))


@pytest.mark.parametrize(("real", "told"), [(16, 8), (16, 4), (8, 16), (8, 4), (4, 8), (32, 16)])
@pytest.mark.parametrize("damping", [1, 0.55])
def test_the_wrong_dimension_decides_nothing(real, told, damping):
    result = pied.analyze(curve_of(damping * ideal(real, 520)), dimension=told)
    assert_nothing_decided(result)
    assert "cannot explain" in result.warnings[0]


@pytest.mark.parametrize("protocol", ["echo", "swap"])
@pytest.mark.parametrize(("real", "told"), [("8x32", "8x16"), ("8x16", "8"), ("16x64", "16x32")])
def test_one_register_of_the_wrong_size_decides_nothing(real, told, protocol):
    purity = pied.run(dimension=real, protocol=protocol, shots=20_000, seed=1).purity
    curve = curve_of(np.array(purity.raw), np.array(purity.error))
    assert_nothing_decided(pied.analyze(curve, dimension=told, protocol=protocol))


def test_a_peak_that_is_high_because_its_circuit_was_shorter_still_decides():
    purity = 0.55 * ideal(8, 480)
    purity[0] = 0.98
    result = pied.analyze(curve_of(purity, 0.003), dimension=8)
    assert decided(result) >= 10
    assert wrong(result) == []


@pytest.mark.parametrize(("dimension", "points"), GRIDS)
@pytest.mark.parametrize("omega", [0.05, 0.08, 0.085, 0.125, 0.13, 0.15, 0.2])
def test_the_wrong_omega_decides_nothing(dimension, points, omega):
    curve = curve_of(ideal(dimension, points, omega))
    assert_nothing_decided(pied.analyze(curve, dimension=dimension))


@pytest.mark.parametrize("error", [0, 0.002])
def test_a_moved_mode_moves_the_verdicts(error):
    x, size = 0.1 * times(129), exact_modes(uniform_state(16))[21]
    purity = ideal(16, 129) + size * (np.cos(23 * x) - np.cos(21 * x))
    noisy = purity + error * np.random.default_rng(0).normal(size=129)
    result = pied.analyze(curve_of(noisy), dimension=16)
    assert result.primes == [2, 3, 5, 7, 11, 13, 17, 19, 21, 29]
    assert result.undecided == []


@pytest.mark.parametrize("confidence", [0.8, 0.99])
@pytest.mark.parametrize("protocol", ["echo", "swap"])
def test_runs_starved_of_shots_keep_the_confidence(protocol, confidence):
    results = [
        pied.run(14, protocol=protocol, shots=shots, seed=seed, confidence=confidence)
        for shots in (1, 10, 60, 300, 1500)
        for seed in range(shots, shots + 50)
    ]
    assert sum(map(bool, map(wrong, results))) <= allowed_failures(250, 1 - confidence)
    assert 0.1 < np.mean([decided(result) / 13 for result in results]) < 0.9


@pytest.mark.parametrize(("dimension", "points"), [(4, 30), (8, 120), (16, 480)])
def test_correlated_errors_past_the_shot_noise_keep_the_confidence(dimension, points):
    random, truth, shot_noise = np.random.default_rng(dimension), ideal(dimension, points), 0.0064
    results = []
    for correlation in (0.5, 0.9, 0.98):
        for size in [2, 4, 6] * 15:
            errors = random.normal(size=points) + size * correlated(random, points, correlation)
            curve = curve_of(0.6 * truth + shot_noise * errors, shot_noise)
            results.append(pied.analyze(curve, dimension=dimension))
    assert sum(map(bool, map(wrong, results))) <= allowed_failures(len(results), 0.01)
    assert np.mean([decided(result) for result in results]) > 1


def test_a_drifting_device_keeps_the_confidence():
    random, truth = np.random.default_rng(5), ideal(8, 120)
    dampings = (0.6 * (1 + 0.15 * correlated(random, 120, 0.95)) for _ in range(100))
    curves = (curve_of(damping * truth + random.normal(0, 0.01, 120)) for damping in dampings)
    results = [pied.analyze(curve, dimension=8) for curve in curves]
    assert sum(map(bool, map(wrong, results))) <= allowed_failures(100, 0.01)


def test_batches_that_disagree_widen_the_errors():
    bump = 0.02 * np.cos(1.1 * times(33))
    batches = ideal(8, 33) + np.outer([3, 0, 0], bump)
    mistaken = pied.analyze(curve_of(batches.mean(axis=0)), dimension=8)
    warned = pied.analyze(curve_of(batches), dimension=8)
    assert wrong(mistaken) == [11]
    assert wrong(warned) == []
    assert warned.purity.error == pytest.approx(np.abs(bump))


def test_simpsons_own_error_is_in_the_errors():
    result = pied.run(14, exact=True, points=34, quadrature="simpson")
    theory = exact_modes(uniform_state(8))
    assert max(abs(mode.alpha - theory[mode.n]) for mode in result.modes) > 1e-3
    assert all(abs(mode.alpha - theory[mode.n]) <= mode.error + 1e-12 for mode in result.modes)
    assert wrong(result) == []


def test_gaps_below_rounding_are_undecided_even_when_exact():
    result = pied.run(62, state="spin", exact=True)
    assert 62 in result.undecided
    assert result.reach >= 30
    assert wrong(result) == []


def test_a_spin_curve_is_read_with_its_own_floor():
    curve = curve_of(0.8 * brute_purity(spin_coherent_state(4), times(30)))
    assert pied.analyze(curve, dimension=4, state="spin").reach == 6
    assert wrong(pied.analyze(curve, dimension=4)) == []


@pytest.mark.parametrize("limit", [6, 14, 30, 62, 126])
def test_the_papers_rule_finds_the_primes_and_is_labelled(limit):
    result = pied.run(limit, exact=True, rule="paper")
    assert result.primes == primes_up_to(limit)
    assert "divisibility" in result.warnings[0]


def test_the_papers_rule_is_right_below_35_whatever_was_measured():
    result = pied.analyze(curve_of(np.zeros(513)), dimension=32, rule="paper")
    assert wrong(result) == [35, 55]
    assert "mean nothing" in result.warnings[0]
