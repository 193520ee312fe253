"""Whatever goes wrong, no paid work is lost and none is bought twice."""

import itertools
import json
import shutil
import signal

import pytest

from support import ibm_cloud
from support.ibm_cloud import API, CANCEL, COMPLETED, FREE, RESULTS, SEARCH, STATUS, SUBMIT, TOKEN
from support.ibm_command import KILLED
from support.ibm_executor import executions
from support.loopback_server import ALWAYS

SHOTS, POINTS = 6000, 10  # Nine times and a calibration point.
ON_LINE = "--backend qiskit --device ibm_line --twirl 0 --seed 1"
RUN = f"run 6 {ON_LINE} --shots {SHOTS} --out run --yes --json"
RESUME = "resume run --json"
TWO_JOBS = {"MOST_EXECUTIONS": SHOTS * POINTS // 2}


@pytest.fixture
def stored(tmp_path):
    def rows():
        path = tmp_path / "run/samples.jsonl"
        return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []

    return rows


@pytest.fixture
def assert_paid_once(cloud, stored):
    def check(ending, batches=1):
        assert ending.json["primes"] == [2, 3, 5]
        assert cloud.waiting_jobs == []
        assert sum(executions(job.program) for job in cloud.paid_jobs) == SHOTS * POINTS * batches
        assert len(stored()) == POINTS * batches
        assert {row["job"] for row in stored()} == {job.id for job in cloud.paid_jobs}

    return check


def assert_failed_plainly(ending, cause):
    assert (ending.status, ending.stdout) == (1, "")
    error, advice = ending.stderr.splitlines()[-2:]
    assert error.startswith("Error: ")
    assert cause in error
    assert advice.endswith("pied resume run")


@pytest.mark.parametrize(
    ("reply", "served"), [("lost", True), ("lost", False), (502, True), (502, False), (429, False)]
)
def test_a_submission_that_goes_wrong(pied, cloud, assert_paid_once, reply, served):
    cloud.inject(SUBMIT, reply, served=served, headers={"Retry-After": "0"})
    assert_paid_once(pied(RUN))
    assert len(cloud.jobs) == 1


def test_short_outages_of_every_other_call(pied, cloud, assert_paid_once):
    for route, reply in itertools.product((SEARCH, STATUS, RESULTS), ("torn", 429, 503)):
        cloud.inject(route, reply, served=True)
    assert_paid_once(pied(RUN))


@pytest.mark.parametrize("route", [SUBMIT, RESULTS])
def test_retries_are_bounded(pied, cloud, assert_paid_once, route):
    cloud.inject(route, 503, times=ALWAYS)
    assert_failed_plainly(pied(RUN), "HTTP 503")
    assert ALWAYS - cloud.faults.pop().times == 5
    assert_paid_once(pied(RESUME + " --yes"))


def test_a_twin_that_a_lagging_search_hid_is_cancelled(pied, cloud, assert_paid_once):
    cloud.holding, cloud.blind_searches = True, ALWAYS
    cloud.inject(SUBMIT, "lost", served=True)
    pied(RUN + " --no-wait")
    pied(RESUME + " --no-wait --yes")
    assert len(cloud.waiting_jobs) == 2
    cloud.blind_searches = 0
    cloud.inject(CANCEL, 502)
    pied(RESUME + " --no-wait")
    assert len(cloud.waiting_jobs) == 1
    cloud.release()
    assert_paid_once(pied(RESUME))


@pytest.mark.parametrize("step", ["request", "sync"])
def test_a_kill_at_each_step(pied, cloud, commands, assert_paid_once, tmp_path, step):
    """After the service has served each request about jobs, or after each write to the disk."""
    for count in itertools.count(1):
        if step == "request":
            cloud.inject(
                f".* {API}/jobs.*",
                served=True,
                skip=count - 1,
                before_reply=lambda: commands.signal(signal.SIGKILL),
            )
        ending = pied(RUN, limits=TWO_JOBS, fatal_sync=count if step == "sync" else None)
        if ending.status != KILLED:
            break
        # With no manifest there is no run yet, and nothing may have been submitted.
        again = RESUME + " --yes" if (tmp_path / "run/run.json").exists() else RUN
        assert_paid_once(pied(again, limits=TWO_JOBS))
        assert len(cloud.jobs) == 2
        cloud.jobs.clear()
        shutil.rmtree(tmp_path / "run")
    assert_paid_once(ending)
    assert count > 8


def test_ctrl_c_leaves_the_job_running_and_says_how_to_go_on(
    pied, cloud, commands, assert_paid_once
):
    cloud.holding = True
    cloud.inject(STATUS, "silent", before_reply=lambda: commands.signal(signal.SIGINT))
    ending = pied(RUN)
    assert ending.status == 130
    assert "pied resume run" in ending.stderr
    cloud.release()
    assert_paid_once(pied(RESUME))


@pytest.mark.parametrize(
    ("fate", "cause"),
    [
        (ibm_cloud.FAILED, "job0 failed (Internal error of the controller"),
        (ibm_cloud.CANCELLED, "job0 was cancelled"),
        (ibm_cloud.TIMED_OUT, "job0 timed out"),
    ],
    ids=["failed", "cancelled", "timed out"],
)
def test_a_job_without_a_result_is_bought_again_only_with_a_yes(
    pied, cloud, stored, assert_paid_once, fate, cause
):
    cloud.fates = [fate, COMPLETED]
    assert_failed_plainly(pied(RUN, limits=TWO_JOBS), cause)
    assert len(stored()) == POINTS // 2
    assert pied(RESUME).status == 2
    assert len(cloud.jobs) == 2
    assert_paid_once(pied(RESUME, answer="y\n"))


def test_a_bad_token_at_the_start(pied, cloud, tmp_path):
    cloud.token = "another"
    ending = pied(RUN)
    assert ending.status == 1
    (message,) = ending.stderr.splitlines()
    assert "did not accept the account's token" in message
    assert not (tmp_path / "run").exists()


def test_a_token_revoked_on_the_way(pied, cloud, stored, assert_paid_once):
    cloud.inject(RESULTS, 401, skip=1, before_reply=lambda: setattr(cloud, "token", "another"))
    assert_failed_plainly(pied(RUN, limits=TWO_JOBS), "did not accept the account's token")
    assert_failed_plainly(pied(RESUME), "did not accept the account's token")
    assert len(stored()) == POINTS // 2
    cloud.token = TOKEN
    assert_paid_once(pied(RESUME))


def test_a_quota_exhausted_between_two_jobs(pied, cloud, stored, assert_paid_once):
    cloud.inject(SUBMIT, served=True, before_reply=lambda: cloud.quotas.update({FREE: 0}))
    assert_failed_plainly(pied(RUN, limits=TWO_JOBS), "used up its quota")
    assert (len(cloud.jobs), len(stored())) == (1, POINTS // 2)
    cloud.quotas[FREE] = 600
    assert_paid_once(pied(RESUME + " --yes"))


def test_a_quota_exhausted_while_the_job_waits(pied, cloud, assert_paid_once):
    cloud.holding = True
    pied(RUN + " --no-wait")
    cloud.quotas[FREE] = 0
    assert_failed_plainly(pied(RESUME), "job job0 stays in the queue")
    cloud.quotas[FREE] = 600
    cloud.release()
    assert_paid_once(pied(RESUME))


def test_a_damaged_sample_is_fetched_again_and_not_bought_again(pied, cloud, tmp_path):
    first = pied(RUN).json
    samples = tmp_path / "run/samples.jsonl"
    samples.write_bytes(samples.read_bytes()[:-20])
    assert pied(RESUME).json["modes"] == first["modes"]
    assert len(cloud.jobs) == 1


def test_a_lost_journal_of_jobs(pied, cloud, tmp_path, assert_paid_once):
    pied(RUN + " --no-wait", limits=TWO_JOBS)
    (tmp_path / "run/jobs.jsonl").unlink()
    assert_paid_once(pied(RESUME, limits=TWO_JOBS))


def test_a_search_that_lags_briefly_buys_no_twin(pied, cloud, assert_paid_once):
    cloud.blind_searches = 1
    cloud.inject(SUBMIT, "lost", served=True)
    assert_paid_once(pied(RUN))


def test_a_failed_job_that_was_deleted_is_replaced(pied, cloud, assert_paid_once):
    cloud.fates = [ibm_cloud.FAILED]
    assert_failed_plainly(pied(RUN), "job0 failed")
    cloud.jobs[0].deleted = True
    assert_paid_once(pied(RESUME + " --yes"))


def test_a_damaged_job_record_does_not_buy_stored_points_again(
    pied, cloud, tmp_path, assert_paid_once
):
    pied(RUN)
    journal = tmp_path / "run/jobs.jsonl"
    journal.write_text(journal.read_text().replace("submitting", "subm?tting"))
    assert_paid_once(pied(RESUME + " --batches 2 --yes"), batches=2)


def test_results_that_one_job_withholds_do_not_hold_up_the_others(pied, cloud, stored):
    cloud.inject(f"GET {API}/jobs/job0/results", 500, times=ALWAYS)
    assert_failed_plainly(pied(RUN, limits=TWO_JOBS), "HTTP 500")
    assert {row["job"] for row in stored()} == {"job1"}
