"""Grids with fewer points than the exact one, whose aliasing is one more known error."""

import numpy as np
import pytest

import pied_core as pied
from pied_core import Curve, InputError
from pied_core.analysis import cosine_modes, exact_modes, exact_purity
from pied_core.analysis.aliasing import aliased, bounds_on_grid, fewest_usable_points
from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import fewest_points, time_grid
from pied_core.circuits import Folding, custom_state, spin_coherent_state, uniform_state
from support.toy_queues import ChipVendor, SearchingQueue

SIZES = [(4, 4), (4, 8), (8, 8), (8, 16), (16, 4), (16, 16)]


def random_state(rng, size):
    """A bump of any width and place, which may be smooth or rough."""
    bump = -(((np.arange(size) / size - rng.uniform(0.2, 0.8)) / rng.uniform(0.2, 1)) ** 2)
    logs = bump + rng.choice([0, 0.1, 1]) * rng.normal(size=size)
    return custom_state(np.exp(logs + 1j * rng.uniform(0, 6, size)))


def coarse_cases(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        a, b = SIZES[rng.integers(len(SIZES))]
        points = max(int(fewest_points(a, b) * rng.uniform(0, 1) ** 0.4), 2)
        yield random_state(rng, a), random_state(rng, b), highest_number(a, b), points


def curve_of(state, other, points, signal=1.0):
    t = time_grid(points, 0.1)
    return Curve(t, signal * exact_purity(state, t, other=other))


def decided(result):
    """Return how many numbers are decided, after checking each by trial division."""
    verdicts = {mode.n: mode.verdict for mode in result.modes if mode.verdict != "undecided"}
    for n, verdict in verdicts.items():
        assert verdict == ("prime" if all(n % k for k in range(2, n)) else "composite"), n
    return len(verdicts)


def test_the_bound_holds_for_every_mode():
    for state, other, limit, points in coarse_cases(1, 200):
        measured = cosine_modes(curve_of(state, other, points).purity)
        exact, bounds = exact_modes(state, other), bounds_on_grid(state, other, limit, points)
        assert measured == pytest.approx(aliased(exact, points), abs=1e-13)
        count = min(limit + 1, points)
        added = measured[:count] - exact[:count]
        assert (added <= bounds.aliasing[:count] + 1e-13).all()


def test_the_bound_is_near_the_true_aliasing_of_a_smooth_state():
    state = spin_coherent_state(16)
    true = exact_modes(state)[2 * 119 - 30 :].max()
    assert true == pytest.approx(2e-16, rel=0.1, abs=0)
    assert true <= bounds_on_grid(state, None, 30, 120).aliasing.max() < 6 * true


@pytest.mark.parametrize("points", [110, 120])
def test_the_spin_state_decides_as_much_on_fewer_points(points, tmp_path):
    runs = [pied.run(dimension=16, state="spin", points=p, exact=True) for p in (129, points)]
    assert decided(runs[0]) == decided(runs[1]) == 29
    files = [pied.analyze(run.measurement.curve, dimension=16, state="spin") for run in runs]
    assert decided(files[0]) == decided(files[1]) > 10
    runs[1].save_curve_csv(tmp_path / "spin.csv")
    assert decided(pied.analyze(tmp_path / "spin.csv")) > 10


@pytest.mark.parametrize("quadrature", ["trapezoid", "simpson"])
def test_exact_runs_on_coarse_grids_give_no_wrong_verdict(quadrature):
    count = undecided = 0
    for state, other, _, points in coarse_cases(2, 30):
        options = {"points": points, "quadrature": quadrature, "exact": True}
        result = pied.run(state=state, state_b=other, **options)
        count, undecided = count + decided(result), undecided + len(result.undecided)
        assert {mode.reason for mode in result.modes} <= {None, "gap"}
    assert min(count, undecided) > 50


@pytest.mark.parametrize("signal", [1.0, 0.7])
def test_exact_curves_on_coarse_grids_give_no_wrong_verdict(signal):
    results = [
        pied.analyze(curve_of(state, other, points, signal), state=state, state_b=other)
        for state, other, _, points in coarse_cases(3, 25)
    ]
    assert sum(map(decided, results)) > 50
    assert not any(mode.reason == "curve" for result in results for mode in result.modes)


@pytest.mark.parametrize("points", [2, 3, 9, 20, 25])
def test_a_grid_of_any_size_leaves_the_rest_undecided_and_says_why(points):
    result = pied.run(14, points=points, noise=0.002, shots=10**6, seed=1)
    assert result.estimator == "purity"
    assert decided(result) + len(result.undecided) == 13
    assert {mode.reason for mode in result.modes} - {None} == {"gap"}
    assert "use at least 30 points" in result.warnings[-1]


def test_the_fewest_points_are_the_fewest():
    for state, other, limit, _ in coarse_cases(4, 20):
        fewest = fewest_usable_points(state, other, limit)
        usable = [
            bounds_on_grid(state, other, limit, points).is_resolved[2:].all()
            for points in range(2, fewest + 1)
        ]
        assert usable.index(True) == fewest - 2


def test_a_plan_gives_points_and_shots_that_decide_every_number():
    smooth = {"state": np.exp(-(((np.arange(8) - 3.5) / 3) ** 2)), "state_b": "spin", "seed": 1}
    plan = pied.plan(10, **smooth)
    assert plan.fewest_points < 0.8 * plan.points
    result = pied.run(10, points=plan.fewest_points, shots=plan.shots_at_fewest_points, **smooth)
    assert decided(result) == 9
    assert pied.plan(10, points=plan.fewest_points - 1, **smooth).expected_reach < 10


def test_plans_show_what_a_smoother_state_saves_and_costs():
    uniform, spin = (pied.plan(30, state=state) for state in ("uniform", "spin"))
    assert spin.fewest_points < uniform.fewest_points <= uniform.points == spin.points
    assert spin.shots_at_fewest_points > 1e6 * uniform.shots_at_fewest_points


@pytest.mark.parametrize("choice", [{"estimator": "weighted"}, {"rule": "paper"}])
def test_what_cannot_allow_for_aliasing_is_refused(choice):
    with pytest.raises(InputError, match="at least 33 points"):
        pied.plan(14, points=32, **choice)
    with pytest.raises(InputError, match="at least 33 points"):
        pied.analyze(pied.run(14, points=32, exact=True), **choice)


@pytest.mark.parametrize("options", [{}, {"budget": 600}])
def test_nothing_is_bought_on_a_grid_that_decides_nothing(options, tmp_path):
    queue = SearchingQueue()
    paid = {"backend": ChipVendor(queue), "out": tmp_path, "confirm": True, **options}
    with pytest.raises(InputError, match="shots would be wasted; use at least 9 points"):
        pied.run(6, points=4, **paid)
    assert not queue.jobs
    assert decided(pied.run(6, points=8, **paid)) >= 3


def test_a_short_list_without_times_is_read_only_if_its_aliasing_is_negligible():
    def counts(state):
        zeros = np.rint(1e9 * curve_of(state(16), None, 110).purity).astype(int).tolist()
        return [{"0000": each, "0001": 10**9 - each} for each in zeros]

    known = {"dimension": 16, "protocol": "echo"}
    assert decided(pied.analyze(counts(spin_coherent_state), state="spin", **known)) > 10
    with pytest.raises(InputError, match="give each entry its time"):
        pied.analyze(counts(uniform_state), **known)


def test_a_wrong_omega_is_found_on_a_coarse_grid():
    t = time_grid(31, 0.1)
    purity = exact_purity(uniform_state(8), t, omega=0.102)
    result = pied.analyze(Curve(t, purity, 0.003), dimension=8)
    assert decided(result) == 0
    assert "fits decisively better" in " ".join(result.warnings)


def test_an_unknown_name_is_not_taken_for_a_default():
    with pytest.raises(InputError, match="no quadrature 'trapz'"):
        cosine_modes(np.ones(5), "trapz")
    with pytest.raises(InputError, match="no folding method 'Global'"):
        Folding(3, "Global")
