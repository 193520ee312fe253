"""Seeing a run through a remote queue, with no paid work lost or repeated.

The service holds the truth. A job's tag is on the disk before the job is submitted, and every
decision starts with a search for that tag, so it does not matter where an earlier process died.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeVar

from pied_core.errors import RunError
from pied_core.plugins import JobStatus, Sweep, TransientError
from pied_core.runs.experiment import Point
from pied_core.runs.jobs import Job, describe_cost, pack_jobs
from pied_core.runs.ledger import Ledger
from pied_core.runs.preparation import Prepared
from pied_core.runs.store import JobEvent, RunFolder

_TRIES = 5
_LONGEST_RETRY_WAIT = 300.0
_SLOWEST_POLL = 12
_LIVE = ("running", "queued")
_Reply = TypeVar("_Reply")


@dataclass
class _History:
    """What the folder says of one tag."""

    points: tuple[Point, ...] = ()
    ids: list[str] = field(default_factory=list)
    cancelled: set[str] = field(default_factory=set)
    ended: set[str] = field(default_factory=set)
    unanswered: bool = False
    """A submission went out, and no id came back."""


class RemoteRun:
    def __init__(self, prepared: Prepared, folder: RunFolder, ledger: Ledger) -> None:
        self._prepared, self._folder, self._ledger = prepared, folder, ledger
        self._queue = prepared.backend.queue()
        self._limits = self._queue.limits
        self._history: dict[str, _History] = defaultdict(_History)
        self._last_submission = 0.0
        self._problems: dict[str, str] = {}
        for event in folder.read_job_events():
            self._remember(event)
        known = [Job(tag, past.points) for tag, past in self._history.items() if past.points]
        taken = {point for job in known for point in job.points}
        self._jobs = known + pack_jobs(prepared.manifest, self._limits, taken)

    def catch_up(self, approve: Callable[[str], None]) -> None:
        """Fetch what is done, and submit what is missing once `approve` has seen the cost."""
        if unsent := [job for job in self._unfinished() if self._needs_submitting(job)]:
            approve(describe_cost(self._prepared.manifest, self._limits, unsent))
            for job in unsent:
                self._submit(job)

    def wait(self, advance: Callable[[int], None]) -> None:
        """Until every job has ended. `advance` is told of the points that arrive."""
        polls = 0
        while jobs := self._unfinished():
            time.sleep(self._limits.poll_interval * min(polls, _SLOWEST_POLL))
            polls += 1
            for job in jobs:
                status = self._look_safely(job)
                if status and status.state == "done":
                    advance(len(job.points))
                elif status and status.state not in _LIVE:
                    reason = f" ({status.reason.rstrip('.')})" if status.reason else ""
                    verb = "was cancelled" if status.state == "cancelled" else status.state
                    self._problems[job.tag] = f"The job {self._ids(job)[-1]} {verb}{reason}."

    def raise_problems(self) -> None:
        if self._problems:
            first, *others = self._problems.values()
            raise RunError(first + f" {len(others)} more gave no result." * bool(others))

    def _unfinished(self) -> list[Job]:
        has = self._ledger.tally.has
        hopeful = (job for job in self._jobs if job.tag not in self._problems)
        return [job for job in hopeful if not all(map(has, job.points))]

    def _ids(self, job: Job) -> list[str]:
        return self._history[job.tag].ids

    def _needs_submitting(self, job: Job) -> bool:
        status = self._look_safely(job)
        if self._history[job.tag].unanswered and job.tag not in self._problems:
            # A search may lag behind a submission.
            time.sleep(self._limits.poll_interval)
            status = self._look_safely(job)
        return job.tag not in self._problems and (
            not status or status.state not in (*_LIVE, "done")
        )

    def _submit(self, job: Job) -> None:
        times = self._prepared.manifest.experiment.times
        sweeps = [
            Sweep(self._prepared.programs[points[0].scale], times[[p.time for p in points]])
            for points in _sweeps_of(job)
        ]
        shots, earlier = self._prepared.manifest.experiment.shots or 0, len(self._ids(job))
        for attempt in range(1, _TRIES + 1):
            pause = self._last_submission + self._limits.submit_interval - time.time()
            time.sleep(min(max(pause, 0), self._limits.submit_interval))
            self._note("submitting", job, points=job.points)
            try:
                self._note("submitted", job, id=self._queue.submit(sweeps, shots, job.tag))
            except TransientError as error:
                self._back_off(error, attempt)
                # The service may have stored the job although it did not say so.
                self._look(job)
                if len(self._ids(job)) == earlier and attempt == _TRIES:
                    raise _gave_up(error) from error
            else:
                # A client that repeats a request by itself can leave twins.
                if len(self._patiently(self._queue.find, job.tag)) > earlier + 1:
                    self._look(job)
            if len(self._ids(job)) > earlier:
                return

    def _look_safely(self, job: Job) -> JobStatus | None:
        """One job that the service will not give must not hold up the others."""
        try:
            return self._look(job)
        except TransientError:
            raise
        except RunError as error:
            self._problems[job.tag] = str(error)
            return None

    def _look(self, job: Job) -> JobStatus | None:
        """Keep one job of this tag, cancel its twins, and store its counts if it is done."""
        past = self._history[job.tag]
        for job_id in self._patiently(self._queue.find, job.tag):
            if job_id not in past.ids:
                self._note("submitted", job, id=job_id, points=None if past.points else job.points)
        statuses = {job_id: self._patiently(self._queue.status, job_id) for job_id in past.ids}
        # A twin that was told to stop may still say that it runs.
        usable = [
            job_id
            for state in ("done", *_LIVE)
            for job_id, status in statuses.items()
            if status.state == state and (state == "done" or job_id not in past.cancelled)
        ]
        kept = usable[0] if usable else next(reversed(past.ids), None)
        for job_id, status in statuses.items():
            if status.state in _LIVE and job_id != kept:
                self._patiently(self._queue.cancel, job_id)
                if job_id not in past.cancelled:
                    self._note("cancelled", job, id=job_id)
            elif status.state not in _LIVE and job_id not in past.ended:
                self._note("ended", job, id=job_id, state=status.state)
        if kept and statuses[kept].state == "done":
            self._store(job, kept)
        return statuses[kept] if kept else None

    def _store(self, job: Job, job_id: str) -> None:
        counts, sweeps = self._patiently(self._queue.counts, job_id), _sweeps_of(job)
        if len(counts) != len(sweeps):
            raise RunError(f"The job {job_id} returned {len(counts)} of {len(sweeps)} sweeps.")
        for points, outcomes in zip(sweeps, counts, strict=True):
            self._ledger.record(points, outcomes, job_id)

    def _patiently(self, call: Callable[[str], _Reply], argument: str) -> _Reply:
        attempt = 1
        while True:
            try:
                return call(argument)
            except TransientError as error:
                if attempt == _TRIES:
                    raise _gave_up(error) from error
                self._back_off(error, attempt)
                attempt += 1

    def _back_off(self, error: TransientError, attempt: int) -> None:
        pause = max(error.retry_after or 0, self._limits.poll_interval * 2 ** (attempt - 1))
        time.sleep(min(pause, _LONGEST_RETRY_WAIT))

    def _note(self, event: str, job: Job, **details: object) -> None:
        note = JobEvent.model_validate(
            {"event": event, "tag": job.tag, "time": time.time(), **details}
        )
        self._folder.append_job_event(note)
        self._remember(note)

    def _remember(self, event: JobEvent) -> None:
        past = self._history[event.tag]
        past.points = event.points or past.points
        if event.event in ("submitting", "submitted"):
            past.unanswered = event.id is None
            self._last_submission = max(self._last_submission, event.time)
        if event.id:
            past.ids += [event.id] * (event.id not in past.ids)
            if event.event in ("cancelled", "ended"):
                (past.cancelled if event.event == "cancelled" else past.ended).add(event.id)


def _sweeps_of(job: Job) -> list[list[Point]]:
    return [list(points) for _, points in groupby(job.points, key=lambda point: point.scale)]


def _gave_up(error: TransientError) -> TransientError:
    return TransientError(f"{str(error).rstrip('.')}. It was tried {_TRIES} times.")
