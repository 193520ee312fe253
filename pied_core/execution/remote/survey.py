"""How each job of a run stands, and so what is still to be bought."""

from collections.abc import Iterable

from pied_core.errors import RunError
from pied_core.execution.remote.arrivals import Arrivals
from pied_core.execution.remote.job_history import JobHistories, Purchase
from pied_core.execution.remote.packing import Job, Share, first_release_jobs, pack_jobs
from pied_core.execution.remote.tracking import Tracker
from pied_core.model.experiment import Point
from pied_core.model.manifest import RunManifest
from pied_core.plugins import TransientError
from pied_core.plugins.queue import defines

_OUTAGES_TO_GIVE_UP = 3


class Survey:
    """The last look at each job.

    Attributes:
        live: The jobs that wait or run.
        problems: The jobs that this command has given up on. They are not bought again by it.
    """

    def __init__(
        self, manifest: RunManifest, tracker: Tracker, log: JobHistories, arrivals: Arrivals
    ) -> None:
        self._manifest, self._tracker, self._log, self._arrivals = manifest, tracker, log, arrivals
        self.live: dict[Job, Purchase] = {}
        self.problems: dict[Job, RunError] = {}
        self._looked_at: set[Job] = set()

    def look(self, job: Job) -> Purchase | None:
        """One job that the service will not give must not hold up the others."""
        self._looked_at.add(job)
        self.live.pop(job, None)
        try:
            kept = self._tracker.look(job)
            if self._log[job].unanswered and self._arrivals.lacks(job):
                self._tracker.search_for_lost(job)
                kept = self._tracker.look(job)
        except RunError as error:
            self.problems[job] = error
            outages = sum(isinstance(each, TransientError) for each in self.problems.values())
            if outages >= _OUTAGES_TO_GIVE_UP:
                raise
            return None
        if kept and kept.is_live:
            self.live[job] = kept
        return kept

    def look_at_all(self) -> None:
        """Look at the unfinished jobs on record, then search for any whose record is lost."""
        self._arrivals.join_all()
        on_record = self._log.jobs()
        self._look_at_new(job for job in on_record if self._arrivals.lacks(job))
        queue = self._tracker.queue
        if not defines(queue, "find"):
            return
        if not on_record:
            self._look_at_new(first_release_jobs(self._manifest, queue.limits))
        # The counts of these points are there, but a budget also needs their bills.
        if unbilled := self._log.unrecorded(self._arrivals.samples):
            whole_run = pack_jobs(self._manifest, queue.limits)
            self._look_at_new(job for job in whole_run if unbilled.intersection(job.points))
        self.search_for_unrecorded()

    def search_for_unrecorded(self) -> None:
        """Search for each tag under which the missing work would have been submitted."""
        queue = self._tracker.queue
        if defines(queue, "find") and self.lacks_jobs():
            whole_run = pack_jobs(self._manifest, queue.limits)
            self._look_at_new(job for job in whole_run if self._arrivals.lacks(job))
            while self._look_at_new(self.jobs_to_buy()):
                pass

    def lacks_jobs(self) -> bool:
        """Whether some work has neither arrived nor is on its way. This needs no limits."""
        shares = {Share()} | {job.share for job in self._log.jobs()}
        taken = self._taken([*self.live, *self.problems])
        for place in zip(*self._arrivals.samples.missing().nonzero(), strict=True):
            point = Point(*map(int, place))
            held = [s for s in shares if (point, s) in taken or self._arrivals.has(point, s)]
            if not any(sum(s.size for s in held if s.parts == t.parts) >= t.parts for t in held):
                return True
        return False

    def jobs_to_buy(self) -> list[Job]:
        # A token protects only the very same job, so one that got no answer is not packed anew.
        replays = [
            job
            for job in self._log.jobs()
            if self._tracker.queue.tag_is_token and self._log[job].unanswered
            if self._arrivals.lacks(job) and job not in self.live and job not in self.problems
        ]
        taken = self._taken([*self.live, *self.problems, *replays])

        def wanted(point: Point, share: Share) -> bool:
            on_its_way = (point, share) in taken or (point, Share()) in taken
            return not (on_its_way or self._arrivals.has(point, share))

        return replays + pack_jobs(self._manifest, self._tracker.queue.limits, wanted)

    def _look_at_new(self, jobs: Iterable[Job]) -> bool:
        new = [job for job in jobs if job not in self._looked_at]
        for job in new:
            self.look(job)
        return bool(new)

    @staticmethod
    def _taken(jobs: Iterable[Job]) -> set[tuple[Point, Share]]:
        """What the jobs hold. All the parts of a point count as one, however many they are."""
        return {
            (point, Share() if job.share.is_whole else job.share)
            for job in jobs
            for point in job.points
        }
