"""A budget holds against the service's own bills, in seconds and in money."""

import json
import os
from contextlib import contextmanager, suppress
from itertools import count

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import pied_core as pied
from pied_core.plugins import Account, Prices
from support.billing import (
    CappingService,
    InvoicingService,
    SilentService,
    TimedVendor,
    TimingService,
)
from support.stored import stored_shots
from support.toy_queues import ChipVendor, Crash, SearchingQueue, TokenQueue

PRICES = st.fixed_dictionaries(
    {},
    optional={
        "job": st.floats(0.01, 3),
        "circuit": st.floats(0.001, 0.2),
        "shot": st.floats(1e-4, 0.02),
        "second": st.floats(0.05, 2),
        "two_qubit_gate": st.floats(1e-6, 1e-3),
        "pulse": st.floats(1e-6, 1e-3),
        "qubit": st.floats(1e-6, 1e-3),
    },
).filter(bool)
PACES = st.sampled_from([1, 1.5, 2])
SHOT_LIMITS = {"max_shots": 150, "min_shots": 10}
LIMITS = st.sampled_from([{}, {"max_circuits": 20}, SHOT_LIMITS])


def run(service, folder, budget, limit=14, **options):
    # The purity needs the most shots, so that the budgets here run out.
    options = {"seed": 1, "confirm": True, "estimator": "purity"} | options
    return pied.run(limit, backend=TimedVendor(service), budget=budget, out=folder, **options)


@settings(max_examples=20)
@given(
    kind=st.sampled_from([TimingService, CappingService]),
    pace=PACES,
    slow_overhead=st.booleans(),
    budget=st.integers(40, 300),
    limits=LIMITS,
)
@example(kind=TimingService, pace=1.5, slow_overhead=True, budget=40, limits={})
@example(kind=TimingService, pace=1.5, slow_overhead=False, budget=116, limits=SHOT_LIMITS)
@example(kind=TimingService, pace=2, slow_overhead=True, budget=10, limits={})
def test_a_budget_of_time_holds_and_no_job_times_out(
    tmp_path_factory, kind, pace, slow_overhead, budget, limits
):
    service = kind(pace, overhead_pace=pace if slow_overhead else 1, **limits)
    result = run(service, tmp_path_factory.mktemp("run"), budget)
    assert result.qpu_seconds == service.seconds <= budget
    assert service.seconds > (0.4 if limits else 0.6) * budget
    assert {job.status.state for job in service.jobs} == {"done"}
    assert result.total_shots == service.shots_run
    assert "exceeded" not in " ".join(result.warnings)


@settings(max_examples=25)
@given(
    kind=st.sampled_from([TimingService, CappingService]),
    pace=PACES,
    prices=PRICES,
    stated=st.booleans(),
    budget=st.floats(1, 150),
    limits=LIMITS,
)
def test_a_budget_of_money_holds_at_any_mix_of_prices(
    tmp_path_factory, kind, pace, prices, stated, budget, limits
):
    service = kind(pace, prices=Prices(**prices) if stated else None, **limits)
    folder = tmp_path_factory.mktemp("run")
    try:
        result = run(service, folder, f"{budget:.2f}USD", price=None if stated else prices)
    except pied.InputError as error:
        refusal = str(error)
    else:
        assert result.price.amount == pytest.approx(service.charged(prices))
        assert 0 < result.price.amount <= round(budget, 2)
        assert {job.status.state for job in service.jobs} == {"done"}
        return
    assert "does not pay for the smallest round" in refusal
    assert (service.jobs, list(folder.iterdir())) == ([], [])


@pytest.mark.parametrize("markup", [1, 1.5, 2])
def test_a_budget_holds_against_bills_in_credits_above_the_stated_prices(tmp_path, markup):
    prices = {"circuit": 0.05, "shot": 0.01}
    service = InvoicingService(prices, markup, "credits")
    result = run(service, tmp_path, "100credits", price=prices | {"unit": "credits"})
    assert 70 < result.price.amount == pytest.approx(markup * service.charged(prices))
    assert result.price.amount <= 100
    assert result.provenance["price"] == f"{result.price.amount:.2f} credits, as billed"


