"""The preset lean, copies and twirls, as the planner chooses them."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.analysis.weighted.shot_forecast import usual_shots_for_sweep
from pied_core.plugins import JobLimits
from support.brute_force import primes_up_to
from support.chips import GridChip

AACHEN = {"backend": "qiskit", "device": "fake_aachen"}
PAIRS = [(a, b) for a in (4, 8, 16, 32, 64) for b in (4, 8, 16, 32, 64, 128, 256) if a <= b]


def cost_of_each_pair(limit, key, **options):
    costs = {}
    for pair in PAIRS:
        try:
            costs[pair] = getattr(pied.plan(limit, preset="lean", dimension=pair, **options), key)
        except pied.InputError:
            continue
    return costs


@pytest.mark.parametrize("limit", [2, 14, 30, 50, 62])
def test_with_no_device_it_takes_the_pair_with_the_fewest_shots(limit):
    costs = cost_of_each_pair(limit, "total_shots")
    assert pied.plan(limit, preset="lean").total_shots <= 1.02 * min(costs.values())


@pytest.mark.parametrize("error", [0.001, 0.02])
def test_on_a_chip_it_takes_the_pair_with_the_least_time(error):
    chip = GridChip(3, 8, error)
    costs = cost_of_each_pair(14, "qpu_seconds_if_real", backend=chip)
    assert len(costs) > 10
    assert pied.plan(14, preset="lean", backend=chip).qpu_seconds_if_real <= 1.02 * min(
        costs.values()
    )


@pytest.mark.parametrize(("limit", "seconds"), [(30, 12), (62, 50), (126, 400)])
def test_the_aachen_model_is_affordable(limit, seconds):
    plan = pied.plan(limit, preset="lean", **AACHEN)
    assert plan.qpu_seconds_if_real <= seconds
    assert plan.expected_reach == limit
    assert plan.twirl > 0
    qubits = [qubit for copy in plan.layout for qubit in copy]
    assert len(plan.layout) == plan.copies >= 4
    assert len(set(qubits)) == len(qubits)


def test_a_default_plan_keeps_its_registers_and_says_what_lean_would_cost():
    plan = pied.plan(30, **AACHEN)
    assert (plan.dimensions, plan.copies, plan.twirl) == ((16, 16), 1, 0)
    assert plan.calibration_points == 9
    assert plan.total_shots == plan.shots * (129 + 9)
    (hint,) = plan.warnings
    said = float(hint.split("take about ")[1].split()[0])
    assert said == pytest.approx(
        pied.plan(30, preset="lean", **AACHEN).qpu_seconds_if_real, rel=0.05
    )


def test_a_plan_lists_the_times_that_are_run():
    assert pied.plan(30, preset="lean").times == pied.run(30, preset="lean").purity.t
    assert np.allclose(pied.plan(6, omega=2).times, np.linspace(0, np.pi / 2, 9))


def test_the_user_s_own_choices_win():
    plan = pied.plan(
        14, preset="lean", dimension=16, copies=2, twirl=0, shots=999, backend=GridChip()
    )
    assert (plan.dimensions, plan.copies, plan.twirl, plan.shots) == ((16, 16), 2, 0, 999)
    assert len(set(pied.plan(30, preset="lean", rule="paper").dimensions)) == 1
    assert pied.plan(6, preset="lean", state=[1, 2, 2, 1]).dimensions == (4, 4)


def test_only_the_given_qubits_are_used():
    allowed = range(26, 52)
    plan = pied.plan(6, backend=GridChip(), qubits=list(allowed), copies="auto")
    assert plan.copies > 1
    assert {qubit for copy in plan.layout for qubit in copy} <= set(allowed)


def test_too_few_shots_are_expected_to_fall_short():
    plan = pied.plan(30, shots=1500)
    reaches = [pied.run(30, shots=1500, seed=seed).reach for seed in range(9)]
    assert 10 < plan.expected_reach < 30
    assert plan.expected_reach <= np.median(reaches)


@pytest.mark.parametrize("mitigation", ["self", "zne"])
def test_a_lean_run_on_a_chip_finds_the_primes(mitigation):
    result = pied.run(
        14, preset="lean", backend=GridChip(), mitigation=mitigation, batches=2, seed=1
    )
    assert result.copies == len(result.by_copy) == len(result.layout) > 2
    assert result.reach >= 12
    assert result.primes == [n for n in primes_up_to(14) if n not in result.undecided]


@pytest.mark.parametrize(("dimensions", "limit"), [((16, 32), 30), ((8, 16), 28)])
def test_the_usual_shots_decide_all_in_about_half_of_the_runs(dimensions, limit):
    """At 16×32 many numbers have nearly the smallest gap, and at 8×16 only the last few do."""
    usual = usual_shots_for_sweep(dimensions, limit, [1], 0.99)
    points = pied.plan(limit, dimension=dimensions).points

    def successes(share):
        shots = round(share * usual / points)
        options = {"preset": "lean", "dimension": dimensions, "shots": shots}
        return sum(not pied.run(limit, seed=seed, **options).undecided for seed in range(12))

    assert successes(0.5) <= 3 < successes(1) <= successes(2) >= 11


def test_the_primes_to_1000():
    result = pied.run(1000, preset="lean", seed=1)
    assert (result.primes, result.undecided) == (primes_up_to(1000), [])


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"limit": 1000}, "--preset lean"),
        ({"limit": 64, "dimension": "8x64"}, "decides numbers up to 63"),
        ({"dimension": "8x32", "rule": "paper"}, "equal registers"),
        ({"dimension": "4x8", "state": [1, 2, 2, 1]}, "equal registers"),
        ({"dimension": "256x1024"}, "the limit is 65536"),
        ({"dimension": "8x"}, "such as 8x32"),
        ({"dimension": (4, 8, 16)}, "such as 8x32"),
        ({"copies": 2}, "describes no chip"),
        ({"twirl": 2}, "describes no chip"),
        ({"qubits": [1, 2]}, "describes no chip"),
        ({"copies": 40, "backend": GridChip()}, "copies"),
        ({"preset": "lean", "backend": GridChip(2, 2)}, "qubits"),
    ],
)
def test_what_cannot_be_planned_is_refused(options, complaint):
    with pytest.raises(pied.InputError, match=complaint):
        pied.plan(**options)


@pytest.mark.parametrize(
    ("limits", "twirl"),
    [(JobLimits(), 8), (JobLimits(max_circuits=4), 4), (JobLimits(max_circuits=1), 1)],
)
def test_a_model_plans_as_its_machine_does(limits, twirl):
    class Model(GridChip):
        imitated_limits = limits

    class Machine(Model):
        abilities = frozenset({"paid"})

        def execute(self, listings, shots, seeds):
            raise AssertionError("A plan runs nothing.")

    options = {"preset": "lean", "dimension": "8x16", "shots": 1024}
    model, machine = (pied.plan(14, backend=kind(3, 5), **options) for kind in (Model, Machine))
    assert model.twirl == machine.twirl == twirl
    assert (model.total_shots, model.warnings) == (machine.total_shots, machine.warnings)
    assert bool(model.warnings) == (twirl == 1)
    if limits.max_circuits:
        assert model.jobs == machine.jobs == model.points + model.calibration_points


@pytest.mark.parametrize("limit", [2, 3, 4])
def test_the_smallest_numbers_are_decided_on_a_model(limit):
    chip = GridChip(3, 5, error=0.01)
    runs = [pied.run(limit, preset="lean", backend=chip, seed=seed) for seed in range(10)]
    assert [(run.primes, run.undecided) for run in runs] == [(primes_up_to(limit), [])] * 10


def test_no_more_copies_are_taken_than_one_circuit_may_hold():
    class Small(JobLimits):
        def circuits_that_fit(self, cost, copies, twirl):
            return 100 * (copies * cost.two_qubit_gates <= 70)

    class Limited(GridChip):
        imitated_limits = Small()

    plan = pied.plan(14, preset="lean", dimension="8x16", backend=Limited())
    assert (plan.copies, plan.two_qubit_gates) == (2, 34)
