import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson, trapezoid

import pied_core as pied
from pied_core.analysis import (
    Bounds,
    composite_bound,
    cosine_modes,
    exact_modes,
    exact_purity,
    semiprime_curve,
    subintervals,
    threshold,
)
from pied_core.analysis.modes import mode_errors
from pied_core.circuits import spin_coherent_state, uniform_state
from support.brute_force import brute_purity, is_prime
from support.curves import ideal, times
from support.states import states


def brute_modes(state, numbers):
    x = np.linspace(0, np.pi, len(state) ** 2 + 1)
    return 2 / np.pi * trapezoid(brute_purity(state, x, 1) * np.cos(np.outer(numbers, x)), x)


@given(states(4, 8, 16), st.floats(0, 100))
def test_the_closed_form_is_the_purity_of_the_reduced_state(state, t):
    assert exact_purity(state, t) == pytest.approx(brute_purity(state, t), abs=1e-12)
    assert Bounds.of(state).revival == pytest.approx(brute_purity(state, np.pi, 1))


@given(states(4, 8, 16))
def test_primes_lie_on_the_floor_and_composites_a_gap_above(state):
    bounds, numbers = Bounds.of(state), np.arange(2, 2 * len(state) - 1)
    for n, excess in zip(numbers, brute_modes(state, numbers) - bounds.floor[2:], strict=True):
        assert bounds.gap[n] > 0
        assert abs(excess) < 1e-13 if is_prime(n) else excess >= bounds.gap[n] - 1e-13


@pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])
@given(
    state=states(4, 8, 16) | st.builds(spin_coherent_state, st.just(8), st.floats(0.5, 2.5)),
    omega=st.floats(0.01, 10),
)
def test_exact_runs_give_the_modes_of_brute_force(protocol, state, omega):
    result = pied.run(state=state, protocol=protocol, omega=omega, exact=True)
    assert result.points == len(state) ** 2 // 2 + 1
    expected = brute_modes(state, [mode.n for mode in result.modes])
    assert [mode.alpha for mode in result.modes] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])
@pytest.mark.parametrize(
    ("name", "state"), [("uniform", uniform_state(64)), ("spin", spin_coherent_state(32))]
)
def test_large_exact_runs_give_the_closed_form(protocol, name, state):
    result = pied.run(dimension=len(state), state=name, protocol=protocol, exact=True)
    expected = exact_modes(state)[2 : 2 * len(state) - 1]
    assert [mode.alpha for mode in result.modes] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("d", [4, 16, 64])
def test_the_uniform_states_floor_and_gap(d):
    bounds, n = Bounds.of(uniform_state(d)), np.arange(2, 2 * d - 1)
    assert bounds.floor[2:] * d**4 == pytest.approx(8 * np.maximum(d - n, 0) * (d - 1))
    least = np.minimum(4 * (d - np.sqrt(n)) ** 2, 8 * (d - 2) * (d - n / 2))
    assert bounds.gap[2:] * d**4 == pytest.approx(least)


@pytest.mark.parametrize(
    ("d", "expected"),
    [(8, [14]), (16, [26]), (32, [46, 58, 62]), (64, [82, 86, 94, 106, 118, 122])],
)
def test_the_composites_below_the_papers_bound(d, expected):
    modes = exact_modes(uniform_state(d))
    below = [n for n in range(4, 2 * d - 1) if modes[n] < composite_bound(d, n) - 1e-15]
    assert [n for n in below if not is_prime(n)] == expected
    assert modes[expected] == pytest.approx(semiprime_curve(d, 2, expected))
    assert modes[9] == pytest.approx(composite_bound(d, 9))


@pytest.mark.parametrize("d", [16, 64, 256])
@pytest.mark.parametrize("k", [2, 3])
def test_a_threshold_is_where_the_curves_cross(d, k):
    n = threshold(d, k)
    assert semiprime_curve(d, k, n) == pytest.approx(composite_bound(d, n))


def test_the_subintervals_at_64():
    assert subintervals(64) == (range(2, 80), range(80, 124), range(124, 127))


@pytest.mark.parametrize("points", [9, 10, 30, 33])
@pytest.mark.parametrize(("name", "rule"), [("trapezoid", trapezoid), ("simpson", simpson)])
def test_the_quadratures_are_scipys(points, name, rule):
    x, values = np.linspace(0, np.pi, points), np.random.default_rng(1).normal(size=points)
    expected = 2 / np.pi * rule(values * np.cos(np.outer(range(1, points), x)), x=x)
    assert cosine_modes(values, name)[1:] == pytest.approx(expected)


def test_one_point_fewer_aliases():
    exact = exact_modes(uniform_state(8))[14]
    assert cosine_modes(ideal(8, 33))[14] == pytest.approx(exact, abs=1e-14)
    assert cosine_modes(ideal(8, 32))[13] > 1e-4


def test_the_errors_of_the_modes_are_their_scatter():
    errors = 0.01 + times(17) / 300
    scatter = cosine_modes(errors * np.random.default_rng(0).normal(size=(20000, 17))).std(axis=0)
    assert mode_errors(errors) == pytest.approx(scatter, rel=0.03)