def test_a_bill_in_another_unit_is_reported_beside_the_price(tmp_path):
    service = InvoicingService({"second": 1 / 60}, unit="RU")
    result = run(service, tmp_path, 30, price={"second": 1.6})
    assert result.price.amount == pytest.approx(1.6 * service.seconds)
    assert result.provenance["price"].endswith(f"the service billed {service.seconds / 60:.2f} RU")


def test_the_first_job_is_small_and_loosely_capped_and_later_caps_follow_the_bills(tmp_path):
    service = CappingService()
    run(service, tmp_path, 600, limit=30)
    first, *later = service.jobs
    assert service.needs(first) <= 15 < 2 * 15 < service.caps[first.tag]
    assert all(service.caps[job.tag] < 1.5 * service.needs(job) + 4 for job in later)
    assert service.seconds > 0.85 * 600


def test_an_overrun_is_stated(tmp_path):
    service = TimingService(pace=8)
    result = run(service, tmp_path, 40)
    assert len(service.jobs) == 1
    words = f"exceeded the budget of 40 s by {service.seconds - 40} s, because the service billed"
    assert words in " ".join(result.warnings)
    assert words in " ".join(pied.analyze(tmp_path).warnings)


@pytest.mark.parametrize("kind", [TimingService, CappingService])
def test_a_budget_holds_while_bills_are_late_and_resume_reads_them(tmp_path, kind):
    service = kind(pace=2)
    service.bills_are_late = True
    first = run(service, tmp_path, 60)
    assert first.qpu_seconds < service.seconds <= 60
    assert "has not yet billed" in " ".join(first.warnings)
    service.bills_are_late = False
    again = pied.resume(tmp_path, backend=TimedVendor(service), confirm=True)
    assert again.qpu_seconds == service.seconds <= 60
    assert "has not yet billed" not in " ".join(again.warnings)


def test_a_late_bill_of_a_finished_run_is_read_without_a_question(tmp_path):
    service = TimingService(pace=1.5)
    service.bills_are_late = True
    assert run(service, tmp_path, None, shots=100).qpu_seconds < service.seconds
    service.bills_are_late = False
    assert pied.resume(tmp_path, backend=TimedVendor(service)).qpu_seconds == service.seconds


def test_a_service_that_never_bills_gets_no_trial_round(tmp_path):
    result = run(SilentService(), tmp_path, 40)
    assert (result.rounds, 0.85 * 40 < result.qpu_seconds <= 40) == (1, True)


def test_a_fee_for_each_job_makes_the_rounds_fewer(tmp_path):
    def rounds(name, **price):
        service = SearchingQueue(max_circuits=20)
        options = {"shots": 100, "confidence": 1 - 1e-9, "price": {"shot": 0.001} | price}
        return run(service, tmp_path / name, "30USD", limit=30, **options).rounds

    assert rounds("fee", job=0.5) <= 2 < rounds("none")


def test_jobs_go_in_batches_that_end_before_the_service_closes_them(tmp_path):
    class Batching(CappingService):
        def describe_account(self):
            return Account(batch_seconds=600)

        @contextmanager
        def submitting_together(self):
            start = len(self.jobs)
            yield
            batches.append(self.jobs[start:])

    batches, service = [], Batching(pace=2)
    run(service, tmp_path, None, shots=4000)
    assert service.seconds > 1000
    assert batches
    assert all(sum(map(service.needs, batch)) < 600 / 2 for batch in batches)


