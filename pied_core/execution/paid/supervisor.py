"""Submit a run's jobs to a paid service, wait for them, and cancel them."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

from pied_core.errors import PiedError, RunError
from pied_core.execution.paid.arrivals import Arrivals
from pied_core.execution.paid.job_history import JobHistories, Purchase
from pied_core.execution.paid.job_packing import Job
from pied_core.execution.paid.quote import Quote, quote
from pied_core.execution.paid.sampler_queue import SamplerQueue
from pied_core.execution.paid.setbacks import fate, setbacks_of
from pied_core.execution.paid.spending import Spending
from pied_core.execution.paid.submitting import submit_job
from pied_core.execution.paid.survey import Survey
from pied_core.execution.paid.tracking import Tracker
from pied_core.execution.run_state import RunState
from pied_core.model.submission import by_state
from pied_core.planning.compilation import CompiledRun
from pied_core.plugins import JobQueue
from pied_core.plugins.queue import LIVE_STATES, patiently
from pied_core.text import printable

_SLOWEST_POLL = 12
# Caps, the jobs' time limits, are rounded to seconds, so the ratios of cap to estimate in one round
# differ by up to this factor. After a time-out, new caps are 1.5 times as large, and so do not
# count as similar.
_SIMILAR_CAPS = 1.25


class Supervisor:
    """Submits, waits for and cancels a run's jobs.

    Creating a supervisor stores the counts of the jobs that are already done.
    """

    def __init__(self, run: RunState, queue: JobQueue) -> None:
        self._manifest, self._log = run.manifest, JobHistories(run.paid_folder)
        self._arrivals = Arrivals(run.paid_folder, run.samples, self._log)
        self._tracker = Tracker(queue, self._log, self._arrivals)
        self._survey = Survey(run.manifest, self._tracker)
        self._not_submitted = 0
        self._survey.check_all()
        self._stop_doomed()
        self._tracker.read_bills(wait=False)

    def quote_missing(
        self, open_queue: Callable[[], JobQueue], compile_run: Callable[[], CompiledRun]
    ) -> Quote | None:
        """Price the jobs that the run lacks, or return None if it lacks none.

        The two arguments open the device, so they are called only if something is to be bought.
        """
        if not self._survey.lacks_jobs():
            return None
        try:
            self._tracker.queue = open_queue()
            self._survey.search_for_unrecorded()
            if not (jobs := self._survey.jobs_to_buy()):
                return None
            offer = self._quote(jobs, compile_run())
        except PiedError as error:
            # The user should hear what became of the earlier jobs even if nothing can be bought.
            lacking = [job for job in self._log.jobs() if self._arrivals.lacks(job)]
            error.args = (str(setbacks_of(lacking, self._log).before(str(error))),)
            raise
        return replace(offer, text=setbacks_of(jobs, self._log).before(offer.text))

    def buy(self, offer: Quote, compiled: CompiledRun, advance: Callable[[int], None]) -> None:
        """Submit the jobs of a quote that the user has agreed to, and stop at the first failure."""
        queue, self._not_submitted = self._tracker.queue, len(offer.orders)
        for batch in offer.batches:
            with queue.submitting_together() if len(batch) > 1 else nullcontext():
                for job in batch:
                    self._not_submitted -= 1
                    try:
                        submit_job(job, offer.orders[job], compiled, self._tracker)
                    except RunError as error:
                        # The jobs before it are paid for, and are still waited for.
                        self._survey.problems[job] = error
                        return
                    self._survey.live[job] = next(reversed(self._log[job].purchases.values()))
                    if isinstance(queue, SamplerQueue):
                        self._follow(job, advance)
                        if job in self._survey.problems:
                            return

    def wait(self, advance: Callable[[int], None]) -> None:
        """Wait until every job has ended. `advance` is given the number of points that arrive."""
        polls, told = 0, ""
        while jobs := list(self._survey.live):
            time.sleep(self._tracker.queue.limits.poll_interval * min(polls, _SLOWEST_POLL))
            polls += 1
            for job in jobs:
                self._follow(job, advance)
            states = by_state({each.id: each.status.state for _, each in self._log.purchases()})
            if self._survey.live and states != told:
                print(printable(f"Jobs: {states}."), file=sys.stderr, flush=True)
                told = states
        self._tracker.read_bills(wait=True)

    def cancel(self, *, running: bool) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Cancel jobs, and return the ids of the stopped jobs and of the jobs left to finish."""
        stopped = self._stop(list(self._survey.live), LIVE_STATES if running else ("queued",))
        self._tracker.read_bills(wait=False)
        left = [purchase.id for job, purchase in self._survey.live.items() if job not in stopped]
        if self._tracker.queue.tag_is_token:
            for job in self._log.jobs():
                if self._log[job].unanswered and self._arrivals.lacks(job):
                    self._survey.problems[job] = RunError(
                        f"The submission {job.tag} got no answer, so a job may exist whose id is "
                        "unknown. `pied resume --no-wait` learns the id; then cancel again."
                    )
        return tuple(purchase.id for purchase in stopped.values()), tuple(left)

    def raise_problems(self) -> None:
        """Raise the first error that any job met, if there was one."""
        if self._survey.problems:
            first, *others = self._survey.problems.values()
            failed = f" {len(others)} more gave no result." * bool(others)
            unsent = f" Jobs not submitted: {self._not_submitted}." * bool(self._not_submitted)
            raise RunError(f"{first}{failed}{unsent}")

    def _quote(self, jobs: Sequence[Job], compiled: CompiledRun) -> Quote:
        queue, manifest = self._tracker.queue, self._manifest
        spent = Spending(manifest, self._log, self._arrivals.samples, queue.limits.prices)
        if known := [job_id for job_id, state in spent.states.items() if state != "missing"]:
            patiently(lambda: queue.stay_with(known[-1]), queue.limits.poll_interval)
        queued = sum(
            job.estimate(manifest, compiled.terms).seconds or 0 for job in self._survey.live
        )
        return quote(jobs, compiled, queue, spent, queued)

    def _follow(self, job: Job, advance: Callable[[int], None]) -> None:
        kept = self._survey.check(job)
        if kept is None or kept.is_live:
            return
        if not self._arrivals.lacks(job):
            advance(len(job.points) * (job.share.stop == job.share.parts))
            return
        self._survey.problems[job] = RunError(fate(kept))
        self._stop_doomed()

    def _stop_doomed(self) -> None:
        """After a job has timed out, cancel the queued jobs whose time limits are as tight."""
        reached = [
            purchase.order.cap_ratio or 0
            for _, purchase in self._log.purchases()
            if purchase.order and purchase.status.state == "timed out"
        ]
        too_tight = _SIMILAR_CAPS * max(reached, default=0)
        doomed = [
            job
            for job, purchase in self._survey.live.items()
            if purchase.order and 0 < (purchase.order.cap_ratio or 0) < too_tight
        ]
        self._stop(doomed, ("queued",))

    def _stop(self, jobs: Sequence[Job], states: Sequence[str]) -> dict[Job, Purchase]:
        stopped = {}
        # Cancel from the back of the queue, so that no job moves up and starts in the meantime.
        for job in reversed(jobs):
            kept = self._survey.check(job)
            if kept and kept.status.state in states:
                self._tracker.stop(job, kept)
                self._survey.check(job)
                stopped[job] = kept
        return dict(reversed(stopped.items()))
