"""Bills and quotas in resource units or in seconds, and the price of each plan."""

import math

import numpy as np
import pytest

from pied_backends.qiskit_backend.ibm.billing import bill_of
from pied_core.circuits import Angle, Circuit, RotateY
from pied_core.plugins import Bill, Prices, RunError, Sweep, open_backend
from support.ibm_cloud import FREE, PAID, PREMIUM

SHOTS = 50_000
SECONDS = math.ceil(SHOTS * 262e-6 + 1.7)


def queue_and_submit():
    backend = open_backend("qiskit", "ibm_line")
    sweep = Sweep(backend.compile(Circuit(1, (RotateY(0, Angle(rate=1)),), (0,))), np.zeros(1))
    queue = backend.queue()
    return queue, lambda: queue.submit([sweep], SHOTS, "tag")


@pytest.mark.parametrize("reports_seconds", [False, True])
def test_bills_and_the_quota_are_read_in_either_form(cloud, reports_seconds):
    cloud.reports_seconds, cloud.pending_bills = reports_seconds, 1
    queue, submit = queue_and_submit()
    job_id = submit()
    assert queue.read_bill(job_id) is None
    assert queue.read_bill(job_id) == Bill(seconds=15, amount=0.25, unit="RU")
    assert queue.billed_seconds(job_id) == SECONDS == 15
    account = queue.describe_account()
    assert account.seconds_left == 585
    assert "9.75 resource units" in account.remark


def test_the_time_left_follows_the_rate_of_the_last_bill(cloud):
    cloud.seconds_a_unit = 30
    queue, submit = queue_and_submit()
    queue.read_bill(submit())
    assert queue.describe_account().seconds_left == 585


def test_a_quota_is_used_up_when_no_units_are_left_even_without_the_flag(cloud, monkeypatch):
    usage = {"usage_allocation_ru": 10, "usage_consumed_ru": 10.2}
    monkeypatch.setattr(cloud, "_usage", lambda instance: usage)
    with pytest.raises(RunError, match="used up its quota"):
        queue_and_submit()[1]()


@pytest.mark.parametrize(
    ("usage", "seconds"),
    [
        ({"value": 0.25}, 15),
        ({"value": 0.25, "details": [{"metric": None}]}, 15),
        ({"value": 1, "details": [{"metric": {"value": 20}}, {"metric": {"value": 5}}]}, 25),
        ({"value": 0, "details": []}, 0),
        ({"qpu_charge_time_seconds": 7}, 7),
        ({}, None),
    ],
)
def test_a_bill_that_lacks_some_fields(usage, seconds):
    bill = bill_of({"status": "complete"} | usage, 60)
    assert (bill and bill.seconds) == seconds


@pytest.mark.parametrize(
    ("instance", "prices", "batch_seconds"),
    [(FREE, Prices(), 600), (PAID, Prices(second=1.6), None), (PREMIUM, None, None)],
)
def test_each_plan_has_its_price_and_its_batches(
    cloud, monkeypatch, instance, prices, batch_seconds
):
    cloud.instances[instance] = ["ibm_line"]
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", instance)
    queue = open_backend("qiskit", "ibm_line").queue()
    account = queue.describe_account()
    assert (queue.limits.prices, account.batch_seconds) == (prices, batch_seconds)
    assert ("reported in 2026" in account.remark) == (instance == PAID)
