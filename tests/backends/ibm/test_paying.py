"""Who pays, whether the time is there, the caps on jobs, and what was billed."""

import json
import re

import pytest

from support.ibm_cloud import (
    API,
    FAILED,
    FREE,
    METRICS,
    OPEN_BATCH,
    PAID,
    PREMIUM,
    QUEUED,
    RUNNING,
    SECONDS_OF_A_STOPPED_JOB,
    SUBMIT,
    TOKEN,
)
from support.ibm_executor import executions
from support.loopback_server import ALWAYS

PRIMES = [2, 3, 5]
ON = "--backend qiskit --seed 1 --twirl 0 --out run --device"
ONE_JOB = f"run 6 --shots 6000 {ON} ibm_line"
THREE_JOBS = f"run 6 --shots 24000 {ON} ibm_line"


@pytest.fixture
def two_instances(cloud):
    """None is saved, the paid one comes first, and it alone has the shortest queue."""
    del cloud.environment["QISKIT_IBM_INSTANCE"]
    cloud.instances = {PAID: ["ibm_plain", "ibm_line"], FREE: ["ibm_line"]}


def report_of(pied, tmp_path):
    assert pied("report run --out page.html").status == 0
    return (tmp_path / "page.html").read_text()


def test_a_free_instance_is_preferred_and_named(pied, cloud, two_instances, tmp_path):
    ending = pied(f"run 6 --shots 6000 {ON} least_busy --yes")
    assert [(job.instance, job.request["backend"]) for job in cloud.jobs] == [(FREE, "ibm_line")]
    named = "the instance free (plan: open, free)"
    assert f"{named}, which has 600 s left. The device is online, with 5 in its" in ending.stderr
    assert named in (tmp_path / "run/jobs.jsonl").read_text()
    assert FREE in (tmp_path / "run/run.json").read_text()


@pytest.mark.parametrize("choice", ["-o instance=paid", "-o account=work"])
def test_a_run_stays_on_the_instance_that_was_chosen(pied, cloud, two_instances, commands, choice):
    account = {"channel": "ibm_quantum_platform", "token": TOKEN, "url": cloud.url + API}
    commands.save_accounts({"work": account | {"instance": PAID}})
    ending = pied(f"{ONE_JOB} {choice} --yes")
    assert "billed to the instance paid (plan: pay-as-you-go, paygo)." in ending.stderr

    commands.save_accounts({"work": account | {"instance": FREE}})
    cloud.environment["QISKIT_IBM_INSTANCE"] = FREE
    assert pied("resume run --batches 2 --yes --json").json["batches"] == 2
    assert [job.instance for job in cloud.jobs] == [PAID, PAID]


def test_a_run_that_cannot_fit_the_quota_is_not_submitted(pied, cloud, tmp_path):
    ending = pied("run 30 --backend qiskit --device ibm_ladder --out run --yes")
    assert ending.status == 2
    assert 1500 < int(re.search(r"about (\d+) s", ending.stderr)[1]) < 2500
    assert "has 600 s left" in ending.stderr
    assert "--budget" in ending.stderr
    assert SUBMIT not in cloud.requests
    assert list(tmp_path.iterdir()) == []


def test_jobs_are_short_capped_and_in_one_batch_and_the_bill_is_kept(pied, cloud, tmp_path):
    cloud.pace, cloud.pending_bills = 1.1, 3
    ending = pied(f"{THREE_JOBS} --yes --json")
    assert (ending.json["primes"], len(cloud.jobs)) == (PRIMES, 3)
    assert all(2 * job.billed < job.cap <= 2.6 * job.billed + 3 for job in cloud.jobs)
    assert f"capped at {sum(job.cap for job in cloud.jobs)} s" in ending.stderr
    assert {job.request["session_id"] for job in cloud.jobs} == {"0"}
    assert [(batch["mode"], batch["accepting_jobs"]) for batch in cloud.batches] == [
        ("batch", False)
    ]

    assert ending.json["qpu_seconds"] == cloud.billed()
    page = report_of(pied, tmp_path)
    billed, estimated = map(float, re.search(r"([\d.]+) s billed, ([\d.]+) s estim", page).groups())
    assert (billed, estimated) == (cloud.billed(), pytest.approx(cloud.billed() / 1.1, rel=0.03))
    assert "the instance free (plan: open, free)" in page
    assert re.search(r"device calibrated.{0,40}20\d\d-\d\d-\d\d", page, re.DOTALL | re.IGNORECASE)


def test_neither_a_refused_batch_nor_a_missing_bill_stops_a_run(pied, cloud):
    cloud.inject(OPEN_BATCH, 403)
    cloud.inject(METRICS, 404, times=ALWAYS)
    result = pied(f"{THREE_JOBS} --yes --json").json
    assert not any("session_id" in job.request for job in cloud.jobs)
    assert result["primes"] == PRIMES
    assert result["qpu_seconds"] == pytest.approx(cloud.billed(), rel=0.03)


def test_a_cut_off_loses_one_short_job(pied, cloud, tmp_path):
    cloud.holding = True
    pied(f"{THREE_JOBS} --yes --no-wait")
    cloud.quotas[FREE] = 60  # Someone else has used the instance in the meantime.
    cloud.release()
    refused = pied("resume run --yes")
    assert re.search("job2 was cancelled .The instance has reached.* has 0 s left", refused.stderr)
    assert len((tmp_path / "run/samples.jsonl").read_text().splitlines()) == 8

    cloud.quotas[FREE] = 600
    result = pied("resume run --yes --json").json
    assert (result["primes"], result["qpu_seconds"]) == (PRIMES, cloud.billed())
    assert executions(cloud.jobs[3].program) == 2 * 24000


