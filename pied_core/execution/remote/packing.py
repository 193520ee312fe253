"""Packing a run's points into jobs."""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import NamedTuple

from pied_core.errors import InputError
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.planning.jobs import (
    Workload,
    batch_groups,
    divide,
    most_shots,
    points_by_scale,
    shots_of_part,
)
from pied_core.plugins import JobLimits, derive_seed

MOST_JOBS = 2000
_TURNS_A_BATCH = 16


class Share(NamedTuple):
    """Which circuits of a point a job runs: those from `start` up to `stop`, out of `parts`."""

    start: int = 0
    stop: int = 1
    parts: int = 1

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def is_whole(self) -> bool:
        return self.size == self.parts


Wanted = Callable[[Point, Share], bool]


@dataclass(frozen=True)
class Job:
    """The same share of each of some points, which are run in this order."""

    tag: str
    points: tuple[Point, ...] = field(compare=False)
    share: Share = field(default=Share(), compare=False)

    @classmethod
    def of(cls, manifest: RunManifest, points: tuple[Point, ...], share: Share) -> "Job":
        """The tag follows from the run and the points, so a job whose record is lost is found."""
        content = [tuple(point) for point in points] + [tuple(share)] * (share.parts > 1)
        digest = hashlib.sha256(repr(content).encode()).hexdigest()
        return cls(f"pied-{manifest.id}-{digest[:12]}", points, share)

    def shots_a_circuit(self, manifest: RunManifest, limits: JobLimits) -> int:
        shots = manifest.experiment.shots_in(self.points[0].batch)
        return shots_of_part(limits, shots, self.share.parts)

    def estimate(self, manifest: RunManifest, limits: JobLimits) -> Workload:
        shots = [0] * len(manifest.circuits)
        each = self.share.size * self.shots_a_circuit(manifest, limits)
        for point in self.points:
            shots[point.scale] += each
        return Workload.of_job(limits, [compiled.cost for compiled in manifest.circuits], shots)


def pack_jobs(
    manifest: RunManifest, limits: JobLimits, wanted: Wanted = lambda *_: True
) -> list[Job]:
    """The jobs that measure what is `wanted`, in the order in which to run them."""
    jobs = list(islice(_all_jobs(manifest, limits, wanted), MOST_JOBS + 1))
    if len(jobs) > MOST_JOBS:
        fewer = "--shots or a smaller --twirl" if manifest.experiment.twirl else "--shots"
        raise InputError(
            f"This run would take more than {MOST_JOBS} jobs, which is the limit; "
            f"lower N, or pass fewer {fewer}."
        )
    return jobs


def first_release_jobs(manifest: RunManifest, limits: JobLimits) -> list[Job]:
    """The fewest jobs possible, which is how a run in folder format 1 was packed."""
    experiment = manifest.experiment
    if experiment.twirl or experiment.copies > 1 or experiment.rounds:
        return []
    size = max(most_shots(limits, manifest.circuits) // (experiment.shots or 1), 1)
    order = _running_order(experiment, range(experiment.batches))
    return [Job.of(manifest, points, Share()) for points in _chunks(order, size)]


def _all_jobs(manifest: RunManifest, limits: JobLimits, wanted: Wanted) -> Iterator[Job]:
    experiment, costs = manifest.experiment, [compiled.cost for compiled in manifest.circuits]
    for batches in batch_groups(experiment):
        counts, shots = points_by_scale(experiment, batches), experiment.shots_in(batches.start)
        division = divide(limits, costs, counts, shots, experiment.copies, experiment.twirl)
        order = list(_running_order(experiment, batches))
        lanes = [order]
        if limits.one_program:
            lanes = [[p for p in order if p.scale == scale] for scale in range(len(costs))]
        for start in range(0, division.parts, division.parts_a_job):
            share = Share(start, min(start + division.parts_a_job, division.parts), division.parts)
            chunks = [
                _chunks([point for point in lane if wanted(point, share)], division.points_a_job)
                for lane in lanes
            ]
            for turn in zip_longest(*chunks):
                yield from (Job.of(manifest, points, share) for points in turn if points)


def _chunks(points: Iterable[Point], size: int) -> Iterator[tuple[Point, ...]]:
    rest = iter(points)
    while chunk := tuple(islice(rest, size)):
        yield chunk


def _running_order(experiment: Experiment, batches: range) -> Iterator[Point]:
    """Shuffled, so that drift does not become a mode; the noise scales take short turns."""
    scales, _, times = experiment.shape
    turn = math.ceil(times / _TURNS_A_BATCH)
    for batch in batches:
        # Hashes, unlike a library's shuffle, give the same order in every version.
        keys = [derive_seed(experiment.seed, "order", batch, time) for time in range(times)]
        order = sorted(range(times), key=keys.__getitem__)
        for start in range(0, times, turn):
            for scale in range(scales):
                for time in order[start : start + turn]:
                    if scale == 0 or time < experiment.points:
                        yield Point(scale, batch, time)
