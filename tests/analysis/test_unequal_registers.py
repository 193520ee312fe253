"""Registers of different sizes, held to brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pied_core.analysis import Bounds, cosine_modes, exact_modes, exact_purity
from pied_core.analysis.aliasing import bounds_on_grid
from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import exact_limit, fewest_points
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.plugins import open_backend
from support.brute_force import brute_purity, is_prime
from support.curves import times
from support.states import states


def brute_modes(state, other):
    """From a grid so fine that nothing aliases."""
    return cosine_modes(brute_purity(state, times(len(state) * len(other) + 1), other=other))


@given(states(2, 4, 8, 16), states(4, 8, 32), st.floats(0, 100))
def test_the_closed_form_is_the_purity_of_the_reduced_state(state, other, t):
    expected = brute_purity(state, t, other=other)
    assert exact_purity(state, t, other=other) == pytest.approx(expected, abs=1e-12)
    revival = brute_purity(state, np.pi, 1, other)
    assert Bounds.of(state, other).revival == pytest.approx(revival)


@given(states(4, 8, 16), states(4, 8, 32))
def test_primes_lie_on_the_floor_and_composites_a_gap_above(state, other):
    bounds = Bounds.of(state, other)
    for n, excess in enumerate(brute_modes(state, other)[: len(bounds.floor)] - bounds.floor):
        if n < 2 or is_prime(n):
            assert abs(excess) < 1e-13
        else:
            assert excess >= bounds.gap[n] - 1e-13
        assert n < 2 or bounds.gap[n] > 0


@pytest.mark.parametrize("name", PROTOCOLS)
@settings(max_examples=8)
@given(state=states(4, 8), other=states(2, 4, 8, 16))
def test_the_circuits_give_the_modes_of_brute_force(name, state, other):
    protocol, count = PROTOCOLS[name], highest_number(len(state), len(other)) + 1
    program = open_backend("numpy").compile(protocol.circuit(state, 0.1, other))
    outcomes = program.probabilities(times(fewest_points(len(state), len(other))))
    modes = cosine_modes(protocol.purity(outcomes @ protocol.hits(len(state))))
    assert modes[:count] == pytest.approx(brute_modes(state, other)[:count], abs=1e-10)


@pytest.mark.parametrize(("a", "b", "limit"), [(8, 32, 30), (32, 8, 41), (4, 16, 15), (16, 16, 20)])
def test_the_fewest_points_are_exact_and_one_fewer_alias(a, b, limit):
    state, other, points = uniform_state(a), uniform_state(b), fewest_points(a, b, limit)
    exact = exact_modes(state, other)[: limit + 1]
    enough, too_few = (
        np.abs(cosine_modes(brute_purity(state, times(p), other=other))[: limit + 1] - exact).max()
        for p in (points, points - 1)
    )
    assert enough < 1e-13 < 1e-6 < too_few
    assert exact_limit(points - 1, a, b) < limit <= exact_limit(points, a, b)
    assert len(Bounds.of(state, other, limit).floor) == limit + 1
    assert not bounds_on_grid(state, other, limit, points).aliasing.any()
    assert bounds_on_grid(state, other, limit, points - 1).aliasing.max() > too_few - 1e-13
