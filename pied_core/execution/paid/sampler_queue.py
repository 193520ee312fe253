"""Wrap a paid backend that has no job queue as a queue, so that it gets the same safeguards."""

import secrets
from collections.abc import Sequence
from typing import cast

from pied_core.arrays import Integers
from pied_core.errors import InputError
from pied_core.execution.paid.sweeps import SeededSweep
from pied_core.planning.jobs import JobTerms
from pied_core.plugins import JobLimits, JobQueue, JobStatus, Sweep, TransientError


class SamplerQueue(JobQueue):
    """A queue whose jobs are calls to `Program.sample`. It keeps the counts of the last call."""

    def __init__(self, limits: JobLimits) -> None:
        self.limits = limits
        self._counts: dict[str, Integers] = {}

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        """Run the job's one circuit at all its times now, and return a new id for the counts."""
        (sweep,) = cast(Sequence[SeededSweep], sweeps)
        try:
            counts = sweep.program.sample(sweep.times, shots, sweep.seeds)
        except (InputError, TransientError):
            raise
        except Exception as error:
            # The call may have failed before or after the processor ran, so it may be billed.
            failure = f"A call to the device failed ({type(error).__name__}: {error})."
            raise TransientError(failure) from error
        job_id = f"call-{secrets.token_hex(4)}"
        self._counts = {job_id: counts}
        return job_id

    def status(self, job_id: str) -> JobStatus:
        """Report the last call as done, and any earlier one as missing."""
        if job_id in self._counts:
            return JobStatus("done")
        return JobStatus("missing", "it was run, but its counts are not in the run folder")

    def counts(self, job_id: str) -> list[Integers]:
        """Return the counts of the last call."""
        return [self._counts[job_id]]

    def cancel(self, job_id: str) -> None:
        """Do nothing, since a call has ended by the time that it has an id."""


def terms_of(queue: JobQueue) -> JobTerms:
    """Return the job limits and prices of a queue, or of the sampler in a `SamplerQueue`."""
    if isinstance(queue, SamplerQueue):
        return JobTerms(queue.limits, is_sampler=True)
    return JobTerms.of_queue(queue)
