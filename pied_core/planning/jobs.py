"""Packing a run's points into remote jobs."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice

from pied_core.errors import InputError
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import Compiled, Manifest
from pied_core.plugins import JobLimits, derive_seed

MOST_JOBS = 2000
_TURNS_A_BATCH = 16


@dataclass(frozen=True)
class Job:
    tag: str
    points: tuple[Point, ...] = field(compare=False)
    """In the order in which they are run."""

    @classmethod
    def of(cls, manifest: Manifest, points: tuple[Point, ...]) -> "Job":
        """The tag follows from the run and the points, so a job whose record is lost is found."""
        digest = hashlib.sha256(repr([tuple(point) for point in points]).encode()).hexdigest()
        return cls(f"pied-{manifest.id}-{digest[:12]}", points)

    @property
    def sweeps(self) -> list[list[Point]]:
        return [list(points) for _, points in groupby(self.points, key=lambda point: point.scale)]


def most_shots(limits: JobLimits, circuits: Sequence[Compiled]) -> int:
    """Over all the points of one job."""
    slowest = max(compiled.cost.seconds_per_shot or 0.0 for compiled in circuits)
    in_time = (limits.max_seconds - limits.overhead_seconds) / slowest if slowest else math.inf
    return max(int(min(limits.max_executions, in_time)), 1)


def pack_jobs(manifest: Manifest, limits: JobLimits, taken: set[Point]) -> list[Job]:
    """As few jobs as the limits allow, for the points that no other job has `taken`."""
    experiment = manifest.experiment
    size = max(most_shots(limits, manifest.circuits) // (experiment.shots or 1), 1)
    if (count := math.ceil((int(experiment.wanted().sum()) - len(taken)) / size)) > MOST_JOBS:
        raise InputError(
            f"This run would take {count} jobs and the limit is {MOST_JOBS}; "
            "lower N, or pass fewer --shots."
        )
    queue = (point for point in _running_order(experiment) if point not in taken)
    jobs = []
    while points := tuple(islice(queue, size)):
        jobs.append(Job.of(manifest, points))
    return jobs


def processor_seconds(
    manifest: Manifest, limits: JobLimits, samples_by_scale: Sequence[int], jobs: int
) -> float | None:
    seconds = jobs * limits.overhead_seconds
    for compiled, samples in zip(manifest.circuits, samples_by_scale, strict=True):
        if compiled.cost.seconds_per_shot is None:
            return None
        seconds += samples * (manifest.experiment.shots or 0) * compiled.cost.seconds_per_shot
    return seconds


def describe_cost(manifest: Manifest, limits: JobLimits, jobs: Sequence[Job]) -> str:
    by_scale = Counter(point.scale for job in jobs for point in job.points)
    samples = [by_scale[scale] for scale in range(len(manifest.circuits))]
    seconds = processor_seconds(manifest, limits, samples, len(jobs))
    time = "an unknown amount" if seconds is None else f"about {math.ceil(seconds)} s"
    return (
        f"{len(jobs)} job{'s' * (len(jobs) != 1)} on {manifest.target.origin}: "
        f"{sum(samples) * (manifest.experiment.shots or 0)} shots, {time} of QPU time."
    )


def _running_order(experiment: Experiment) -> Iterator[Point]:
    """Shuffled, so that drift does not become a mode; the noise scales take short turns."""
    scales, batches, times = experiment.shape
    turn = math.ceil(times / _TURNS_A_BATCH)
    for batch in range(batches):
        # Hashes, unlike a library's shuffle, give the same order in every version.
        keys = [derive_seed(experiment.seed, "order", batch, time) for time in range(times)]
        order = sorted(range(times), key=keys.__getitem__)
        for start in range(0, times, turn):
            for scale in range(scales):
                for time in order[start : start + turn]:
                    if scale == 0 or time < experiment.points:
                        yield Point(scale, batch, time)
