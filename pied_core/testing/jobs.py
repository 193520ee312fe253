"""Using a vendor's job queue with care: every submission may be paid for."""

import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pied_core.arrays import Integers
from pied_core.plugins import JobQueue, JobStatus, Sweep, TransientError
from pied_core.plugins.queue import status_fault
from pied_core.testing.checks import check_counts, require

_Result = TypeVar("_Result")
_WAITING = ("queued", "running")
_TRIES = 5


@dataclass(frozen=True)
class FinishedJob:
    id: str
    tag: str
    counts: list[Integers]


def new_tag() -> str:
    return f"pied-kit-{uuid.uuid4().hex}"


class Jobs:
    """Keeps to the queue's limits, repeats only the calls that are free, and waits in bounds."""

    def __init__(self, queue: JobQueue, timeout: float) -> None:
        require(hasattr(queue, "limits"), "The JobQueue has no `limits`; set it to a JobLimits.")
        self.queue = queue
        self._timeout = timeout
        self._next_submission = 0.0

    def run(self, sweeps: Sequence[Sweep], shots: int) -> list[FinishedJob]:
        """Run the sweeps in order, in as few jobs as hold them."""
        groups: list[list[Sweep]] = [[]]
        for sweep in sweeps:
            if groups[-1] and not self._fits([*groups[-1], sweep], shots):
                groups.append([])
            groups[-1].append(sweep)
        require(
            all(self._fits(group, shots) for group in groups),
            f"A sweep at {shots} shots exceeds the queue's limits; lower the kit's `shots`.",
        )
        return [self._run_one(group, shots) for group in groups]

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        time.sleep(max(0.0, self._next_submission - time.monotonic()))
        job_id = self.queue.submit(sweeps, shots, tag)
        self._next_submission = time.monotonic() + self.queue.limits.submit_interval
        require(
            isinstance(job_id, str) and job_id,
            f"JobQueue.submit must return the job's id as a string, not {job_id!r}.",
        )
        return job_id

    def wait(self, job_id: str) -> JobStatus:
        deadline = time.monotonic() + self._timeout
        while (status := self._status(job_id)).state in _WAITING:
            if time.monotonic() > deadline:
                self.patiently(self.queue.cancel, job_id)
                raise AssertionError(
                    f"The job {job_id} was still {status.state} after {self._timeout:g} s, and the "
                    "kit cancelled it. If the queue is just slow, raise the kit's `timeout`."
                )
            time.sleep(self.queue.limits.poll_interval)
        return status

    def patiently(self, call: Callable[[str], _Result], argument: str) -> _Result:
        for _ in range(_TRIES - 1):
            try:
                return call(argument)
            except TransientError as error:
                time.sleep(error.retry_after or self.queue.limits.poll_interval)
        return call(argument)

    def _status(self, job_id: str) -> JobStatus:
        status = self.patiently(self.queue.status, job_id)
        if fault := status_fault(status):
            raise AssertionError(fault)
        return status

    def _fits(self, sweeps: Sequence[Sweep], shots: int) -> bool:
        limits = self.queue.limits
        executions = shots * sum(len(sweep.times) for sweep in sweeps)
        seconds = limits.overhead_seconds + shots * sum(
            len(sweep.times) * (sweep.program.cost().seconds_per_shot or 0) for sweep in sweeps
        )
        return executions <= limits.max_executions and seconds <= limits.max_seconds

    def _run_one(self, sweeps: Sequence[Sweep], shots: int) -> FinishedJob:
        tag = new_tag()
        job_id = self.submit(sweeps, shots, tag)
        status = self.wait(job_id)
        require(status.state == "done", f"The job {job_id} ended as {status}.")
        counts = self.patiently(self.queue.counts, job_id)
        require(
            len(counts) == len(sweeps),
            f"JobQueue.counts must give an array for each of {len(sweeps)} sweeps, in their order; "
            f"it gave {len(counts)}.",
        )
        for sweep, table in zip(sweeps, counts, strict=True):
            shape = (len(sweep.times), sweep.program.circuit.outcomes)
            check_counts(table, shape, shots, remote=True)
        return FinishedJob(job_id, tag, counts)