@pytest.mark.parametrize("twirls_itself", [False, True])
@pytest.mark.parametrize(("given", "twirls"), [(None, 2), (5, 5)])
def test_a_small_round_gets_fewer_twirls_unless_the_user_chose_them(
    tmp_path, twirls_itself, given, twirls
):
    service = SearchingQueue(twirls_itself=twirls_itself)
    options = {"budget": "800shots", "shots": 1000, "twirl": given, "seed": 1, "confirm": True}
    result = pied.run(6, dimension=4, backend=ChipVendor(service), out=tmp_path, **options)
    (job,) = service.jobs
    sent = (job.circuits, job.shots, job.sweeps[0].program.twirl)
    assert sent == ((10, 80, twirls) if twirls_itself else (10 * twirls, 80 // twirls, 0))
    assert (result.twirl, result.total_shots) == (twirls, 800)


class TokenService(TokenQueue, TimingService):
    """It bills, and takes the tag as an idempotency token, but cannot search."""

    find = TokenQueue.find


def survives_a_kill(service, folder, prices, fatal_write):
    """Kill a run as it flushes a write, resume it, and return whether it got as far as the kill."""
    budget = round(50 + 10 * prices.get("job", 0) + 200 * prices.get("circuit", 0))
    writes, result = count(), None

    def flush(descriptor):
        if next(writes) == fatal_write:
            raise Crash

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", flush)
        with suppress(Crash):
            result = run(service, folder, f"{budget}USD", limit=6, price=prices, dimension=4)
        was_killed = result is None
        if was_killed and not (folder / "run.json").exists():
            assert service.jobs == []
            return True
        result = result or pied.resume(folder, backend=TimedVendor(service), confirm=True)
    assert len({job.tag for job in service.jobs}) == len(service.jobs)
    assert result.total_shots == stored_shots(folder) == service.shots_run
    assert result.price.amount == pytest.approx(service.charged(prices))
    assert result.price.amount <= budget
    return was_killed


def test_a_kill_at_each_write_loses_no_shot_and_buys_none_twice(tmp_path):
    """Each submission lies between two writes, so this kills before and after each of those too."""
    write = 0
    while survives_a_kill(
        CappingService(1.5, max_circuits=8), tmp_path / str(write), {"second": 1}, write
    ):
        write += 1
    assert write > 20


@given(
    kind=st.sampled_from([CappingService, TimingService, TokenService]),
    pace=PACES,
    prices=PRICES,
    write=st.integers(2, 30),
)
def test_so_does_a_kill_on_any_service_at_any_prices(tmp_path_factory, kind, pace, prices, write):
    service = kind(pace, max_shots=40, max_circuits=8)
    survives_a_kill(service, tmp_path_factory.mktemp("run"), prices | {"second": 1}, write)


@pytest.mark.parametrize("kind", [TimingService, CappingService])
def test_a_round_that_format_2_sized_for_a_tight_cap_still_fits_its_budget(tmp_path, kind):
    unreachable = SilentService()
    unreachable.before = [Crash()]
    with pytest.raises(Crash):
        run(unreachable, tmp_path, 12)
    (tmp_path / "jobs.jsonl").unlink()
    manifest = json.loads((tmp_path / "run.json").read_text())
    (first,) = manifest["experiment"]["rounds"]
    del first["twirl"]
    manifest["experiment"]["budget"]["amount"] = 13
    (tmp_path / "run.json").write_text(json.dumps(manifest))
    service = kind()
    result = pied.resume(tmp_path, backend=TimedVendor(service), confirm=True)
    assert result.shots == first["shots"]
    assert 10 < service.seconds <= 13


@pytest.mark.parametrize(
    ("pace", "budget", "limits"),
    [(1, 81, {"max_shots": 60, "max_circuits": 8}), (1.5, 96, {"max_circuits": 20})],
)
def test_bills_that_round_up_each_of_many_short_jobs_stay_within_the_budget(
    tmp_path, pace, budget, limits
):
    service = TimingService(pace, overhead_pace=1, **limits)
    assert run(service, tmp_path, budget).undecided
    assert 0.5 * budget < service.seconds <= budget


def test_the_rounds_fit_an_account_that_has_less_time_than_the_budget(tmp_path):
    class Metered(CappingService):
        def describe_account(self):
            return Account(seconds_left=100 - self.seconds)

    service = Metered(pace=1.5)
    result = run(service, tmp_path, 600, limit=30)
    assert 75 < service.seconds <= 100
    assert "The account has too little processor time" in " ".join(result.warnings)
