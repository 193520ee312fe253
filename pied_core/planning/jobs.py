"""How work is divided into jobs, and the one count of jobs, shots and processor time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pied_core.circuits import Cost
from pied_core.model.experiment import Experiment
from pied_core.model.manifest import CompiledCircuit
from pied_core.plugins import Backend, JobLimits, Program
from pied_core.plugins.queue import NO_LIMIT

# A job's cap at the service is never nearer to its estimate than this. The estimate leaves out
# what the service adds to a circuit, and a job that reaches its cap is paid for and lost.
TIGHTEST_CAP = 1.1
# Cutting T seconds into n jobs costs n overheads, and puts T/n at stake in a cut-off. With a
# cut-off in one run of four, the sum is least at n = √(T / (4 · overhead)).
_RUNS_PER_CUT_OFF = 4


@dataclass(frozen=True)
class Workload:
    """What some work is expected to cost.

    Attributes:
        jobs: The number of jobs.
        shots: The shots that are really run, which can be a few more than were asked for.
        seconds: The processor time, or None if the device states no times.
        reserved_seconds: The sum of the jobs' tightest caps, which a budget must have left.
    """

    jobs: int = 0
    shots: int = 0
    seconds: float | None = 0.0
    reserved_seconds: float | None = 0.0

    @classmethod
    def of_job(cls, limits: JobLimits, costs: Sequence[Cost], shots: Sequence[int]) -> "Workload":
        """One job that runs `shots[i]` shots in all of the circuit with `costs[i]`."""
        seconds = limits.overhead_seconds
        for cost, count in zip(costs, shots, strict=True):
            if cost.seconds_per_shot is None:
                return cls(1, sum(shots), None, None)
            seconds += count * cost.seconds_per_shot
        return cls(1, sum(shots), seconds, math.ceil(TIGHTEST_CAP * seconds))

    def __add__(self, other: "Workload") -> "Workload":
        return Workload(
            self.jobs + other.jobs,
            self.shots + other.shots,
            _sum(self.seconds, other.seconds),
            _sum(self.reserved_seconds, other.reserved_seconds),
        )


@dataclass(frozen=True)
class Division:
    """How the points of some batches are cut into circuits and jobs.

    Attributes:
        parts: The circuits that one point takes: one for each twirl, and more if a circuit may
            not have that many shots.
        shots: The shots of each of those circuits.
        points_a_job: The most points in a job.
        parts_a_job: The most parts of one point in a job. If it is less than `parts`, a point
            spans several jobs.
    """

    parts: int
    shots: int
    points_a_job: int
    parts_a_job: int


def divide(
    limits: JobLimits,
    costs: Sequence[Cost],
    points: Sequence[int],
    shots: int,
    copies: int,
    twirl: int,
) -> Division:
    """Jobs within the limits, and short enough that a cut-off loses little. See `estimate`."""
    twirls, executions = max(twirl, 1), _most_executions(limits, costs)
    if not limits.twirls_itself:
        twirls = min(twirls, max(shots // limits.min_shots, 1))
    # All the twirls of a point stay together where they can, since a service may run them itself.
    most_shots_a_circuit = min(limits.max_shots or NO_LIMIT, max(executions // twirls, 1))
    parts = twirls * math.ceil(shots / twirls / most_shots_a_circuit)
    shots_each = shots_of_part(limits, shots, parts)
    fitting = min(limits.circuits_that_fit(cost, copies, twirl) for cost in costs)
    circuits = max(min(executions // shots_each, fitting), 1)
    if twirl and limits.one_program and (circuits < twirl or not limits.twirls_itself):
        circuits = 1  # Each randomisation that the core makes is a program of its own.
    if circuits < parts:
        return Division(parts, shots_each, 1, circuits - circuits % twirls or circuits)
    jobs = 1
    if limits.overhead_seconds:
        each = zip(costs, points, strict=True)
        seconds = shots * sum((cost.seconds_per_shot or 0) * count for cost, count in each)
        jobs = max(round(math.sqrt(seconds / (_RUNS_PER_CUT_OFF * limits.overhead_seconds))), 1)
    return Division(parts, shots_each, min(circuits // parts, math.ceil(sum(points) / jobs)), parts)


def shots_of_part(limits: JobLimits, shots: int, parts: int) -> int:
    """The shots of each circuit, when a point's `shots` are shared among `parts` circuits."""
    return max(math.ceil(shots / parts), limits.min_shots)


