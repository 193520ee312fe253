"""The weighted estimator, on outcomes computed from the state vector and then spoiled."""

from functools import cache, reduce

import numpy as np
import pytest
from scipy.linalg import hadamard

import pied_core as pied
from pied_core.analysis.grid import fewest_points
from pied_core.analysis.outcome_counts import OutcomeCounts
from pied_core.analysis.weighted.divisor_curves import divisor_curves
from pied_core.analysis.weighted.masks import qubit_signals, shift_shares, sweep_and_start
from pied_core.analysis.weighted.shot_forecast import shots_for_sweep
from pied_core.choices import choose_setup
from pied_core.evaluation.weighted_estimator import decide_by_weights
from pied_core.model.measurement import Measurement, Origin, Sampling
from pied_core.model.settings import AnalysisSettings
from pied_core.options import SetupOptions
from support.brute_force import is_prime

A, B, N = 8, 32, 30
X = np.linspace(0, np.pi, fewest_points(A, B, N))
TRUTH = ["prime" if is_prime(n) else "composite" for n in range(2, N + 1)]


@cache
def echo(first=A, second=B, limit=N, stretch=0.0):
    """The outcome probabilities, by time and outcome, from the state of A, B and B′."""
    x = np.linspace(0, np.pi * (1 + stretch), fewest_points(first, second, limit))
    a, b, fresh = np.ogrid[1 : first + 1, 1 : second + 1, 1 : second + 1]
    energies = (a * (b - fresh)).reshape(first, -1)
    states = (hadamard(first) @ np.exp(-1j * angle * energies) for angle in x)
    return np.array([(np.abs(state) ** 2).sum(axis=1) for state in states]) / (first * second) ** 2


def counts_of(*copies, shots=None, seed=0):
    table = np.stack(copies, axis=1).clip(0)
    table /= table.sum(axis=-1, keepdims=True)
    if shots:
        table = np.random.default_rng(seed).multinomial(shots, table)
    return OutcomeCounts((1.0,), table[None, None], table[:0])


def decide(*copies, shots=None, seed=0, confidence=0.99):
    setup = choose_setup(SetupOptions(dimension=(A, B)), "echo")[0]
    sampling = Sampling(shots=shots, exact=shots is None, one_circuit=True)
    measurement = Measurement(
        setup, Origin(), N, sampling, counts_of(*copies, shots=shots, seed=seed)
    )
    return decide_by_weights(measurement, AnalysisSettings(confidence=confidence), None)


def wrong(decisions):
    pairs = enumerate(zip(decisions.verdicts, TRUTH, strict=True), start=2)
    return [n for n, (verdict, truth) in pairs if verdict not in (truth, "undecided")]


def exact_curves(first, second, limit):
    frequencies = sweep_and_start(counts_of(echo(first, second, limit)), exact=True)
    return divisor_curves(*frequencies, np.ones(1), second, limit, precision=0)


def misread(probabilities, *flips):
    """`flips` holds, for each bit from the highest, P(0 is read as 1) and P(1 is read as 0)."""
    matrices = [[[1 - up, up], [down, 1 - down]] for up, down in flips]
    return probabilities @ reduce(np.kron, matrices)


def with_step(divisor, n, size):
    """The ideal echo, mixed with noise, with `size` times the step of `divisor` added at n."""
    step = size * 2 * (B - n / divisor) / B**2 * np.cos(n * X)
    change = np.outer(step, shift_shares(A)[:, divisor]) @ hadamard(A) / A
    return 0.8 * (echo() + change) + 0.2 / A


@pytest.mark.parametrize(
    ("registers", "limit", "expected"),
    [((4, 4), 6, [0, 0, 1, 0]), ((4, 8), 14, [0, 0, 0.625, 0.375])],
)
def test_the_weights_are_those_that_minimise_the_noise_for_unit_gaps(registers, limit, expected):
    """At these sizes no two divisors share a mask, so the curves add up to the best single one."""
    curves, rows = exact_curves(*registers, limit), slice(1, int(limit**0.5))
    response = (curves.responses[rows] / curves.steps[rows, limit, None]).sum(axis=0)
    weights = np.linalg.solve(shift_shares(4)[1:, 1:].T, response)
    assert [0, *weights / weights.sum()] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("first", "second", "limit"), [(4, 4, 6), (4, 8, 14), (A, B, N)])
