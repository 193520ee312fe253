"""Run the test circuits through a vendor's job queue, where every submission may cost money."""

import math
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, TypeVar

import numpy as np

from pied_core.arrays import Integers
from pied_core.model.job_counts import counts_table
from pied_core.plugins import JobQueue, JobStatus, Sweep
from pied_core.plugins.queue import LIVE_STATES, NO_LIMIT, JobCounts, patiently, status_fault
from pied_core.testing.checks import check_counts, require

_Result = TypeVar("_Result")
_Circuit = tuple[int, int]
"""The index of a `Sweep` (a compiled circuit with its times), and the index of one of its times."""


@dataclass(frozen=True)
class FinishedJob:
    """A remote job of the conformance tests that has finished, with its counts.

    Attributes:
        id: Its id at the service.
        tag: The unique label with which the job was submitted, and by which it can be found.
        reply: What `JobQueue.counts` gave for it.
        counts: The counts of each `Sweep` (a compiled circuit with its times) that this job
            completed. A sweep may span several jobs, and its counts are then in the last of them.
    """

    id: str
    tag: str
    reply: JobCounts
    counts: list[Integers]


def new_tag() -> str:
    """Return a unique label to submit a job with, by which the job can be found again."""
    return f"pied-kit-{uuid.uuid4().hex}"


