"""Lean and budgeted plans under prices, and the N that a budget chooses for itself."""

from itertools import product

import pytest

import pied_core as pied
from pied_core.plugins import JobLimits, Prices
from support.billing import SilentService, TimedVendor
from support.chips import GridChip

CHIP = GridChip(3, 12)
BY_THE_SHOT = {"shot": 0.08}
BY_THE_TASK = {"circuit": 0.3, "shot": 0.000425}
BY_THE_GATE = {"circuit": 5, "two_qubit_gate": 2e-3, "pulse": 2e-4, "qubit": 2e-3, "unit": "HQC"}


def lean(price, limit=14, **options):
    return pied.plan(limit, preset="lean", backend=CHIP, price=price, **options)


@pytest.mark.parametrize("price", [BY_THE_SHOT, BY_THE_TASK, BY_THE_GATE, {"second": 1.6}])
def test_no_other_registers_copies_or_twirls_are_cheaper(price):
    others = product(("4x16", "8x8", "8x16", "16x16"), (1, 2), (1, 8))
    bills = [lean(price, dimension=d, copies=c, twirl=t).price.amount for d, c, t in others]
    assert lean(price).price.amount <= 1.02 * min(bills)


def test_a_fee_for_each_circuit_favours_few_points_and_twirls():
    by_task, by_shot = lean(BY_THE_TASK, 30), lean(BY_THE_SHOT, 30)
    assert by_task.points < by_shot.points
    assert by_task.twirl == 1 < by_shot.twirl
    circuits = by_task.points + by_task.calibration_points
    assert by_task.price.amount == pytest.approx(0.3 * circuits + 0.000425 * by_task.total_shots)


def test_a_price_by_the_gate_makes_copies_worthless():
    assert lean(BY_THE_GATE).copies == 1 < lean(BY_THE_SHOT).copies


def test_a_model_plans_with_the_prices_that_it_states():
    class Priced(GridChip):
        imitated_limits = JobLimits(overhead_seconds=2, prices=Prices(**BY_THE_TASK))

    assert pied.plan(14, preset="lean", backend=Priced(3, 12)).price == lean(BY_THE_TASK).price


def test_a_default_plan_says_what_lean_would_cost_in_money():
    (hint,) = pied.plan(14, backend=CHIP, price=BY_THE_SHOT).warnings
    assert f"about {lean(BY_THE_SHOT).price}" in hint


@pytest.mark.parametrize(
    "options",
    [
        {"budget": "8s"},
        {"budget": "40s"},
        {"budget": "10min", "mitigation": "zne"},
        {"budget": "3e5shots", "points": 200},
        {"budget": "$100", "price": BY_THE_TASK},
        {"budget": "2e4HQC", "price": BY_THE_GATE},
        {"budget": "1e7shots", "backend": "numpy", "state": "spin"},
        {"budget": "1e7shots", "backend": "numpy", "preset": "paper"},
    ],
    ids=str,
)
def test_a_budget_does_not_warn_about_the_n_that_it_chose(options):
    options = {"backend": CHIP} | options
    plan = pied.plan(**options)
    assert (plan.warnings, plan.expected_reach) == ((), plan.limit)
    assert plan.limit >= 10


@pytest.mark.parametrize("options", [{"budget": "40s"}, {"budget": "2e4HQC", "price": BY_THE_GATE}])
def test_a_budget_warns_about_an_n_well_above_the_one_that_it_chooses(options):
    chosen = pied.plan(backend=CHIP, **options).limit
    further = pied.plan(round(1.3 * chosen), backend=CHIP, **options)
    assert "is not expected to decide" in further.warnings[-1]


def test_a_budget_in_money_holds_and_decides_what_it_planned():
    result = pied.run(budget="$60", price=BY_THE_TASK, backend=CHIP, seed=1)
    assert result.price.amount <= 60
    assert result.reach >= 0.9 * result.modes[-1].n > 14


def test_a_backend_that_states_times_only_once_compiled_still_gets_the_cheapest_registers():
    plan = pied.plan(30, budget="1h", backend=TimedVendor(SilentService()))
    assert plan.dimensions == pied.plan(30, preset="lean").dimensions


def test_a_budget_too_small_for_the_cheapest_sweep_takes_one_with_fewer_points():
    assert pied.plan(30, budget="300shots").points < 300 < pied.plan(30, budget="1e6shots").points


@pytest.mark.parametrize("limit", [None, 30])
@pytest.mark.parametrize(("budget", "complaint"), [(600, "in shots"), ("50USD", "--price")])
def test_a_budget_that_cannot_be_counted_is_refused_before_any_forecast(limit, budget, complaint):
    class Untimed(GridChip):
        def forecast(self, circuit, qubits=None):
            raise AssertionError("A forecast can take seconds.")

    with pytest.raises(pied.InputError, match=complaint):
        pied.plan(limit, budget=budget, backend=Untimed(timed=False))