def test_the_modes_of_the_state_vector_are_sums_over_the_true_divisors(first, second, limit):
    curves = exact_curves(first, second, limit)
    for n in range(1, limit + 1):
        steps = [max(1 - n / j / second, 0) * (n % j == 0) for j in range(1, first)]
        assert curves.modes[:, n] == pytest.approx(curves.responses @ steps, abs=1e-11)


def test_a_prime_has_the_height_0_and_the_lowest_composite_1():
    heights, primes = decide(echo()).heights, np.array(TRUTH) == "prime"
    assert heights[primes] == pytest.approx(0, abs=1e-9)
    assert heights[25 - 2] == pytest.approx(1)


def test_the_verdicts_follow_the_data_and_not_the_arithmetic():
    assert wrong(decide(with_step(5, 25, -1))) == [25]
    assert wrong(decide(with_step(3, 23, 1))) == [23]


def test_a_mode_halfway_up_its_gap_is_undecided_and_a_small_miss_is_harmless():
    assert decide(with_step(5, 29, 0.5)).verdicts[29 - 2] == "undecided"
    assert decide(with_step(2, 3, 0.1), shots=10**8).verdicts == TRUTH


def test_a_run_of_spurious_modes_widens_the_errors_around_it():
    sizes = {5: 0.35, 7: 0.3, 9: 0.35, 11: 0.65, 13: 0.3}
    spoiled = sum(with_step(2, n, len(sizes) * size) for n, size in sizes.items()) / len(sizes)
    decisions = decide(spoiled, shots=10**6)
    assert wrong(decisions) == []
    assert decisions.verdicts[19 - 2] == "prime"


def test_uneven_and_lopsided_readout_is_undone_exactly():
    spoiled = misread(echo(), (0.01, 0.3), (0.1, 0.02), (0, 0.15))
    assert decide(spoiled).heights[np.array(TRUTH) == "prime"] == pytest.approx(0, abs=1e-7)
    signals, errors = qubit_signals(counts_of(spoiled), B, exact=True)
    assert signals[0] == pytest.approx([0.69, 0.88, 0.85])
    assert not errors.any()


def test_the_order_of_the_bits_is_found_from_the_data():
    decisions = decide(echo()[:, [0, 4, 2, 6, 1, 5, 3, 7]], shots=2000)
    assert decisions.verdicts == TRUTH
    assert "values 1, 2, 4, from left to right" in decisions.warnings[0]
    assert not any(decide(echo(), shots=2, seed=seed).warnings for seed in range(10))


@pytest.mark.parametrize("stretch", [0.01, 0.03, 0.08, -0.03])
@pytest.mark.parametrize("shots", [30, 300, 10**6])
def test_a_stretched_time_axis_gives_no_wrong_verdict(stretch, shots):
    runs = [decide(echo(stretch=stretch), shots=shots, seed=seed) for seed in range(3)]
    assert not any(map(wrong, runs))
    assert all(bool(run.objection) == (stretch != 0.01) for run in runs)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda p: np.full_like(p, 1 / A),
        lambda p: misread(p, (0, 1), (0, 1), (0, 1)),
        lambda p: misread(p, (0, 0), (0, 1), (0, 0)),
        lambda p: np.vstack([p[:1], np.random.default_rng(0).permutation(p[1:])]),
        lambda p: np.vstack([p[:1], 0.2 * p[1:] + 0.8 / A]),
    ],
    ids=["mixed", "all stuck", "one bit stuck", "shuffled", "clean only at t = 0"],
)
def test_data_that_are_no_echo_decide_nothing(spoil):
    decisions = decide(spoil(echo()), shots=3000)
    assert decisions.objection
    assert set(decisions.verdicts) == {"undecided"}


def test_steps_that_are_weaker_than_the_calibration_says_are_rescaled():
    """An error that grows with a gate's angle spares the circuit at t = 0."""
    weak = np.vstack([echo()[:1], 0.75 * echo()[1:] + 0.25 / A])
    assert decide(weak, shots=10**5).verdicts == TRUTH