class Jobs:
    """Submits the conformance tests' jobs to a backend's queue, and waits for their results.

    The jobs keep within the queue's limits. Only calls that cost nothing are ever retried.

    Args:
        queue: The queue under test.
        timeout: The longest wait for a job, in seconds.
    """

    def __init__(self, queue: JobQueue, timeout: float) -> None:
        require(hasattr(queue, "limits"), "The JobQueue has no `limits`; set it to a JobLimits.")
        self.queue = queue
        self._timeout = timeout
        self._next_submission = 0.0

    def run(self, sweeps: Sequence[Sweep], shots: int) -> list[FinishedJob]:
        """Run circuits in order, in as few jobs as the queue's limits allow, and wait for them.

        Args:
            sweeps: The compiled circuits, each with the times at which to run it.
            shots: The shots at each time.
        """
        limits = self.queue.limits
        repeats = math.ceil(shots / min(limits.max_shots or NO_LIMIT, limits.max_executions))
        shots = max(math.ceil(shots / repeats), limits.min_shots)
        rows: list[list[Integers]] = [[] for _ in sweeps]
        finished: list[FinishedJob] = []
        for circuits in list(self._packed(sweeps, repeats, shots)):
            pieces = {
                place: Sweep(sweeps[place].program, sweeps[place].times[[t for _, t in group]])
                for place, group in groupby(circuits, key=lambda circuit: circuit[0])
            }
            tag = new_tag()
            job_id, reply = self._run_one(list(pieces.values()), shots, tag)
            complete = []
            for place, table in zip(pieces, _tables(reply, [*pieces.values()], shots), strict=True):
                rows[place] += list(table)
                if len(rows[place]) == repeats * len(sweeps[place].times):
                    whole = np.reshape(rows[place], (-1, repeats, *table.shape[1:]))
                    complete.append(whole.sum(axis=1))
            finished.append(FinishedJob(job_id, tag, reply, complete))
        return finished

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        """Submit one job, no sooner than the queue's `submit_interval` allows, and return its id.

        Args:
            sweeps: The compiled circuits, each with the times at which to run it.
            shots: The shots at each time.
            tag: The label by which the job can be found again.
        """
        time.sleep(max(0.0, self._next_submission - time.monotonic()))
        job_id = self.queue.submit(sweeps, shots, tag)
        self._next_submission = time.monotonic() + self.queue.limits.submit_interval
        require(
            isinstance(job_id, str) and job_id,
            f"JobQueue.submit must return the job's id as a string, not {job_id!r}.",
        )
        return job_id

    def wait(self, job_id: str) -> JobStatus:
        """Wait for a job to end, and return its status. At the timeout, cancel it and fail.

        Args:
            job_id: The job's id at the service.
        """
        deadline = time.monotonic() + self._timeout
        while (status := self._status(job_id)).state in LIVE_STATES:
            if time.monotonic() > deadline:
                self.patiently(self.queue.cancel, job_id)
                raise AssertionError(
                    f"The job {job_id} was still {status.state} after {self._timeout:g} s, and the "
                    "kit cancelled it. If the queue is just slow, raise the kit's `timeout`."
                )
            time.sleep(self.queue.limits.poll_interval)
        return status

    def patiently(self, call: Callable[[str], _Result], argument: str) -> _Result:
        """Call a method of the queue, and try again while it raises `TransientError`.

        Args:
            call: A method that is safe to repeat.
            argument: The job id or tag to pass to it.
        """
        return patiently(lambda: call(argument), self.queue.limits.poll_interval)

    def _status(self, job_id: str) -> JobStatus:
        status = self.patiently(self.queue.status, job_id)
        if fault := status_fault(status):
            raise AssertionError(fault)
        return status

    def _packed(
        self, sweeps: Sequence[Sweep], repeats: int, shots: int
    ) -> Iterator[list[_Circuit]]:
        """Split the circuits into jobs within the queue's limits, and yield each job's circuits."""
        limits = self.queue.limits
        job: list[_Circuit] = []
        seconds, room = limits.overhead_seconds, NO_LIMIT
        for place, sweep in enumerate(sweeps):
            program, cost = sweep.program, sweep.program.cost()
            each = shots * (cost.seconds_per_shot or 0)
            fitting = limits.circuits_that_fit(cost, program.copies, program.twirl)
            fitting = min(fitting // max(program.twirl, 1), limits.max_executions // shots)
            for row in np.repeat(np.arange(len(sweep.times)), repeats).tolist():
                full = len(job) >= min(room, fitting) or seconds + each > limits.max_seconds
                if job and (full or (limits.one_program and job[-1][0] != place)):
                    yield job
                    job, seconds, room = [], limits.overhead_seconds, NO_LIMIT
                job.append((place, row))
                seconds, room = seconds + each, min(room, fitting)
                require(
                    seconds <= limits.max_seconds,
                    f"One circuit at {shots} shots exceeds the queue's limits; lower the kit's "
                    "`shots`.",
                )
        yield job

    def _run_one(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> tuple[str, JobCounts]:
        job_id = self.submit(sweeps, shots, tag)
        status = self.wait(job_id)
        require(status.state == "done", f"The job {job_id} ended as {status}.")
        return job_id, self.patiently(self.queue.counts, job_id)


def _tables(reply: JobCounts, sweeps: Sequence[Sweep], shots: int) -> list[Integers]:
    """Check a job's results, and return an array of counts for each compiled circuit in `sweeps`.

    The queue may have given either arrays or counts by bit string.
    """
    by_bits = any(isinstance(item, Mapping) for item in reply)
    expected = sum(len(sweep.times) for sweep in sweeps) if by_bits else len(sweeps)
    require(
        len(reply) == expected,
        f"JobQueue.counts must give an item for each of {expected} "
        f"{'circuits' if by_bits else 'sweeps'}, in their order; it gave {len(reply)}.",
    )
    tables, start = [], 0
    for place, sweep in enumerate(sweeps):
        times, copies = len(sweep.times), sweep.program.copies
        outcomes = sweep.program.circuit.outcomes
        table: Any = reply[place]
        if by_bits:
            try:
                table = counts_table(reply[start : start + times], [times], copies, outcomes)
            except ValueError as error:
                raise AssertionError(f"JobQueue.counts gave {error}.") from None
            table, start = table.astype(np.int64), start + times
        shape = (times, copies, outcomes) if copies > 1 else (times, outcomes)
        check_counts(table, shape, shots, remote=True)
        tables.append(np.asarray(table))
    return tables
