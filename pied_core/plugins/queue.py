"""The interface that a service with a job queue implements.

The core does the rest: it tags and paces the jobs, retries, stores the counts, and resumes.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Literal, TypeVar, get_args

from pied_core.arrays import Floats, Integers
from pied_core.circuits.metrics import Cost
from pied_core.errors import InputError, RunError
from pied_core.plugins.prices import Bill, Prices
from pied_core.plugins.program import Program

JobState = Literal["queued", "running", "done", "failed", "cancelled", "timed out", "missing"]
JobCounts = Sequence[Integers] | Sequence[Mapping[str, int]]
LIVE_STATES: tuple[JobState, ...] = ("running", "queued")
NO_LIMIT = 2**62
TRIES = 5

_LONGEST_RETRY_WAIT = 300.0
_Reply = TypeVar("_Reply")


class TransientError(RunError):
    """An error after which another try may work, such as a lost reply, a 5xx or a rate limit.

    Args:
        message: What went wrong.
        retry_after: The seconds to wait before the next try. Give it only if the call is known not
            to have been carried out.
    """

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


@dataclass(frozen=True)
class JobLimits:
    """How large a job may be, what it costs, and how often the service may be called.

    A compiled circuit counts as one circuit for each time point, and for each Pauli twirl if it is
    twirled.

    Attributes:
        max_executions: The most shots in a job, over all its circuits.
        max_seconds: The most processor time that a job may take.
        overhead_seconds: The processor time that a job takes besides its shots.
        submit_interval: The least time between two submissions, in seconds.
        poll_interval: The seconds between checks of a job's state, and before the first retry.
        max_shots: The most shots of one circuit. A time point that needs more shots is run as
            several circuits.
        max_circuits: The most circuits in a job.
        min_shots: The fewest shots of one circuit. A time point with few shots gets fewer twirls.
        one_program: Whether a job may contain only one `Sweep`: one compiled circuit at many times.
        twirls_itself: Whether the service draws `program.twirl` Pauli twirls at each time, and
            divides the shots among them. Otherwise PIED sends each twirl as a `Sweep` of its own.
        prices: What the service charges, or None if that is not known.
        max_gates: The most two-qubit gates and single-qubit pulses in one circuit, summed over
            the copies of the circuit that run side by side on the chip.
        max_job_gates: The most such gates in a job, over all its circuits.
    """

    max_executions: int = NO_LIMIT
    max_seconds: float = float("inf")
    overhead_seconds: float = 0.0
    submit_interval: float = 0.0
    poll_interval: float = 5.0
    max_shots: int | None = None
    max_circuits: int | None = None
    min_shots: int = 1
    one_program: bool = False
    twirls_itself: bool = False
    prices: Prices | None = field(default=None, kw_only=True)
    max_gates: int | None = field(default=None, kw_only=True)
    max_job_gates: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        sizes = ("max_executions", "max_shots", "max_circuits", "max_gates", "max_job_gates")
        for name in (*sizes, "min_shots"):
            if (limit := getattr(self, name)) is not None and not limit >= 1:
                raise InputError(f"JobLimits.{name} is {limit!r}; give 1 or more, or leave it out.")

    def circuits_that_fit(self, cost: Cost, copies: int, twirl: int) -> int:
        """Return how many circuits fit in one job, or 0 if even one circuit is too large.

        Override this if the service counts gates in another way than `max_gates` does.

        Args:
            cost: The cost of one copy of the circuit.
            copies: The number of copies that run side by side on the chip.
            twirl: The number of Pauli twirls at each time. Each twirl counts as a circuit.
        """
        gates = max(copies * (cost.two_qubit_gates + (cost.pulses or 0)), 1)
        if gates > (self.max_gates or NO_LIMIT):
            return 0
        by_gates = self.max_job_gates // gates if self.max_job_gates else NO_LIMIT
        return min(self.max_circuits or NO_LIMIT, by_gates)


@dataclass(frozen=True)
class Sweep:
    """One compiled circuit, and the values of the time t at which a job is to run it.

    Attributes:
        program: A program that the queue's own backend compiled.
        times: The times, in running order. A time may occur more than once.
    """

    program: Program
    times: Floats


@dataclass(frozen=True)
class JobStatus:
    """The state of a job at the service.

    Attributes:
        state: One of the names in `JobState`. "missing" is a job that the service does not know,
            for example because it was deleted.
        reason: The service's explanation of the state, which is shown to the user.
    """

    state: JobState
    reason: str = ""


@dataclass(frozen=True)
class Account:
    """The account that pays for jobs and the device's state, shown before the user agrees to pay.

    Leave out any field that the service does not report.

    Attributes:
        name: What is billed, such as "the instance my-project". It is written to the run folder.
        plan: The name of its price plan.
        seconds_left: The processor time left on the account. A run that needs more is refused.
        device_state: A few words that follow "The device is", such as "paused".
        calibrated: The date of the device's last calibration, in ISO form.
        remark: A further sentence for the prompt that asks the user whether to submit the jobs.
        batch_seconds: The wall time after which a batch of jobs ends, and those of its jobs that
            are still waiting fail.
    """

    name: str = ""
    plan: str = ""
    seconds_left: float | None = None
    device_state: str = ""
    calibrated: str | None = None
    remark: str = ""
    batch_seconds: float | None = field(default=None, kw_only=True)


class JobQueue(ABC):
    """The base class through which PIED submits, polls, fetches and cancels a service's jobs.

    Each method raises `TransientError` if another try may work, and `RunError` if none will.
    No method retries by itself: a repeated submission is paid for twice.

    When the reply to a submission is lost, the core must learn whether the job exists. A queue
    either defines `find`, or sets `tag_is_token`. With neither, the user is asked before the job is
    submitted again.

    Attributes:
        limits: The service's limits on the size of a job, and its prices.
        tag_is_token: Whether `submit` hands the tag to the service as an idempotency token, so
            that a second submission with the same tag buys nothing and returns the first one's id.
        gives_random_data: Whether jobs are only a dry run. Their counts are checked and dropped.
    """

    limits: JobLimits
    tag_is_token: bool = False
    gives_random_data: bool = False

    @abstractmethod
    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        """Check and submit one job.

        Args:
            sweeps: The programs to run, each with its times.
            shots: The shots at each time of each sweep.
            tag: A label of up to 64 characters that identifies the job's work.

        Returns:
            The job's id at the service.

        Raises:
            TransientError: If the submission failed but may still have made a job.
        """

    @abstractmethod
    def status(self, job_id: str) -> JobStatus:
        """Return the job's present state.

        Args:
            job_id: The id that `submit` returned.
        """

    @abstractmethod
    def counts(self, job_id: str) -> JobCounts:
        """Return the counts of a job that is done. A time may have more shots than were asked for.

        Args:
            job_id: The id that `submit` returned.

        Returns:
            Either of two forms. The first is a list with, for each `Sweep`, the array that
            `Program.sample` would return. The second is a flat list with, for each time of each
            `Sweep`, a dictionary of counts by bit string. If several copies of the circuit run side
            by side, a bit string has the bits of one copy after another.
        """

    @abstractmethod
    def cancel(self, job_id: str) -> None:
        """Stop a job, or do nothing if it has already ended.

        Args:
            job_id: The id that `submit` returned.
        """

    def find(self, tag: str) -> list[str]:
        """Return the ids of all jobs with a tag, in any state, whichever process submitted them.

        Args:
            tag: The tag that `submit` was given.
        """
        raise NotImplementedError(f"{type(self).__name__} cannot search for jobs")

    def salvage(self, job_id: str) -> JobCounts | None:
        """Return the counts that a failed or cancelled job measured before it ended.

        Args:
            job_id: The id that `submit` returned.

        Returns:
            The same form as `counts`, with no counts at the times that never ran. None if the
            service keeps nothing of such a job.
        """
        return None

    def submit_capped(self, sweeps: Sequence[Sweep], shots: int, tag: str, seconds: int) -> str:
        """Submit a job that the service will stop once it has used `seconds` of processor time.

        Args:
            sweeps: The programs to run, each with its times.
            shots: The shots at each time of each sweep.
            tag: A label of up to 64 characters that identifies the job's work.
            seconds: The most processor time that the job may use.

        Returns:
            The job's id at the service.
        """
        return self.submit(sweeps, shots, tag)

    def submitting_together(self) -> AbstractContextManager[object]:
        """Return a context manager within which several submitted jobs form one batch."""
        return nullcontext()

    def describe_account(self) -> Account:
        """Return the account that will pay for the next jobs, and the state of the device."""
        return Account()

    def stay_with(self, job_id: str) -> None:
        """Bill the next jobs to the same account as an earlier job of the run.

        Args:
            job_id: The id of the earlier job.
        """
        return

    def billed_seconds(self, job_id: str) -> float | None:
        """Return the processor time billed for a job that has ended, or None until it is known.

        Args:
            job_id: The id that `submit` returned.
        """
        return None

    def read_bill(self, job_id: str) -> Bill | None:
        """Return what a job that has ended was billed, in processor time, in money or in both.

        Override this in place of `billed_seconds` if the service bills in money or other units.

        Args:
            job_id: The id that `submit` returned.

        Returns:
            The bill, or None while the service has not worked it out.
        """
        seconds = self.billed_seconds(job_id)
        return None if seconds is None else Bill(seconds=seconds)


def defines(queue: JobQueue, method: str) -> bool:
    """Return whether a queue overrides one of the optional methods of `JobQueue`."""
    return getattr(type(queue), method) is not getattr(JobQueue, method)


def status_fault(status: object) -> str | None:
    """Return what is wrong with a value from `JobQueue.status`, or None if it is valid."""
    if isinstance(status, JobStatus) and status.state in get_args(JobState):
        return None
    return (
        f"JobQueue.status gave {status!r}; return JobStatus(state), and translate the service's "
        f"states to {', '.join(get_args(JobState))}."
    )


def patiently(call: Callable[[], _Reply], first_wait: float) -> _Reply:
    """Make a call that is safe to repeat, up to five times while it raises `TransientError`.

    Args:
        call: What to try. Never a submission, unless it carries an idempotency token.
        first_wait: The seconds before the second try. Each later wait is twice as long.

    Returns:
        What `call` returns.
    """
    for attempt in range(TRIES - 1):
        try:
            return call()
        except TransientError as error:
            back_off(first_wait, attempt, error.retry_after)
    try:
        return call()
    except TransientError as error:
        raise TransientError(f"{str(error).rstrip('.')}. It was tried {TRIES} times.") from error


def back_off(first_wait: float, attempt: int, asked: float | None = None) -> None:
    """Sleep before another try, for `first_wait` · 2^attempt seconds.

    If the service `asked` for a longer wait, that wait is used. No wait is longer than 300 s.
    """
    time.sleep(min(max(asked or 0, first_wait * 2**attempt), _LONGEST_RETRY_WAIT))
