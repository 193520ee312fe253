"""Real processors, from the documents in which Amazon describes them."""

import re
import time
from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pytest

import pied_core as pied
from aws_loopback.processors import lattice, published
from aws_loopback.server import MOST_TASK_BYTES
from pied_core.circuits import PROTOCOLS, Folding
from pied_core.devices import Arrangement
from pied_core.plugins import Prices, Sweep, open_backend

SHOT_PRICES = {"garnet": 0.00145, "forte": 0.08, "cepheus": 0.000425}


def backend_on(cloud, name):
    cloud.processor = published(name)
    return open_backend("braket-aws", cloud.processor.arn)


def question(cloud, limit=6, **options):
    asked = []
    with pytest.raises(pied.InputError, match="Nothing was submitted"):
        pied.run(limit, **cloud.target, **options, confirm=asked.append)
    assert not cloud.tasks
    return asked[0]


@pytest.mark.parametrize("name", SHOT_PRICES)
def test_the_prices_are_the_published_one_for_a_shot_and_the_fee_for_a_task(cloud, name):
    assert backend_on(cloud, name).queue().limits.prices == Prices(job=0.3, shot=SHOT_PRICES[name])


@pytest.mark.parametrize("cost", [None, {"price": 4.5, "unit": "hour"}])
def test_no_price_is_made_up_for_a_device_without_one_for_a_shot(cloud, cost):
    cloud.processor = published("garnet")
    cloud.processor.document["service"]["deviceCost"] = cost
    assert open_backend("braket-aws", cloud.processor.arn).queue().limits.prices is None


@pytest.mark.parametrize("name", SHOT_PRICES)
def test_the_total_in_the_question_is_what_is_charged(cloud, name):
    cloud.processor, asked = published(name), []
    options = {"preset": "lean", "twirl": 2, "seed": 1}
    plan = pied.plan(6, **cloud.target, **options)
    result = pied.run(6, **cloud.target, **options, confirm=lambda text: asked.append(text) or True)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    stated = Decimal(re.search(r"The total price is (\d+\.\d\d) USD", asked[0])[1])
    assert abs(stated - cloud.charged) <= Decimal("0.005")
    for price in (plan.price, result.price):
        assert (price.amount, price.unit) == (pytest.approx(float(cloud.charged)), "USD")


def test_a_budget_in_dollars_includes_the_fees(cloud):
    cloud.processor = published("garnet")
    result = pied.run(14, **cloud.target, budget="5USD", seed=1, confirm=True)
    assert result.undecided
    assert 4 < result.price.amount == pytest.approx(float(cloud.charged), abs=0.005)
    assert cloud.charged <= 5


def test_forte_gets_native_zz_gates_and_copies(cloud):
    cloud.processor = published("forte")
    plan = pied.plan(30, **cloud.target, preset="lean", dimension="16x32")
    assert (plan.two_qubit_gates, plan.copies) == (40, 2)


def test_a_circuit_over_ionqs_limit_on_gates_is_refused_before_the_question(cloud):
    cloud.processor = published("forte")
    with pytest.raises(pied.InputError, match="larger than the service accepts"):
        pied.plan(30, **cloud.target, copies=3, mitigation="zne", scales=(1, 7))
    assert not cloud.tasks


def test_a_task_of_many_large_circuits_stays_under_5_mb(cloud):
    backend = backend_on(cloud, "cepheus")
    circuit = PROTOCOLS["echo"].circuit((0.25,) * 16, 0.1)
    program = backend.arrange(circuit, Arrangement(copies=5, twirl=1))
    program, queue = backend.fold(program, Folding(3)), backend.queue()
    fitting = queue.limits.circuits_that_fit(program.cost(), program.copies, program.twirl)
    queue.submit([Sweep(program.twirled(1), np.linspace(1, 9, fitting))], 10, "tag")
    (task,) = cloud.tasks.values()
    size = len(task.request["action"])
    assert size <= MOST_TASK_BYTES < size / fitting * cloud.processor.max_executables


def test_a_fidelity_of_0_is_not_measured(cloud):
    chip = backend_on(cloud, "cepheus").description()
    # Qubit 55 has a simultaneous benchmarking fidelity of 0, and a plain one.
    assert chip.error("rx", (55,)) == pytest.approx(1 - 0.998811963968496)
    assert len(chip.couplers) == 193
    assert pied.plan(30, **cloud.target).two_qubit_gates == 48


def test_a_chip_with_no_measured_coupler_can_still_be_used(cloud):
    cloud.processor = lattice()
    cloud.processor.couplers = dict.fromkeys(cloud.processor.couplers, 1.0)
    assert pied.plan(14, **cloud.target).two_qubit_gates == 24


@pytest.mark.parametrize(
    ("name", "now", "state"),
    [
        ("garnet", "2026-05-09 12:00", "next begin on Monday 2026-05-11 at 00:00 UTC."),
        ("garnet", "2026-05-08 16:00", "next begin on Friday 2026-05-08 at 17:15 UTC."),
        ("garnet", "2026-05-08 12:00", "The device is online."),
        ("forte", "2026-05-07 12:00", "next begin on Thursday 2026-05-07 at 17:00 UTC."),
    ],
)
def test_the_question_says_when_the_device_next_runs(cloud, monkeypatch, name, now, state):
    cloud.processor = published(name)
    monkeypatch.setattr(time, "time", datetime.fromisoformat(now).replace(tzinfo=UTC).timestamp)
    assert state in question(cloud)
