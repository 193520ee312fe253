"""IBM's limits on a job, counted on what its client really sends; and what a run then costs."""

import math
import random
import signal
from collections import Counter

import numpy as np
import pytest

import pied_core
from pied_backends.qiskit_backend.ibm.pubs import twirling_options
from pied_core.execution.paid.job_packing import pack_jobs
from pied_core.execution.paid.sweeps import sweeps_of
from pied_core.options import PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.pace import Pace
from pied_core.plugins import Sweep
from support.brute_force import primes_up_to
from support.ibm_cloud import FREE, SUBMIT
from support.ibm_command import KILLED
from support.ibm_devices import OPEN_PLAN_DEVICES, configuration, durations
from support.ibm_executor import JOB_LIMITS, circuits, execution_seconds, executions, job_size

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


def random_run(seed):
    """N and the options of a run, with a budget between 30 s and 8 hours."""
    draw = random.Random(seed)
    device = draw.choice([*OPEN_PLAN_DEVICES, "ibm_miami", "ibm_brisbane"])
    fractional = {"fractional": True, "twirling": True} if device in OPEN_PLAN_DEVICES else {}
    more = draw.choice([{}, {}, {"twirl": 256}, {"twirl": 0}, {"mitigation": "zne"}])
    return draw.choice([None, *range(6, 127, 8)]), more | {
        "device": device,
        "budget": round(30 * 1000 ** draw.random()),
        "backend_options": draw.choice([{}, {}, {"dd": False}, fractional]),
    }


def jobs_of_every_round(prepared):
    """The sweeps and shots of each job, if the budget is spent without deciding anything."""
    left, pace = prepared.manifest.experiment.budget.amount, Pace(time=1, price=1)
    while True:
        jobs = pack_jobs(prepared.manifest, prepared.terms)
        spent = sum(job.estimate(prepared.manifest, prepared.terms).seconds for job in jobs)
        if not (grown := prepared.round_planner().with_next_round(left - spent, pace)):
            return [sweeps_of(job, prepared) for job in jobs]
        prepared = prepared.with_experiment(grown)


@pytest.mark.parametrize(
    ("limit", "options"),
    [(30, {"device": "ibm_kingston", "budget": 150}), *map(random_run, (0, 1, 2, 4))],
)
def test_no_job_of_a_budget_passes_a_limit(cloud, limit, options):
    """IBM's client builds each circuit once, and all the times and twirls of a job repeat it."""
    cloud.holding, cloud.instances[FREE] = True, [options["device"]]
    prepared = prepare(limit, PlanOptions(backend="qiskit", seed=1, **options))
    queue, a_circuit = prepared.terms.queue, {}
    for sweeps, shots in jobs_of_every_round(prepared):
        size, seconds = Counter(), 2.0
        for sweep in sweeps:
            kind = sweep.program.cost().two_qubit_gates
            if kind not in a_circuit:
                queue.submit([Sweep(sweep.program, sweep.times[:1])], shots, "tag")
                a_circuit[kind] = size_of_one_circuit(cloud.jobs[-1], options["device"])
            gates, seconds_a_shot = a_circuit[kind]
            twirled = sweep.program.twirl or options.get("backend_options", {}).get("twirling")
            twirls = twirling_options(sweep.program.twirl, shots, False)["num_randomizations"]
            twirls = twirls if twirled else 1
            sent = len(sweep.times) * twirls * math.ceil(shots / twirls)
            size.update({name: len(sweep.times) * twirls * each for name, each in gates.items()})
            size["executions"] += sent
            seconds += sent * seconds_a_shot
        assert [name for name in JOB_LIMITS if not 0 < size[name] <= JOB_LIMITS[name]] == []
        assert seconds <= 3 * 3600


def size_of_one_circuit(job, device):
    """Its gates and control instructions, and the seconds of a shot, as IBM receives it."""
    delay = configuration(device)["default_rep_delay"] * 1e-6
    seconds = execution_seconds(job.program, durations(device), delay) / executions(job.program)
    size = job_size(job.program)
    del size["executions"]
    return {name: count / circuits(job.program) for name, count in size.items()}, seconds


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
    limits = {"MOST_EXECUTIONS": 20_000}  # The first round then takes several jobs.
    assert pied(f"{line} --yes", limits=limits).status == KILLED
    assert len(cloud.jobs) == 2

    result = pied("resume run --yes --json", limits=limits).json
    assert (result["primes"], result["undecided"]) == (primes_up_to(30), [])
    assert (result["copies"], result["twirl"], result["dimensions"]) == (2, 4, [8, 32])
    assert cloud.paid_jobs == cloud.jobs
    assert len({job.request["tags"][0] for job in cloud.jobs}) == len(cloud.jobs)
    assert result["total_shots"] == sum(executions(job.program) for job in cloud.jobs)
    assert result["qpu_seconds"] == cloud.billed() <= sum(job.cap for job in cloud.jobs) <= 600
    (item,) = cloud.jobs[0].program.items
    assert item.shape[0] == 4
    assert "delay" in item.circuit.count_ops()