def estimate(
    limits: JobLimits,
    costs: Sequence[Cost],
    points: Sequence[int],
    shots: int,
    *,
    copies: int = 1,
    twirl: int = 0,
) -> Workload:
    """What it takes to measure some points on a service. This is arithmetic, and quick.

    Args:
        limits: The service's limits.
        costs: For each noise scale, the cost of one copy of its circuit.
        points: For each noise scale, how many points are measured, over all batches.
        shots: The shots at each point.
        copies: The copies that run side by side.
        twirl: The randomisations at each point.
    """
    division = divide(limits, costs, points, shots, copies, twirl)
    groups = [sum(points)] if not limits.one_program else points
    jobs = sum(math.ceil(count / division.points_a_job) for count in groups)
    jobs *= math.ceil(division.parts / division.parts_a_job)
    run = [count * division.parts * division.shots for count in points]
    whole = Workload.of_job(limits, costs, run)
    if whole.seconds is None:
        return replace(whole, jobs=jobs)
    seconds = whole.seconds + (jobs - 1) * limits.overhead_seconds
    # Each job's cap is rounded up to a whole second.
    return Workload(jobs, whole.shots, seconds, TIGHTEST_CAP * seconds + jobs)


def estimate_run(experiment: Experiment, costs: Sequence[Cost], limits: JobLimits) -> Workload:
    """What all the batches of a sampled experiment take."""
    total = Workload()
    for batches in batch_groups(experiment):
        total += estimate(
            limits,
            costs,
            points_by_scale(experiment, batches),
            experiment.shots_in(batches.start),
            copies=experiment.copies,
            twirl=experiment.twirl,
        )
    return total


def batch_groups(experiment: Experiment) -> list[range]:
    """The batches that may share jobs: those of each round of a budget, then all the others."""
    groups, start = [], 0
    for bought in experiment.rounds:
        groups.append(range(start, start + bought.batches))
        start += bought.batches
    return [group for group in (*groups, range(start, experiment.batches)) if group]


def points_by_scale(experiment: Experiment, batches: range) -> list[int]:
    wanted = experiment.wanted()[:, batches.start : batches.stop]
    return [int(count) for count in wanted.sum(axis=(1, 2))]


def limits_of(backend: Backend, programs: Sequence[Program] = ()) -> JobLimits | None:
    """The limits of a queue, of a paid sampler, or of the device that a simulator imitates."""
    if "remote" in backend.abilities:
        return backend.queue().limits
    if "paid" not in backend.abilities:
        return backend.imitated_limits
    # A call to a sampler is a job. Its counts are stored before the next call, so calls stay short.
    limits = backend.imitated_limits or JobLimits()
    times = min((program.chunk_size for program in programs), default=Program.chunk_size)
    circuits = times * max([1, *(program.twirl for program in programs)])
    return replace(
        limits,
        max_circuits=min(limits.max_circuits or NO_LIMIT, circuits),
        one_program=True,
        twirls_itself=True,
    )


def most_shots(limits: JobLimits, circuits: Sequence[CompiledCircuit]) -> int:
    """The most shots that one job holds, over all its points."""
    return _most_executions(limits, [compiled.cost for compiled in circuits])


def _most_executions(limits: JobLimits, costs: Sequence[Cost]) -> int:
    slowest = max(cost.seconds_per_shot or 0.0 for cost in costs)
    in_time = (limits.max_seconds - limits.overhead_seconds) / slowest if slowest else math.inf
    return max(int(min(limits.max_executions, in_time)), 1)


def _sum(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first + second