def test_a_job_that_reaches_its_cap_stops_the_others_and_widens_the_caps(pied, cloud):
    cloud.pace, cloud.fates = 3, [{"status": "Completed"}, QUEUED, QUEUED]
    assert "job0 timed out" in pied(f"{THREE_JOBS} --yes").stderr
    assert [job.billed for job in cloud.jobs] == [cloud.jobs[0].cap, 0, 0]
    assert cloud.waiting_jobs == []
    assert pied("resume run --yes --json").json["primes"] == PRIMES


def test_a_first_job_that_ibm_cuts_into_sub_jobs_stays_under_its_cap(pied, cloud):
    cloud.circuits_in_a_sub_job = 3
    assert pied(f"{ONE_JOB} --yes --json").json["primes"] == PRIMES
    (job,) = cloud.jobs
    assert 1.25 * (2 + 60_000 * 263e-6) < job.billed < job.cap


def test_a_round_that_outlasts_an_open_batch_is_sent_as_several(pied, cloud):
    cloud.wall_seconds_between_jobs = 60
    result = pied(f"run 6 --shots 200000 {ON} ibm_line --yes --json").json
    assert sum(job.billed + 60 for job in cloud.jobs[:-1]) > 600
    assert (result["primes"], cloud.paid_jobs) == (PRIMES, cloud.jobs)


@pytest.mark.parametrize("pace", [1, 1.5, 2])
def test_a_budget_holds_when_ibm_is_slower_than_estimated(pied, cloud, pace):
    cloud.pace = pace
    line = "run 14 --backend qiskit --device ibm_line --twirl 0 --confidence 0.999999 --seed 1"
    line += " -o rep_delay=0.002"  # Slow shots, so that the budget decides too little.
    result = pied(f"{line} --budget 40s --yes --json").json
    assert result["undecided"]
    assert 25 < result["qpu_seconds"] == cloud.billed() <= 40
    assert cloud.paid_jobs == cloud.jobs


def test_cancel_stops_a_running_job_and_its_bill_only_when_told_to(pied, cloud):
    cloud.fates = [RUNNING]
    pied(f"{ONE_JOB} --yes --no-wait")
    assert pied("resume run --no-wait --json").json["states"] == {"job0": "running"}
    assert "job0 (--running stops those too)" in pied("cancel run").stdout
    receipt = pied("cancel run --running --json").json
    assert (receipt["cancelled"], receipt["running"]) == (["job0"], [])
    assert cloud.billed() == SECONDS_OF_A_STOPPED_JOB
    assert pied("resume run --yes --json").json["qpu_seconds"] == cloud.billed()


def test_a_budget_counts_failed_jobs_and_holds_every_cap(pied, cloud):
    line = "run 14 --backend qiskit --device ibm_line --twirl 0 --budget 16 --out run --yes"
    cloud.fates = [FAILED]
    assert pied(line).status == 1
    assert cloud.jobs[0].cap <= 16
    pied("resume run --yes")
    assert all(job.cap <= 16 - SECONDS_OF_A_STOPPED_JOB for job in cloud.jobs[1:])
    result = pied("resume run --budget 200 --yes --json").json
    assert (result["undecided"], result["qpu_seconds"]) == ([], cloud.billed())


def test_a_shorter_delay_is_sent_planned_and_billed(pied, cloud):
    line = "6 --shots 40000 --twirl 0 --backend qiskit --device ibm_line -o rep_delay=0.00002"
    plan = pied(f"plan {line} --json").json
    assert pied(f"run {line} --yes --json").json["primes"] == PRIMES
    assert cloud.jobs[0].request["params"]["options"]["rep_delay"] == 2e-5
    assert plan["qpu_seconds"] == pytest.approx(cloud.billed(), abs=0.6)
    assert cloud.billed() <= 15


def test_a_dry_run_costs_nothing_and_never_gives_a_verdict(pied, cloud, tmp_path):
    cloud.instances, cloud.quotas = {PREMIUM: ["ibm_line"]}, {PREMIUM: 0}
    cloud.environment["QISKIT_IBM_INSTANCE"] = PREMIUM
    cloud.inject(SUBMIT, "lost", served=True)
    ending = pied(f"{THREE_JOBS} -o dry_run=true --yes")
    assert ending.status == 0
    assert "job0, job1, job2 done" in ending.stdout
    assert [job.request["backend"] for job in cloud.jobs] == ["mock_line"] * 3
    assert json.loads(pied("resume run --yes --json").stdout)["dry_run"]
    for line in ("analyze run", "report run --out page.html", "calibrate run --out cfe.json"):
        refused = pied(line)
        assert (refused.status, "dry run" in refused.stderr) == (2, True)
    assert (len(cloud.jobs), cloud.billed(PREMIUM)) == (3, 0)
    assert not (tmp_path / "run/samples.jsonl").exists()


@pytest.mark.parametrize(("instance", "plan"), [(FREE, "open"), (PAID, "pay-as-you-go")])
def test_a_plan_without_dry_runs_is_named_before_the_question(pied, cloud, instance, plan):
    cloud.instances[instance], cloud.environment["QISKIT_IBM_INSTANCE"] = ["ibm_line"], instance
    refused = pied(f"{ONE_JOB} -o dry_run=true --yes")
    assert refused.status == 2
    assert f"on the plan {plan}, has no dry runs of ibm_line" in refused.stderr
    assert "pied run 3 --backend qiskit --device ibm_line --budget 10s" in refused.stderr
    assert SUBMIT not in cloud.requests
