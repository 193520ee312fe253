"""Seeing a run through a remote queue, with no paid work lost or repeated.

The service holds the truth. A job's tag is on the disk before the job is submitted, and every
decision starts with a search for that tag, so it does not matter where an earlier process died.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from pied_core.errors import RunError
from pied_core.execution.recorder import Recorder
from pied_core.execution.remote.job_history import JobHistories
from pied_core.planning.compilation import Prepared
from pied_core.planning.jobs import Job, describe_cost, pack_jobs
from pied_core.plugins import JobStatus, Sweep, TransientError
from pied_core.plugins.queue import status_fault
from pied_core.storage.run_folder import RunFolder

_TRIES = 5
_LONGEST_RETRY_WAIT = 300.0
_LONGEST_SEARCH_LAG = 600.0
_SLOWEST_POLL = 12
_OUTAGES_TO_GIVE_UP = 3
_LIVE = ("running", "queued")
_Reply = TypeVar("_Reply")


class RemoteRun:
    def __init__(self, prepared: Prepared, folder: RunFolder, recorder: Recorder) -> None:
        self._manifest, self._programs = prepared.manifest, prepared.programs
        self._recorder, self._log = recorder, JobHistories(folder)
        self._queue = prepared.backend.queue()
        self._limits = self._queue.limits
        self._problems: dict[Job, RunError] = {}
        known = self._log.jobs()
        taken = {point for job in known for point in job.points}
        self._jobs = known + pack_jobs(self._manifest, self._limits, taken)

    def catch_up(self, approve: Callable[[str], None]) -> None:
        """Fetch what is done, and submit what is missing once `approve` has seen the cost."""
        unsent = []
        for job in [job for job in self._unfinished() if self._needs_submitting(job)]:
            # A point that is stored is never bought again.
            lacking = tuple(point for point in job.points if not self._recorder.samples.has(point))
            rest = Job.of(self._manifest, lacking)
            self._jobs.remove(job)
            if lacking and rest not in self._jobs:
                self._jobs.append(rest)
                if rest == job or self._needs_submitting(rest):
                    unsent.append(rest)
        if unsent:
            approve(describe_cost(self._manifest, self._limits, unsent))
        for place, job in enumerate(unsent):
            try:
                self._submit(job)
            except RunError as error:
                # The jobs before it are paid for, and are still waited for.
                self._problems |= dict.fromkeys(unsent[place:], error)
                return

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
                    job_id = self._log[job].ids[-1]
                    self._problems[job] = RunError(f"The job {job_id} {verb}{reason}.")

    def cancel_queued(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The ids that were cancelled, and those that run: their work is already being paid for."""
        cancelled, running = [], []
        for job in self._unfinished():
            if not self._needs_submitting(job) and job not in self._problems:
                past = self._log[job]
                for job_id in [each for each in past.ids if each not in past.ended]:
                    state = self._status(job_id).state
                    if state == "queued":
                        self._stop(job, job_id)
                        cancelled.append(job_id)
                    elif state == "running":
                        running.append(job_id)
        return tuple(cancelled), tuple(running)

    def raise_problems(self) -> None:
        if self._problems:
            first, *others = self._problems.values()
            raise RunError(f"{first}" + f" {len(others)} more gave no result." * bool(others))

    def _unfinished(self) -> list[Job]:
        hopeful = (job for job in self._jobs if job not in self._problems)
        return [job for job in hopeful if not all(map(self._recorder.samples.has, job.points))]

    def _needs_submitting(self, job: Job) -> bool:
        status = self._look_safely(job)
        if job not in self._problems and self._log[job].unanswered_since:
            self._search_for_lost(job)
            status = self._look_safely(job)
        alive = status is not None and status.state in (*_LIVE, "done")
        return not alive and job not in self._problems

    def _submit(self, job: Job) -> None:
        experiment, past = self._manifest.experiment, self._log[job]
        sweeps = [
            Sweep(self._programs[points[0].scale], experiment.times[[p.time for p in points]])
            for points in job.sweeps
        ]
        earlier = len(past.ids)
        for attempt in range(_TRIES):
            pause = self._log.last_submission + self._limits.submit_interval - time.time()
            time.sleep(min(max(pause, 0), self._limits.submit_interval))
            self._log.note("submitting", job)
            try:
                job_id = self._queue.submit(sweeps, experiment.shots or 0, job.tag)
                self._log.note("submitted", job, id=job_id)
            except TransientError as error:
                failure = error
                if error.retry_after is not None:
                    self._log.note("refused", job)
                    self._back_off(attempt, error.retry_after)
                self._search_for_lost(job)
            # A client that repeats a request by itself can leave twins.
            self._search(job)
            if len(past.ids) > earlier + 1:
                self._look(job)
            if len(past.ids) > earlier:
                return
        raise _gave_up(failure) from failure

    def _search_for_lost(self, job: Job) -> None:
        """The service may hold a job that it never confirmed, and its search may lag."""
        past = self._log[job]
        for attempt in range(_TRIES - 1):
            if time.time() - (past.unanswered_since or 0) > _LONGEST_SEARCH_LAG:
                return
            self._back_off(attempt)
            self._search(job)

    def _search(self, job: Job) -> None:
        for job_id in self._patiently(self._queue.find, job.tag):
            if job_id not in self._log[job].ids:
                self._log.note("submitted", job, id=job_id)

    def _look_safely(self, job: Job) -> JobStatus | None:
        """One job that the service will not give must not hold up the others."""
        try:
            return self._look(job)
        except RunError as error:
            self._problems[job] = error
            outages = sum(isinstance(each, TransientError) for each in self._problems.values())
            if outages >= _OUTAGES_TO_GIVE_UP:
                raise
            return None

    def _look(self, job: Job) -> JobStatus | None:
        """Keep one job of this tag, cancel its twins, and store its counts if it is done."""
        self._search(job)
        past = self._log[job]
        statuses = {job_id: past.ended.get(job_id) or self._status(job_id) for job_id in past.ids}
        # A twin that was told to stop may still say that it runs.
        usable = [
            job_id
            for state in ("done", *_LIVE)
            for job_id, status in statuses.items()
            if status.state == state and (state == "done" or job_id not in past.told_to_stop)
        ]
        kept = usable[0] if usable else next(reversed(past.ids), None)
        for job_id, status in statuses.items():
            if status.state in _LIVE and job_id != kept:
                self._stop(job, job_id)
            elif status.state not in _LIVE and job_id not in past.ended:
                self._log.note("ended", job, id=job_id, state=status.state, reason=status.reason)
        if kept and statuses[kept].state == "done":
            self._store(job, kept)
        return statuses[kept] if kept else None

    def _status(self, job_id: str) -> JobStatus:
        status = self._patiently(self._queue.status, job_id)
        if fault := status_fault(status):
            raise RunError(fault)
        return status

    def _stop(self, job: Job, job_id: str) -> None:
        self._patiently(self._queue.cancel, job_id)
        if job_id not in self._log[job].told_to_stop:
            self._log.note("cancelled", job, id=job_id)

    def _store(self, job: Job, job_id: str) -> None:
        counts = self._patiently(self._queue.counts, job_id)
        if len(counts) != len(job.sweeps):
            raise RunError(f"The job {job_id} returned {len(counts)} of {len(job.sweeps)} sweeps.")
        for points, outcomes in zip(job.sweeps, counts, strict=True):
            self._recorder.record(points, outcomes, job_id)

    def _patiently(self, call: Callable[[str], _Reply], argument: str) -> _Reply:
        for attempt in range(_TRIES - 1):
            try:
                return call(argument)
            except TransientError as error:
                self._back_off(attempt, error.retry_after)
        try:
            return call(argument)
        except TransientError as error:
            raise _gave_up(error) from error

    def _back_off(self, attempt: int, asked: float | None = None) -> None:
        pause = max(asked or 0, self._limits.poll_interval * 2**attempt)
        time.sleep(min(pause, _LONGEST_RETRY_WAIT))


def _gave_up(error: TransientError) -> TransientError:
    return TransientError(f"{str(error).rstrip('.')}. It was tried {_TRIES} times.")
