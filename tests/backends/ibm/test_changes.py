"""A run outlasts changes at IBM: failed and deleted jobs, and devices that break or retire."""

import json
import shutil
from pathlib import Path

import pytest

from pied_core.execution.paid.job_history import JobHistories
from pied_core.execution.paid.sweeps import sweeps_of
from pied_core.planning.compilation import prepare_again
from pied_core.storage.run_folder import RunFolder
from support.ibm_cloud import COMPLETED, FAILED, FREE, PAID, QUEUED, SUBMIT
from support.ibm_executor import active_steps

PRIMES = [2, 3, 5]
RUN = "run 6 --backend qiskit --device ibm_line --twirl 0 --shots 6000 --seed 1 --out run"
TWO_JOBS = {"MOST_EXECUTIONS": 30_000}
FIRST_RELEASE = Path(__file__).parents[2] / "stored/format-1/remote"


def test_the_reason_comes_before_the_price_and_a_second_failure_needs_an_answer(pied, cloud):
    cloud.fates = [FAILED, FAILED]
    pied(f"{RUN} --yes --no-wait")
    for line in ("resume run", "resume run --yes --no-wait"):
        told = pied(line).stderr
        assert told.index("job0 failed (Internal error") < told.index("1 job on qiskit:ibm_line")
    refused = pied("resume run --yes")
    assert (refused.status, len(cloud.jobs)) == (2, 2)
    assert "has failed 2 times" in refused.stderr
    assert pied("resume run --yes --json", answer="y\n").json["primes"] == PRIMES


def test_a_deleted_job_is_named_and_offered_again(pied, cloud):
    pied(f"{RUN} --yes --no-wait", limits=TWO_JOBS)
    cloud.jobs[0].deleted = True
    offered = pied("resume run", limits=TWO_JOBS)
    assert offered.status == 2
    assert offered.stderr.startswith("The job job0 is missing (IBM has no such job: it was deleted")
    assert pied("resume run --yes --json", limits=TWO_JOBS).json["primes"] == PRIMES
    assert len(cloud.jobs) == 3


def test_a_paused_device_is_told_of_before_the_question(pied, cloud):
    cloud.paused = {"ibm_line"}
    assert "The device is paused, so the jobs will wait" in pied(RUN).stderr
    assert SUBMIT not in cloud.requests


def test_a_new_calibration_is_told_and_a_broken_coupler_refused(pied, cloud, tmp_path):
    pied(f"{RUN} --yes")
    circuit = cloud.jobs[0].program.items[0].circuit
    a, b = sorted(next(qubits for _, qubits in active_steps(circuit) if len(qubits) == 2))
    cloud.calibrate("2031-05-06T07:00:00Z", broken=[(a, b)])
    refused = pied("resume run --batches 2 --yes")
    assert (refused.status, len(cloud.jobs)) == (2, 1)
    assert f"coupler between qubits {a} and {b}" in refused.stderr

    cloud.calibrate("2031-05-08T07:00:00Z")
    assert "calibrated again on 2031-05-08" in pied("resume run --batches 2 --yes").stderr
    assert cloud.jobs[1].program.items[0].circuit == circuit.assign_parameters(
        list(cloud.jobs[1].program.items[0].circuit.parameters)
    )
    assert "2031-05-08" in (tmp_path / "run/jobs.jsonl").read_text()


def test_the_results_of_a_retired_device_are_fetched(pied, cloud):
    pied(f"{RUN} --yes --no-wait", limits=TWO_JOBS)
    cloud.retired = {"ibm_line"}
    assert pied("resume run --json").json["primes"] == PRIMES


def test_the_jobs_of_a_retired_device_are_cancelled(pied, cloud, tmp_path):
    cloud.fates = [COMPLETED, QUEUED]
    pied(f"{RUN} --yes --no-wait", limits=TWO_JOBS)
    cloud.retired = {"ibm_line"}
    assert pied("cancel run --json").json["cancelled"] == ["job1"]
    assert len((tmp_path / "run/samples.jsonl").read_text().splitlines()) == 5
    refused = pied("resume run --yes").stderr
    assert refused.index("job1 was cancelled") < refused.index("no device 'ibm_line'")


@pytest.mark.parametrize("lost", [[], ["jobs.jsonl"]], ids=["whole", "without its record of jobs"])
def test_a_run_of_the_first_release_goes_on_in_its_own_instance(
    pied, cloud, tmp_path, monkeypatch, lost
):
    cloud.instances[PAID] = ["ibm_line"]
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", PAID)
    folder = RunFolder(shutil.copytree(FIRST_RELEASE, tmp_path / "run"))
    prepared, (job,) = prepare_again(folder.read_manifest()), JobHistories(folder).jobs()
    queue = prepared.backend.queue()
    queue.submit(*sweeps_of(job, prepared), job.tag)
    for name in ("samples.jsonl", *lost):
        (folder.path / name).unlink()

    assert cloud.environment["QISKIT_IBM_INSTANCE"] == FREE
    result = pied("resume run --json").json
    assert (result["primes"], result["qpu_seconds"]) == (PRIMES, cloud.billed(PAID))
    assert "the instance paid" in pied("resume run --batches 2 --yes").stderr
    assert {job.instance for job in cloud.jobs} == {PAID}
    first, later = (job.program.items[0].circuit for job in cloud.jobs[:2])
    assert [qubits for _, qubits in active_steps(first)] == [q for _, q in active_steps(later)]
    assert json.loads((folder.path / "run.json").read_text())["experiment"]["twirl"] == 0
