"""What a remote device provides. Tags, retries, pacing, storage and resuming are the core's."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from pied_core.arrays import Floats, Integers
from pied_core.errors import RunError
from pied_core.plugins.program import Program

JobState = Literal["queued", "running", "done", "failed", "cancelled", "timed out"]


class TransientError(RunError):
    """A call that may work if it is tried again: a lost reply, a 5xx, a rate limit."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        """The seconds to wait. Give it only if the call is known not to have been carried out."""


@dataclass(frozen=True)
class JobLimits:
    """What one job may hold, what it costs, and how fast the service may be called."""

    max_executions: int
    """Points times shots."""
    max_seconds: float = float("inf")
    overhead_seconds: float = 0.0
    """The processor time that a job takes besides its shots."""
    submit_interval: float = 0.0
    """The least time between two submissions, in seconds."""
    poll_interval: float = 5.0
    """The wait between looks at a job, and before the first retry of a call, in seconds."""


@dataclass(frozen=True)
class Sweep:
    """One program at some times, in the order in which to run them."""

    program: Program
    times: Floats


@dataclass(frozen=True)
class JobStatus:
    state: JobState
    reason: str = ""


def status_fault(status: object) -> str | None:
    """What is wrong with a queue's answer about a job, if anything is."""
    if isinstance(status, JobStatus) and status.state in get_args(JobState):
        return None
    return (
        f"JobQueue.status gave {status!r}; return JobStatus(state), and translate the service's "
        f"states to {', '.join(get_args(JobState))}."
    )


class JobQueue(ABC):
    """A service that runs jobs.

    Each method raises `TransientError` if another try may work, and `RunError` if none will.
    No method retries by itself: a repeated submission is paid for twice.
    """

    limits: JobLimits

    @abstractmethod
    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        """Validate and submit one job that carries `tag`, and return its id."""

    @abstractmethod
    def find(self, tag: str) -> list[str]:
        """The ids of all the jobs that carry `tag`, in any state, from any process."""

    @abstractmethod
    def status(self, job_id: str) -> JobStatus: ...

    @abstractmethod
    def counts(self, job_id: str) -> list[Integers]:
        """For each sweep of a job that is done, what `Program.sample` would return.

        A row may hold more shots than were asked for.
        """

    @abstractmethod
    def cancel(self, job_id: str) -> None:
        """Stop a job. Cancelling one that has ended does nothing."""
