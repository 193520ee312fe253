"""A sampler that costs money, made to look like a queue so that the same safeguards hold."""

import secrets
from collections.abc import Sequence
from typing import cast

from pied_core.arrays import Integers
from pied_core.errors import InputError
from pied_core.execution.remote.sweeps import SeededSweep
from pied_core.plugins import JobLimits, JobQueue, JobStatus, Sweep, TransientError


class SamplerQueue(JobQueue):
    """Each job is one call to `Program.sample`. Only the last one's counts are held."""

    def __init__(self, limits: JobLimits) -> None:
        self.limits = limits
        self._counts: dict[str, Integers] = {}

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        (sweep,) = cast(Sequence[SeededSweep], sweeps)
        try:
            counts = sweep.program.sample(sweep.times, shots, sweep.seeds)
        except (InputError, TransientError):
            raise
        except Exception as error:
            # Nothing says whether the sampler failed before or after the processor's work.
            failure = f"A call to the device failed ({type(error).__name__}: {error})."
            raise TransientError(failure) from error
        job_id = f"call-{secrets.token_hex(4)}"
        self._counts = {job_id: counts}
        return job_id

    def status(self, job_id: str) -> JobStatus:
        if job_id in self._counts:
            return JobStatus("done")
        return JobStatus("missing", "it was run, but its counts are not in the run folder")

    def counts(self, job_id: str) -> list[Integers]:
        return [self._counts[job_id]]

    def cancel(self, job_id: str) -> None:
        """A call has ended by the time that it has an id."""
