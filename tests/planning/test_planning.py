import numpy as np
import pytest

import pied_core as pied


@pytest.mark.parametrize(
    ("limit", "dimension", "points"),
    [(2, 4, 9), (6, 4, 9), (7, 8, 33), (30, 16, 129), (31, 32, 513), (126, 64, 2049)],
)
def test_the_smallest_dimension_and_grid(limit, dimension, points):
    plan = pied.plan(limit)
    assert (plan.dimension, plan.points, plan.jobs) == (dimension, points, 1)


def test_a_dimension_goes_up_to_a_power_of_two_with_a_notice():
    result = pied.run(dimension=5, exact=True)
    assert (result.dimension, result.modes[-1].n) == (8, 14)
    assert "5 is not a power of two" in result.warnings[0]


def test_shots_follow_the_gap_the_confidence_and_the_protocol():
    shots = [pied.plan(limit).total_shots for limit in range(15, 31)]
    # A plan that knew the primes would not rise at every n.
    assert (np.diff(shots) > 0).all()
    assert 2e6 < shots[-1] < 5e6
    assert 7 < pied.plan(30, protocol="swap").total_shots / shots[-1] < 12
    assert pied.plan(30, confidence=0.9999).total_shots > shots[-1]
    assert pied.plan(30, batches=4).total_shots == pytest.approx(shots[-1], rel=1e-3)


def test_gaps_out_of_reach_do_not_set_the_shots():
    plan = pied.plan(62, state="spin")
    assert plan.shots <= 10**9
    assert "too small" in plan.warnings[0]


@pytest.mark.parametrize(("dimension", "points"), [(4, 30), (8, 120), (16, 480)])
def test_the_papers_preset(dimension, points):
    plan = pied.plan(dimension=dimension, preset="paper")
    assert (plan.protocol, plan.points, plan.shots) == ("swap", points, 8192)
    assert plan.qubits == 4 * np.log2(dimension) + 1


def test_a_fake_device_counts_jobs_as_the_real_one_would():
    options = {"dimension": 4, "backend": "qiskit", "device": "fake_aachen"}
    plans = [pied.plan(shots=shots, **options) for shots in (10**6, 2 * 10**6, 15 * 10**6)]
    assert all(plan.qpu_seconds is None for plan in plans)
    # A job holds at most 10⁷ shots, and a cut-off should lose at most a fifth of so long a run.
    assert all(plan.jobs >= max(plan.total_shots / 10**7, 5) for plan in plans)
    # IBM waits 250 µs between shots, and these circuits take a few more.
    assert all(260e-6 < plan.qpu_seconds_if_real / plan.total_shots < 270e-6 for plan in plans)


def test_scales_are_reported_as_achieved():
    plan = pied.plan(6, scales=[1, 1.3, 3])
    assert [(s.achieved, s.two_qubit_gates) for s in plan.scales] == [(1, 16), (1.25, 20), (3, 48)]


def test_a_plan_holds_the_sdks_circuit():
    from qiskit import QuantumCircuit

    native = pied.plan(6, backend="qiskit").native
    assert isinstance(native, QuantumCircuit)
    assert native.num_parameters == 1
