"""IBM's limits on a job, counted on what its client really sends; and what a run then costs."""

import signal

import numpy as np
import pytest

import pied_core
from pied_core.execution.paid.job_packing import pack_jobs
from pied_core.execution.paid.sweeps import sweeps_of
from pied_core.options import PlanOptions
from pied_core.planning.compilation import prepare
from support.brute_force import primes_up_to
from support.ibm_cloud import SUBMIT
from support.ibm_command import KILLED
from support.ibm_executor import JOB_LIMITS, executions, job_size

PAPER_WITH_ZNE = {"preset": "paper", "mitigation": "zne"}
EVERYTHING = {"twirling": True, "dd": True}


@pytest.mark.parametrize(
    "options",
    [
        PAPER_WITH_ZNE | {"backend_options": EVERYTHING},
        PAPER_WITH_ZNE | {"backend_options": EVERYTHING, "shots": 32},
        PAPER_WITH_ZNE | {"backend_options": EVERYTHING, "shots": 2048, "twirl": 0},
        {"preset": "lean", "shots": 256, "twirl": 256, "backend_options": {"dd": False}},
    ],
    ids=["the paper with ZNE", "few shots", "twirls by the shots", "copies"],
)
def test_the_fullest_job_is_within_every_limit(cloud, options):
    """The client builds one time of each circuit, and each other time costs the same."""
    cloud.holding = True
    prepared = prepare(30, PlanOptions(backend="qiskit", device="ibm_kingston", **options))
    queue = prepared.backend.queue()
    jobs = pack_jobs(prepared.manifest, prepared.terms)
    deepest = max(jobs[0].points, key=lambda point: point.scale)
    alone = type(jobs[0]).of(prepared.manifest, (deepest,), jobs[0].share)
    queue.submit(*sweeps_of(alone, prepared), "tag")

    sent = cloud.jobs[0].program
    a_point = np.array(list(job_size(sent).values()))
    limits = np.array(list(JOB_LIMITS.values()))
    assert (a_point * max(len(job.points) for job in jobs) <= limits).all()
    assert (a_point * sum(len(job.points) for job in jobs) > limits)[1:].any()


@pytest.mark.parametrize("options", [{}, {"preset": "lean"}], ids=["default", "lean"])
def test_a_plan_on_the_model_gives_the_cost_of_the_real_run(cloud, options):
    model, real = (
        pied_core.plan(30, backend="qiskit", device=device, **options)
        for device in ("fake_kingston", "ibm_kingston")
    )
    assert model.calibration_points == real.calibration_points == (16 if options else 9)
    assert model.jobs == real.jobs
    assert model.qpu_seconds_if_real == pytest.approx(real.qpu_seconds, rel=0.002)
    assert real.qpu_seconds <= 80 or not options


def test_the_primes_to_30_within_a_budget_through_a_kill(pied, cloud, commands):
    # Two small copies and four twirls keep the server's simulation short.
    line = "run 30 --backend qiskit --device ibm_kingston --budget 600 --seed 1 --out run"
    line += " --dimension 8x32 --copies 2 --twirl 4"
    cloud.inject(SUBMIT, served=True, skip=1, before_reply=lambda: commands.signal(signal.SIGKILL))
    assert pied(f"{line} --yes").status == KILLED
    assert len(cloud.jobs) == 2

    result = pied("resume run --yes --json").json
    assert (result["primes"], result["undecided"]) == (primes_up_to(30), [])
    assert (result["copies"], result["twirl"], result["dimensions"]) == (2, 4, [8, 32])
    assert cloud.paid_jobs == cloud.jobs
    assert len({job.request["tags"][0] for job in cloud.jobs}) == len(cloud.jobs)
    assert result["total_shots"] == sum(executions(job.program) for job in cloud.jobs)
    assert result["qpu_seconds"] == cloud.billed() <= sum(job.cap for job in cloud.jobs) <= 600
    (item,) = cloud.jobs[0].program.items
    assert item.shape[0] == 4
    assert "delay" in item.circuit.count_ops()
