"""Estimating the jobs, shots and processor time that an experiment takes on a backend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.limits import MOST_BATCHES
from pied_core.model.experiment import Experiment
from pied_core.plugins import Backend, JobLimits, JobQueue, Program
from pied_core.plugins.queue import NO_LIMIT, defines
from pied_core.plugins.splitting import ShotSplit, most_shots_per_job, split_shots

# A job's time cap is at least this multiple of its estimate. The estimate leaves out what the
# service adds to a circuit, and a job that reaches its cap is paid for and gives no counts.
TIGHTEST_CAP = 1.1


@dataclass(frozen=True)
class JobTerms:
    """The terms on which a backend runs jobs. For a model, they are those of the real device.

    Attributes:
        limits: What one job may hold.
        queue: The backend's queue, if it has one. Opening it may call the service, so it is kept.
        is_sampler: Whether the backend is a paid sampler, whose jobs are calls to `Program.sample`.
        capped: Whether each job is given a cap on its processor time.
    """

    limits: JobLimits
    queue: JobQueue | None = None
    is_sampler: bool = False
    capped: bool = False

    @classmethod
    def of(cls, backend: Backend) -> Self:
        """Return the terms of a backend, opening its queue if it has one."""
        if "remote" in backend.abilities:
            return cls.of_queue(backend.queue())
        limits = backend.imitated_limits or JobLimits()
        if "paid" in backend.abilities:
            return cls(replace(limits, one_program=True, twirls_itself=False), is_sampler=True)
        # A model whose jobs have an overhead stands for a service, and budgets as that would.
        return cls(limits, capped=limits.overhead_seconds > 0)

    @classmethod
    def of_queue(cls, queue: JobQueue) -> Self:
        """Return the terms of a queue that is already open."""
        return cls(queue.limits, queue, capped=defines(queue, "submit_capped"))

    def for_programs(self, programs: Sequence[Program]) -> Self:
        """Limit a paid sampler's calls to one chunk of times, so that counts are stored often."""
        if not self.is_sampler:
            return self
        times = min(program.chunk_size for program in programs)
        circuits = min(self.limits.max_circuits or NO_LIMIT, times * max(programs[0].twirl, 1))
        return replace(self, limits=replace(self.limits, max_circuits=circuits))

    def split(
        self, costs: Sequence[Cost], points: Sequence[int], shots: int, copies: int, twirl: int
    ) -> ShotSplit:
        """Split the shots of some points into circuits and jobs. See `split_shots`."""
        return split_shots(
            self.limits,
            shots,
            twirl,
            costs=costs,
            points=points,
            copies=copies,
            program_twirls=self.is_sampler,
        )


@dataclass(frozen=True)
class Workload:
    """What some jobs are expected to take.

    Attributes:
        jobs: The number of jobs.
        shots: The shots that are really run, which can be a few more than were asked for.
        seconds: The processor time, or None if the device states no times.
    """

    jobs: int = 0
    shots: int = 0
    seconds: float | None = 0.0

    @classmethod
    def of(cls, limits: JobLimits, costs: Sequence[Cost], shots: Sequence[int], jobs: int) -> Self:
        """Return the workload of jobs that run, in all, `shots[i]` shots of noise scale i."""
        seconds = jobs * limits.overhead_seconds
        for cost, count in zip(costs, shots, strict=True):
            if cost.seconds_per_shot is None:
                return cls(jobs, sum(shots), None)
            seconds += count * cost.seconds_per_shot
        return cls(jobs, sum(shots), seconds)

    def __add__(self, other: "Workload") -> "Workload":
        seconds = sum_if_known([self.seconds, other.seconds])
        return Workload(self.jobs + other.jobs, self.shots + other.shots, seconds)


def estimate(
    terms: JobTerms,
    costs: Sequence[Cost],
    points: Sequence[int],
    shots: int,
    *,
    copies: int = 1,
    twirl: int = 0,
) -> Workload:
    """Estimate what it takes to measure some points. Nothing is compiled, so this is quick.

    Args:
        terms: The backend's terms.
        costs: For each noise scale, the cost of one copy of its circuit.
        points: For each noise scale, how many points are measured, over all batches.
        shots: The shots at each point.
        copies: The number of copies that run side by side.
        twirl: The number of Pauli twirls at each point.
    """
    split = terms.split(costs, points, shots, copies, twirl)
    groups = points if terms.limits.one_program else [sum(points)]
    jobs = sum(math.ceil(count / split.points_per_job) for count in groups)
    jobs *= math.ceil(split.circuits / split.circuits_per_job)
    run = [count * split.circuits * split.shots for count in points]
    return Workload.of(terms.limits, costs, run, jobs)


def estimate_run(experiment: Experiment, costs: Sequence[Cost], terms: JobTerms) -> Workload:
    """Estimate what all the batches of a sampled experiment take."""
    total = Workload()
    for batches in batch_groups(experiment):
        total += estimate(
            terms,
            costs,
            points_by_scale(experiment, batches),
            experiment.shots_in(batches.start),
            copies=experiment.copies,
            twirl=experiment.twirl,
        )
    return total


def within_job_size(
    experiment: Experiment, costs: Sequence[Cost], terms: JobTerms
) -> tuple[Experiment, str | None]:
    """Spread the shots of a point over more batches, if one job of a queue cannot hold them.

    Returns:
        The experiment, and a notice for the user if it was changed.
    """
    if not (terms.queue and experiment.shots):
        return experiment, None
    most, twirls = most_shots_per_job(terms.limits, costs), max(experiment.twirl, 1)
    split = split_shots(JobLimits(max_executions=most), experiment.shots, twirls)
    if split.circuits <= twirls:
        return experiment, None
    shots, batches = twirls * split.shots, experiment.batches * split.circuits // twirls
    if batches > MOST_BATCHES:
        raise InputError(
            f"With {experiment.shots} shots at each point, every point would take {batches} jobs; "
            "lower N, or pass fewer --shots."
        )
    notice = (
        f"One job holds at most {most} shots, so each point is measured in {batches} batches of "
        f"{shots} shots."
    )
    return experiment.changed(shots=shots, batches=batches), notice


def batch_groups(experiment: Experiment) -> list[range]:
    """Return the groups of batches that may share jobs: each round of a budget, or else all."""
    groups, start = [], 0
    for bought in experiment.rounds:
        groups.append(range(start, start + bought.batches))
        start += bought.batches
    return groups or [range(experiment.batches)]


def points_by_scale(experiment: Experiment, batches: range) -> list[int]:
    """Return, for each noise scale, how many points these batches hold."""
    wanted = experiment.wanted()[:, batches.start : batches.stop]
    return [int(count) for count in wanted.sum(axis=(1, 2))]


def sum_if_known(values: Sequence[float | None]) -> float | None:
    """Return the sum of the values, or None if any of them is None."""
    return None if None in values else sum(value or 0.0 for value in values)
