"""Real processors, from the documents in which Amazon describes them."""

import time
from datetime import UTC, datetime

import pytest

import pied_core as pied
from aws_loopback.processors import lattice, published
from pied_core.plugins import Prices, open_backend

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
