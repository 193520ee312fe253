"""Pack the circuits of a run's time points into jobs that fit the service's limits."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import NamedTuple

from pied_core.errors import InputError
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.planning.jobs import JobTerms, Workload, batch_groups, points_by_scale
from pied_core.plugins import JobLimits, derive_seed
from pied_core.plugins.splitting import most_shots_per_job, shots_per_circuit

MOST_JOBS = 2000
_TURNS_PER_BATCH = 16


class DoesNotFitError(InputError):
    """Raised, before anything is submitted, when jobs exceed a budget, a quota or a limit."""


class Share(NamedTuple):
    """The range of one time point's circuits that a job runs.

    A time point is measured by `parts` circuits, such as its twirls. The job runs those numbered
    `start` to `stop` − 1.
    """

    start: int = 0
    stop: int = 1
    parts: int = 1

    @property
    def size(self) -> int:
        """The number of circuits in this range."""
        return self.stop - self.start

    @property
    def is_all(self) -> bool:
        """Whether this range covers all the circuits that measure one time point."""
        return self.size == self.parts


Wanted = Callable[[Point, Share], bool]


@dataclass(frozen=True)
class Job:
    """What one job runs: some time points in running order, and which circuits of each.

    `share` is the range of circuits, which is the same for every point.
    """

    tag: str
    points: tuple[Point, ...] = field(compare=False)
    share: Share = field(default=Share(), compare=False)

    @classmethod
    def of(cls, manifest: RunManifest, points: tuple[Point, ...], share: Share) -> "Job":
        """Make a job. Its tag is a hash of its work, so it can be found if its record is lost."""
        content = [tuple(point) for point in points] + [tuple(share)] * (share.parts > 1)
        digest = hashlib.sha256(repr(content).encode()).hexdigest()
        return cls(f"pied-{manifest.id}-{digest[:12]}", points, share)

    def shots_per_circuit(self, manifest: RunManifest, limits: JobLimits) -> int:
        """Return the shots of each of the job's circuits."""
        shots = manifest.experiment.shots_in(self.points[0].batch)
        return shots_per_circuit(limits, shots, self.share.parts)

    def estimate(
        self, manifest: RunManifest, terms: JobTerms, shots: int | None = None
    ) -> Workload:
        """Estimate the job's time and price. `shots` is the job's total shots, if known."""
        circuits, copies = len(self.points) * self.share.size, manifest.experiment.copies
        total = shots or circuits * self.shots_per_circuit(manifest, terms.limits)
        points = Counter(point.scale for point in self.points)
        by_scale = [total * points[i] / len(self.points) for i in range(len(manifest.circuits))]
        return Workload.of(
            terms, manifest.costs, by_scale, jobs=1, circuits=circuits, copies=copies
        )


def pack_jobs(
    manifest: RunManifest, terms: JobTerms, wanted: Wanted = lambda *_: True
) -> list[Job]:
    """Pack a run's circuits into jobs, and return the jobs in running order.

    `wanted` says, for a time point and a range of its circuits, whether to include them.
    """
    jobs = list(islice(_all_jobs(manifest, terms, wanted), MOST_JOBS + 1))
    if len(jobs) > MOST_JOBS:
        fewer = "--shots or a smaller --twirl" if manifest.experiment.twirl else "--shots"
        raise DoesNotFitError(
            f"This run would take more than {MOST_JOBS} jobs, which is the limit; "
            f"lower N, or pass fewer {fewer}."
        )
    return jobs


def first_release_jobs(manifest: RunManifest, limits: JobLimits) -> list[Job]:
    """Return the jobs as folder format 1 packed them, which was into as few as possible."""
    experiment = manifest.experiment
    if experiment.twirl or experiment.copies > 1 or experiment.rounds:
        return []
    size = max(most_shots_per_job(limits, manifest.costs) // (experiment.shots or 1), 1)
    order = _running_order(experiment, range(experiment.batches))
    return [Job.of(manifest, points, Share()) for points in _chunks(order, size)]


def _all_jobs(manifest: RunManifest, terms: JobTerms, wanted: Wanted) -> Iterator[Job]:
    experiment, costs = manifest.experiment, manifest.costs
    for batches in batch_groups(experiment):
        counts, shots = points_by_scale(experiment, batches), experiment.shots_in(batches.start)
        twirl = experiment.twirl_in(batches.start)
        split = terms.split(costs, counts, shots, experiment.copies, twirl)
        order = list(_running_order(experiment, batches))
        lanes = [order]
        if terms.limits.one_program:
            lanes = [[p for p in order if p.scale == scale] for scale in range(len(costs))]
        for start in range(0, split.circuits, split.circuits_per_job):
            stop = min(start + split.circuits_per_job, split.circuits)
            share = Share(start, stop, split.circuits)
            chunks = [
                _chunks([point for point in lane if wanted(point, share)], split.points_per_job)
                for lane in lanes
            ]
            for turn in zip_longest(*chunks):
                yield from (Job.of(manifest, points, share) for points in turn if points)


def _chunks(points: Iterable[Point], size: int) -> Iterator[tuple[Point, ...]]:
    rest = iter(points)
    while chunk := tuple(islice(rest, size)):
        yield chunk


def _running_order(experiment: Experiment, batches: range) -> Iterator[Point]:
    """Yield the points in a shuffled order, so that a device's drift mimics no Fourier mode.

    The noise scales alternate in short stretches, so that they all see the same drift.
    """
    scales, _, times = experiment.shape
    turn = math.ceil(times / _TURNS_PER_BATCH)
    for batch in batches:
        # Hashes, unlike a library's shuffle, give the same order in every version.
        keys = [derive_seed(experiment.seed, "order", batch, time) for time in range(times)]
        order = sorted(range(times), key=keys.__getitem__)
        for start in range(0, times, turn):
            for scale in range(scales):
                for time in order[start : start + turn]:
                    if scale == 0 or time < experiment.points:
                        yield Point(scale, batch, time)
