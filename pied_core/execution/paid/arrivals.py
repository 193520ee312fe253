"""Store the counts of paid jobs, and add them up where one time point is split over several."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from pydantic import NonNegativeInt

from pied_core.arrays import Floats
from pied_core.execution.paid.job_history import JobHistories
from pied_core.execution.paid.job_packing import Job, Share
from pied_core.execution.recorder import Recorder
from pied_core.model.experiment import Point
from pied_core.model.record import Record
from pied_core.model.samples import Samples
from pied_core.storage.run_folder import RunFolder, with_zeros, without_zeros

PARTS = "parts.jsonl"


class _StoredShare(Record):
    """One row of parts.jsonl: the counts that one job gave for part of a time point's circuits."""

    point: Point
    share: Share
    job: str
    counts: tuple[dict[NonNegativeInt, NonNegativeInt], ...]


class Arrivals:
    """Stores counts as they arrive. A time point is recorded once all its circuits have run."""

    def __init__(self, folder: RunFolder, samples: Samples, log: JobHistories) -> None:
        self.samples = samples
        self._folder, self._recorder = folder, Recorder(samples, folder)
        self._shares: dict[Point, dict[Share, _StoredShare]] = defaultdict(dict)
        self._dropped: set[tuple[Point, Share]] = set()
        for row in folder.rows(PARTS, _StoredShare):
            self._shares[row.point][row.share] = row
        for job, purchase in log.purchases():
            if purchase.order and purchase.order.dry_run and purchase.fetched_shots is not None:
                self.drop(job)

    def has(self, point: Point, share: Share) -> bool:
        """Return whether the counts have arrived for the range `share` of a point's circuits."""
        return (
            self.samples.has(point)
            or share in self._shares.get(point, ())
            or (point, share) in self._dropped
        )

    def lacks(self, job: Job) -> bool:
        """Return whether any of a job's counts have not arrived."""
        return not all(self.has(point, job.share) for point in job.points)

    @property
    def missing_points(self) -> int:
        """The number of points with no counts yet. In a dry run, those with no reply yet."""
        answered = {point for point, share in self._dropped if share.stop == share.parts}
        return int(self.samples.missing().sum()) - len(answered)

    def store(self, job: Job, job_id: str, counts: Mapping[Point, Floats]) -> None:
        """Store the counts that a job gave for each of its points."""
        if job.share.is_all:
            if counts:
                self._recorder.record(list(counts), np.array(list(counts.values())), job_id)
            return
        rows = [
            _StoredShare(point=point, share=job.share, job=job_id, counts=without_zeros(table))
            for point, table in counts.items()
        ]
        self._folder.append(PARTS, rows)
        for row in rows:
            self._shares[row.point][row.share] = row
            self._join(row.point)

    def drop(self, job: Job) -> None:
        """Mark a job of a dry run as answered, without storing its random counts."""
        self._dropped.update((point, job.share) for point in job.points)

    def join_all(self) -> None:
        """Add up each time point's stored partial counts, if a crash or damage left that undone."""
        for point in self._shares:
            self._join(point)

    def _join(self, point: Point) -> None:
        if self.samples.has(point):
            return
        # Only ranges of circuits that follow each other add up to a time point. Other ranges can be
        # left over from before the service changed its limits.
        chains: dict[tuple[int, int], list[_StoredShare]] = {}
        for share, row in sorted(self._shares[point].items()):
            before = chains.get((share.start, share.parts)) if share.start else []
            if before is not None:
                chains[share.stop, share.parts] = [*before, row]
        for (stop, parts), rows in chains.items():
            if stop == parts:
                total = np.sum([with_zeros(row.counts, self.samples) for row in rows], axis=0)
                self._recorder.record([point], total[None], rows[-1].job)
