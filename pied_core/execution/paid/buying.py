"""Measuring a run as paid jobs, on a backend with a queue or on a paid sampler."""

import math
from contextlib import suppress
from functools import cached_property

from pied_core.errors import InputError, PiedError
from pied_core.execution.measuring_loop import MeasuringLoop
from pied_core.execution.paid.consent import Confirm, Consent
from pied_core.execution.paid.job_packing import DoesNotFitError, pack_jobs
from pied_core.execution.paid.quote import quote
from pied_core.execution.paid.sampler_queue import SamplerQueue
from pied_core.execution.paid.spending import Spending
from pied_core.execution.paid.supervisor import Supervisor
from pied_core.execution.progress import progress_bar
from pied_core.execution.run_state import RunState
from pied_core.model.budget import Budget
from pied_core.model.submission import Cancellation, resume_command
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.planning.jobs import JobTerms
from pied_core.planning.pace import Pace
from pied_core.plugins import Backend, JobQueue
from pied_core.plugins.registry import backend_class


class Buying(MeasuringLoop):
    """Fetches the counts of a run's jobs, and buys what is still missing once the user agrees.

    The device is opened only to buy, so the counts of a retired device can still be fetched.
    """

    def __init__(
        self,
        run: RunState,
        source: CompiledRun | Backend | None,
        confirm: Confirm = False,
        *,
        wait: bool = False,
    ) -> None:
        super().__init__(run, source)
        self._consent, self._wait = Consent(confirm), wait
        self._is_short_of_quota = False

    def ask_before_starting(self, hint: str | None) -> None:
        """Ask the user to agree to a new run's cost.

        This comes before the run folder is made, so that a refusal leaves nothing behind.
        """
        manifest, compiled = self.run.manifest, self._compiled()
        try:
            offer = quote(
                pack_jobs(manifest, compiled.terms), compiled, self._queue, Spending(manifest)
            )
        except InputError as error:
            raise type(error)(" ".join(filter(None, (str(error), hint)))) from None
        remarks = (offer.text, *manifest.notices, hint, f"Run folder: {self.run.paid_folder.path}")
        self._consent.require(" ".join(filter(None, remarks)))

    def cancel(self, *, running: bool) -> Cancellation:
        """Cancel the queued jobs, and with `running` also the jobs that have begun."""
        supervisor = Supervisor(self.run, self._queue_for_results())
        cancelled, left = supervisor.cancel(running=running)
        supervisor.raise_problems()
        folder = str(self.run.paid_folder.path)
        return Cancellation(folder=folder, cancelled=cancelled, running=left)

    def _measure_missing(self) -> None:
        if self.run.is_complete:
            self._read_late_bills()
            return
        try:
            supervisor = Supervisor(self.run, self._queue_for_results())
            offer = supervisor.quote_missing(lambda: self._queue, self._compiled)
        except DoesNotFitError as error:
            if not self.run.samples.whole_rounds():
                raise
            self.run = RunState.read(self.run.paid_folder)
            self._tell(f"No further round was bought. {error}")
            return
        if offer:
            self._consent.require(offer.text)
            self._store_manifest()
        with progress_bar("Waiting for jobs", int(self.run.samples.missing().sum())) as advance:
            if offer:
                supervisor.buy(offer, self._compiled(), advance)
            if self._wait:
                supervisor.wait(advance)
        supervisor.raise_problems()

    def _read_late_bills(self) -> None:
        if self.run.spending().may_lack_bills:
            # A complete run has its result without the service, so failing to reach it is no error.
            with suppress(PiedError):
                Supervisor(self.run, self._queue_for_results())

    def _left_of(self, budget: Budget) -> tuple[float, Pace]:
        spent = self.run.spending(self._programs.terms.limits.prices)
        left, quota = spent.left(budget), None
        if budget.unit == "seconds":
            with suppress(PiedError):  # The quote for the next round asks again, and says why.
                quota = self._queue.describe_account().seconds_left
        # A job that runs into the account's quota is cut off, so the rounds must fit that too.
        self._is_short_of_quota = quota is not None and quota < left
        return min(left, math.inf if quota is None else quota), spent.pace

    def _why_no_round(self, budget: Budget, *, can_help: bool) -> str:
        if self._is_short_of_quota:
            return (
                "The account has too little processor time left for another round; add time to "
                f"it, and go on with: {resume_command(self.run.paid_folder.path)}"
            )
        return super()._why_no_round(budget, can_help=can_help)

    def _compile_again(self, backend: Backend | None) -> CompiledRun:
        return prepare_again(self.run.manifest, *self._opened)

    @cached_property
    def _opened(self) -> tuple[Backend, JobTerms]:
        """The open backend, with its job limits and prices. No circuit is compiled for them."""
        if isinstance(self._source, CompiledRun):
            return self._source.backend, self._source.terms
        backend = self._source or self.run.manifest.target.open()
        return backend, JobTerms.of(backend, self.run.manifest.own_prices)

    @cached_property
    def _queue(self) -> JobQueue:
        """The queue that takes new jobs."""
        return self._opened[1].queue or SamplerQueue(self._programs.terms.limits)

    def _queue_for_results(self) -> JobQueue:
        """Return a queue with which to find, fetch and cancel the run's existing jobs.

        If the backend allows it, the device is not opened, since it may have been retired.
        """
        target, kind = self.run.manifest.target, None
        if self._source is None and "_opened" not in vars(self):
            with suppress(InputError):  # Opening the backend, below, says what is wrong.
                kind = backend_class(target.backend)
        return (kind and kind.queue_without_device(target.device, target.options)) or self._queue
