"""Find out the state of each job of a run, and so which circuits are still to be bought."""

from collections.abc import Iterable

from pied_core.errors import RunError
from pied_core.execution.paid.job_history import Purchase
from pied_core.execution.paid.job_packing import Job, Share, first_release_jobs, pack_jobs
from pied_core.execution.paid.tracking import Tracker
from pied_core.model.experiment import Point
from pied_core.model.manifest import RunManifest
from pied_core.plugins import TransientError
from pied_core.plugins.queue import defines

_OUTAGES_TO_GIVE_UP = 3


class Survey:
    """Checks a run's jobs at the service, and remembers which are unfinished or have failed.

    Attributes:
        live: The jobs that wait or run.
        problems: The jobs that this command has given up on. It does not buy them again.
    """

    def __init__(self, manifest: RunManifest, tracker: Tracker) -> None:
        self._manifest, self._tracker = manifest, tracker
        self._log, self._arrivals = tracker.log, tracker.arrivals
        self.live: dict[Job, Purchase] = {}
        self.problems: dict[Job, RunError] = {}
        self._checked: set[Job] = set()

    def check(self, job: Job) -> Purchase | None:
        """Check one job, store its counts if it is done, and return it if the service has it.

        An error is kept in `problems`, so that one job does not hold up the others.
        """
        self._checked.add(job)
        self.live.pop(job, None)
        try:
            kept = self._tracker.check(job)
            if self._log[job].unanswered and self._arrivals.lacks(job):
                self._tracker.search_for_lost(job)
                kept = self._tracker.check(job)
        except RunError as error:
            self.problems[job] = error
            outages = sum(isinstance(each, TransientError) for each in self.problems.values())
            if outages >= _OUTAGES_TO_GIVE_UP:
                raise
            return None
        if kept and kept.is_live:
            self.live[job] = kept
        return kept

    def check_all(self) -> None:
        """Check the unfinished jobs on record, then search for any whose record is lost."""
        self._arrivals.join_all()
        on_record = self._log.jobs()
        self._check_new(job for job in on_record if self._arrivals.lacks(job))
        terms = self._tracker.terms
        if not defines(self._tracker.queue, "find"):
            return
        if not on_record:
            self._check_new(first_release_jobs(self._manifest, terms.limits))
        # The counts of these points are there, but a budget also needs their bills.
        if unbilled := self._log.unrecorded(self._arrivals.samples):
            all_jobs = pack_jobs(self._manifest, terms)
            self._check_new(job for job in all_jobs if unbilled.intersection(job.points))
        self.search_for_unrecorded()

    def search_for_unrecorded(self) -> None:
        """Search the service for jobs that were submitted but are missing from the run's record.

        A job's tag follows from its circuits, so the tags of the missing circuits are known.
        """
        if defines(self._tracker.queue, "find") and self.lacks_jobs():
            all_jobs = pack_jobs(self._manifest, self._tracker.terms)
            self._check_new(job for job in all_jobs if self._arrivals.lacks(job))
            while self._check_new(self.jobs_to_buy()):
                pass

    def lacks_jobs(self) -> bool:
        """Return whether some circuits have no counts yet and are in no submitted job."""
        shares = {Share()} | {job.share for job in self._log.jobs()}
        taken = self._taken([*self.live, *self.problems])
        for place in zip(*self._arrivals.samples.missing().nonzero(), strict=True):
            point = Point(*map(int, place))
            held = [s for s in shares if (point, s) in taken or self._arrivals.has(point, s)]
            if not any(sum(s.size for s in held if s.parts == t.parts) >= t.parts for t in held):
                return True
        return False

    def jobs_to_buy(self) -> list[Job]:
        """Return jobs for all the circuits that have no counts yet and are in no submitted job."""
        # An idempotency token protects only an identical request, so a submission that got no reply
        # is sent again as it was.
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

        return replays + pack_jobs(self._manifest, self._tracker.terms, wanted)

    def _check_new(self, jobs: Iterable[Job]) -> bool:
        """Check those of the jobs that have not been checked, and return whether there were any."""
        new = [job for job in jobs if job not in self._checked]
        for job in new:
            self.check(job)
        return bool(new)

    @staticmethod
    def _taken(jobs: Iterable[Job]) -> set[tuple[Point, Share]]:
        """Return each time point that the jobs run, with the range of its circuits that they run.

        The range is `Share()` if one job runs all the circuits of the point.
        """
        return {
            (point, Share() if job.share.is_all else job.share)
            for job in jobs
            for point in job.points
        }