def test_a_copy_with_a_stuck_qubit_costs_no_verdict():
    stuck = misread(echo(), (0, 1), (0, 0), (0, 0))
    assert decide(echo(), stuck, echo(), shots=1000).verdicts == TRUTH


@pytest.mark.parametrize(("faulty", "copies"), [(1, 2), (1, 3), (2, 4)])
def test_copies_that_disagree_on_one_mode_give_no_wrong_verdict(faulty, copies):
    tables = [with_step(3, 23, size=1.2 * (copy < faulty)) for copy in range(copies)]
    decisions = decide(*tables, shots=20_000)
    assert wrong(decisions) == []
    assert decisions.verdicts.count("undecided") <= 1


def test_one_faulty_copy_among_four_is_outvoted():
    tables = [with_step(3, 23, size) for size in (3, 0, 0, 0)]
    assert decide(*tables, shots=20_000).verdicts == TRUTH


def test_the_forecast_is_enough_and_a_quarter_of_it_is_not():
    shots = round(shots_for_sweep((A, B), N, [1], 0.99) / len(X))
    ample, starved = (
        [decide(echo(), shots=each, seed=seed).verdicts == TRUTH for seed in range(10)]
        for each in (shots, shots // 4)
    )
    assert sum(ample) >= 9
    assert sum(starved) <= 3


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "purity"),
        ({"noise": 0.01}, "weighted"),
        ({"preset": "lean"}, "weighted"),
        ({"noise": 0.01, "estimator": "purity"}, "purity"),
        ({"estimator": "weighted"}, "weighted"),
        ({"noise": 0.01, "mitigation": "none"}, "purity"),
        ({"noise": 0.01, "mitigation": "zne"}, "purity"),
        ({"noise": 0.01, "protocol": "bell"}, "purity"),
        ({"noise": 0.01, "state": "spin"}, "purity"),
        ({"noise": 0.01, "rule": "paper"}, "purity"),
        ({"noise": 0.01, "dimension": "8x4"}, "purity"),
    ],
    ids=str,
)
def test_the_default_estimator(options, expected):
    assert pied.run(6, seed=1, **options).estimator == expected


def test_a_stored_run_keeps_its_estimator_unless_told(tmp_path):
    weighted = pied.run(14, noise=0.01, seed=1, out=tmp_path / "weighted")
    purity = pied.run(14, noise=0.01, seed=1, out=tmp_path / "purity", estimator="purity")
    assert weighted.purity == purity.purity
    assert weighted.modes != purity.modes
    assert pied.analyze(tmp_path / "weighted").modes == weighted.modes
    assert pied.analyze(tmp_path / "purity", estimator="auto").modes == purity.modes
    assert pied.analyze(tmp_path / "purity", estimator="weighted").modes == weighted.modes
    assert pied.analyze(weighted, estimator="purity").modes == purity.modes
    assert pied.analyze(weighted, rule="paper").estimator == "purity"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"protocol": "swap"}, "needs the protocol echo"),
        ({"state": "spin"}, "needs the uniform state"),
        ({"dimension": "8x4"}, "smaller register first"),
        ({"rule": "paper"}, "reads the purity"),
    ],
)
def test_a_run_that_cannot_be_weighted_is_refused_when_it_is_planned(options, cause):
    with pytest.raises(pied.InputError, match=cause):
        pied.plan(6, estimator="weighted", **options)


def test_a_purity_curve_cannot_be_weighted():
    curve = pied.run(6, seed=1).measurement.curve
    with pytest.raises(pied.InputError, match="count of every outcome"):
        pied.analyze(curve, dimension=4, protocol="echo", estimator="weighted")


def test_a_mitigation_that_the_verdicts_do_not_use_is_named():
    run = pied.run(6, noise=0.01, scales=[1, 3], seed=1)
    assert not any("only the purity" in text for text in run.warnings)
    warnings = pied.analyze(run, estimator="weighted").warnings
    assert any(text.startswith("ZNE corrects only the purity") for text in warnings)
