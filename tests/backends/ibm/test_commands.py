"""`pied run`, `plan` and `resume` with the real client, when nothing goes wrong."""

import json

import numpy as np
import pytest

from support.brute_force import primes_up_to
from support.ibm_cloud import COMPLETED, QUEUED, SUBMIT
from support.ibm_executor import active_steps, executions

# A short delay between shots keeps each of these runs to one job.
ON_LINE = "--backend qiskit --device ibm_line --twirl 0 -o rep_delay=0.00001 --seed 1"


def test_submit_exit_and_resume_finds_the_primes(pied, cloud):
    cloud.holding = True
    submitted = pied(f"run 14 {ON_LINE} --out run --yes --no-wait")
    assert submitted.status == 0
    assert "pied resume run" in submitted.stdout
    (cost,) = submitted.stderr.splitlines()
    assert f"1 job on qiskit:ibm_line: {executions(cloud.jobs[0].program)} shots" in cost
    assert pied("resume run --no-wait --json").json["jobs"] == ["job0"]

    cloud.release()
    resumed = pied("resume run --json")
    assert (resumed.json["primes"], resumed.json["undecided"]) == (primes_up_to(14), [])
    assert resumed.stderr == ""
    assert len(cloud.jobs) == 1

    cloud.requests.clear()
    assert pied("resume run --json").json == pied("analyze run --json").json == resumed.json
    assert cloud.requests == []


def test_cancel_stops_only_the_jobs_that_have_not_begun(pied, cloud):
    limits = {"MOST_EXECUTIONS": 160_000}
    cloud.fates = [COMPLETED, {"status": "Running"}, QUEUED]
    pied(f"run 6 {ON_LINE} --shots 40000 --out run --yes --no-wait", limits=limits)
    receipt = pied("cancel run --json", limits=limits).json
    assert (receipt["cancelled"], receipt["running"]) == (["job2"], ["job1"])
    assert [job.state["status"] for job in cloud.jobs] == ["Completed", "Running", "Cancelled"]
    assert pied("cancel run --json", limits=limits).json["cancelled"] == []

    cloud.jobs[1].state = QUEUED
    cloud.release()
    assert pied("resume run", limits=limits).status == 2
    assert pied("resume run --yes --json", limits=limits).json["primes"] == [2, 3, 5]
    assert [executions(job.program) for job in cloud.jobs[3:]] == [80_000]


def test_every_option_on_the_least_busy_device(pied, cloud):
    options = "-o fractional=true -o dd=true -o twirling=true --shots 6400"
    line = f"run 6 --backend qiskit --device least_busy {options} --out run --yes --json"
    assert pied(line).json["primes"] == [2, 3, 5]

    cloud.queue_lengths["ibm_line"] = 1000
    assert pied("resume run --batches 2 --yes --json").json["batches"] == 2
    first, second = (job.program for job in cloud.jobs)
    assert [job.request["backend"] for job in cloud.jobs] == ["ibm_line"] * 2
    assert executions(first) == executions(second)
    assert first.items[0].circuit.count_ops() == second.items[0].circuit.count_ops()
    assert {"rzz", "delay"} <= set(second.items[0].circuit.count_ops())


@pytest.mark.parametrize("answer", ["", "\n", "n\n"])
def test_nothing_is_submitted_without_a_yes(pied, cloud, tmp_path, answer):
    ending = pied(f"run 6 {ON_LINE}", answer=answer)
    assert ending.status == 2
    assert "s of QPU time" in ending.stderr
    assert "Nothing was submitted" in ending.stderr
    assert SUBMIT not in cloud.requests
    assert list(tmp_path.iterdir()) == []


def test_a_confirmed_run_gets_a_folder_of_its_own(pied, cloud, tmp_path):
    assert pied(f"run 6 {ON_LINE} --shots 40000 --json", answer="y\n").json["primes"] == [2, 3, 5]
    (journal,) = tmp_path.glob("pied-runs/*/jobs.jsonl")
    assert cloud.jobs[0].request["tags"][0] in journal.read_text()


def test_more_batches_need_a_yes_too(pied, cloud):
    pied(f"run 6 {ON_LINE} --out run --yes")
    assert pied("resume run --batches 2").status == 2
    assert pied("resume run --json").json["batches"] == len(cloud.jobs) == 1


def test_times_are_shuffled_and_noise_scales_take_turns(pied, cloud):
    line = f"run 14 {ON_LINE} --mitigation zne --scales 1,3 --shots 20000 --yes --json"
    result = pied(line).json
    assert result["primes"] == primes_up_to(14)
    items = [item for job in cloud.jobs for item in job.program.items]
    gates = [sum(len(qubits) == 2 for _, qubits in active_steps(item.circuit)) for item in items]
    assert len(gates) > 10
    assert gates == [gates[0], 3 * gates[0]] * (len(gates) // 2)
    plain, folded = (np.vstack([i.circuit_arguments for i in items[k::2]])[:, 0] for k in (0, 1))
    assert plain.tolist() == folded.tolist()
    assert sorted(plain) == pytest.approx(result["purity"]["t"])
    assert abs(np.corrcoef(plain, np.arange(len(plain)))[0, 1]) < 0.5


def test_a_large_run_is_split_and_paced(pied, cloud, tmp_path):
    limits = {"MOST_EXECUTIONS": 160_000, "SUBMIT_SECONDS": 0.2}
    ending = pied(f"run 6 {ON_LINE} --shots 40000 --out run --yes --json", limits=limits)
    assert ending.json["primes"] == [2, 3, 5]
    assert [executions(job.program) for job in cloud.jobs] == [160_000, 160_000, 80_000]
    events = map(json.loads, (tmp_path / "run/jobs.jsonl").read_text().splitlines())
    starts = [event["time"] for event in events if event["event"] == "submitting"]
    assert np.diff(starts).min() >= 0.2


def test_a_processor_twirls_by_default_and_warns_if_it_may_not(pied, cloud):
    line = "run 6 --backend qiskit --device ibm_line --shots 6001 --seed 1 --yes --json"
    twirled, plain = pied(line).json, pied(f"{line} -o twirling=false").json
    assert (twirled["twirl"], twirled["primes"], twirled["warnings"]) == (32, [2, 3, 5], [])
    assert cloud.jobs[0].program.items[0].shape == (32, 10)
    assert twirled["total_shots"] == executions(cloud.jobs[0].program) == 10 * 6016
    assert (plain["twirl"], executions(cloud.jobs[1].program)) == (0, 10 * 6001)
    assert "not twirled" in plain["warnings"][0]


def test_the_papers_largest_experiment_plans_as_short_jobs(pied, cloud):
    line = "plan --preset paper --dimension 16 --backend qiskit --device ibm_kingston --json"
    plan = pied(line).json
    assert (plan["jobs"], plan["points"], plan["shots"]) == (12, 480, 8192)
    assert 250e-6 < plan["qpu_seconds"] / plan["total_shots"] < 300e-6
    assert SUBMIT not in cloud.requests
