"""The total is stated before anything is bought, and only a real yes buys."""

import re

import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import JobLimits, Prices
from support.billing import CappingService, SilentService, TimedVendor
from support.chips import GridChip
from support.toy_queues import ChipVendor, SearchingQueue, Vendor

BRAKET = {"job": 0.3, "shot": 0.00145}


def question_of(backend, **options):
    with pytest.raises(pied.InputError, match="Nothing was submitted") as refusal:
        pied.run(6, backend=backend, **options)
    return str(refusal.value)


def test_the_plan_the_question_the_result_and_the_report_give_one_total(cli, tmp_path):
    service = SilentService(max_circuits=4, max_shots=3000, prices=Prices(**BRAKET))
    options = {"backend": TimedVendor(service), "shots": 8000, "seed": 1}
    question, plan = question_of(**options), pied.plan(6, **options)
    result = pied.run(6, out=tmp_path / "run", confirm=True, **options)
    total = service.charged(BRAKET)
    assert total == pytest.approx(10 * 0.3 + 10 * 3 * 2667 * 0.00145)
    assert f"The total price is {total:.2f} USD." in question
    assert plan.price == result.price
    stored = cli("analyze", "run", "--json").json()
    assert stored["price"] == {"amount": pytest.approx(total), "unit": "USD"}
    assert f"Price: {total:.2f} USD" in str(result)
    assert cli("report", "run", "--out", "page.html").status == 0
    assert f"{total:.2f} USD" in (tmp_path / "page.html").read_text()


def test_where_no_price_is_known_they_say_so(tmp_path):
    backend = Vendor(SearchingQueue())
    assert "The price is not known" in question_of(backend)
    result = pied.run(6, backend=backend, out=tmp_path, confirm=True, seed=1)
    assert (result.price, "Price: not known" in str(result)) == (None, True)
    priced = pied.resume(tmp_path, backend=backend, price={"shot": 0.01})
    assert priced.price.amount == pytest.approx(0.01 * result.total_shots)
    assert pied.analyze(tmp_path).price == priced.price


@pytest.mark.parametrize(
    ("own", "total"),
    [({"shot": 0.01}, "10.30 USD"), ({"shot": 2, "unit": "credits"}, "2000.00 credits")],
)
def test_own_prices_override_the_backends_one_by_one_if_the_unit_is_the_same(own, total):
    backend = Vendor(SearchingQueue(prices=Prices(**BRAKET)))
    assert f"price is {total}" in question_of(backend, shots=100, price=own)


def test_a_job_keeps_the_prices_of_the_day_on_which_it_was_bought(tmp_path):
    service = SearchingQueue(prices=Prices(job=1))
    pied.run(6, backend=Vendor(service), shots=100, out=tmp_path, confirm=True)
    service.limits = SearchingQueue(prices=Prices(job=5)).limits
    assert pied.resume(tmp_path, backend=Vendor(service), batches=2, confirm=True).price.amount == 6


def test_gates_and_qubits_are_paid_for_in_every_copy_and_fold(tmp_path):
    service = SearchingQueue(prices=Prices(two_qubit_gate=0.001, qubit=0.01))
    options = {"copies": 2, "twirl": 0, "shots": 50, "mitigation": "zne", "scales": [1, 3]}
    result = pied.run(6, backend=ChipVendor(service), out=tmp_path, confirm=True, **options)
    charged = 0
    for job in service.jobs:
        for sweep in job.sweeps:
            gates = sum(step.is_two_qubit for step in sweep.program.listing.instructions)
            qubits = len(sweep.program.listing.qubits)
            charged += job.shots * len(sweep.times) * (0.001 * gates + 0.01 * qubits)
    assert result.price.amount == pytest.approx(charged)


def test_a_yes_to_a_budget_of_time_is_told_what_all_its_rounds_may_cost(tmp_path):
    service = CappingService(prices=Prices(second=1.6))
    options = {"backend": TimedVendor(service), "budget": 100, "confidence": 1 - 1e-9, "seed": 1}
    options["estimator"] = "purity"
    told = re.search(r"the later ones cost about ([\d.]+) USD", question_of(**options))[1]
    result = pied.run(6, out=tmp_path, confirm=True, **options)
    assert result.undecided
    assert float(told) == pytest.approx(result.price.amount, rel=0.1)


def test_a_model_says_what_the_real_run_would_cost_and_keeps_a_budget_of_money():
    result = pied.run(62, backend=GridChip(), budget="$30", price={"second": 1.6}, seed=1)
    assert 15 < result.price.amount == pytest.approx(1.6 * result.qpu_seconds_if_real)
    assert result.price.amount <= 30
    assert "this simulation was free" in str(result)


@pytest.mark.parametrize(
    ("prices", "budget", "complaint"),
    [
        (None, "50USD", "no prices in USD are known.*--price"),
        (Prices(shot=1), "50credits", "give the budget in USD, s, min, h or shots"),
        (Prices(), "50USD", "charges nothing"),
        (Prices(second=1), "50USD", "does not say how long a shot takes"),
        (Prices(job=0.3, shot=0.08), "$1", "smallest round of measurements, which may take 2 USD"),
    ],
)
def test_a_budget_that_cannot_be_kept_buys_nothing(tmp_path, prices, budget, complaint):
    service = SearchingQueue(prices=prices)
    with pytest.raises(pied.InputError, match=complaint):
        pied.run(6, backend=Vendor(service), budget=budget, out=tmp_path, confirm=True)
    assert (service.jobs, list(tmp_path.iterdir())) == ([], [])


def test_a_stored_run_is_not_given_a_budget_that_cannot_be_kept(tmp_path):
    pied.run(6, shots=10, out=tmp_path)
    before = (tmp_path / "run.json").read_text()
    with pytest.raises(pied.InputError, match="no prices in USD"):
        pied.resume(tmp_path, budget="$5")
    assert (tmp_path / "run.json").read_text() == before
    assert 4 < pied.resume(tmp_path, budget="$5", price={"shot": 0.01}).price.amount <= 5


def test_a_circuit_that_no_job_can_hold_is_refused_before_the_question():
    class TooFewGates(JobLimits):
        def circuits_that_fit(self, cost, copies, twirl):
            return 0

    service = SearchingQueue()
    service.limits = TooFewGates()
    with pytest.raises(pied.InputError, match="larger than the service accepts"):
        pied.run(6, backend=Vendor(service), confirm=pytest.fail)


@pytest.mark.parametrize("answer", ["n", "no", "", "yes?", "0", None, False, 2, [False], object()])
def test_an_answer_that_is_not_a_yes_buys_nothing(answer):
    service = SearchingQueue()
    question_of(Vendor(service), confirm=lambda question: answer)
    assert service.jobs == []


@pytest.mark.parametrize("answer", [True, np.True_, "y", " Yes\n"])
def test_a_yes_buys(tmp_path, answer):
    options = {"shots": 10, "out": tmp_path, "confirm": lambda question: answer}
    assert pied.submit(6, backend=Vendor(SearchingQueue()), **options).jobs
