"""Seeing a run through a paid service: buying what is missing, waiting, and cancelling."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from pied_core.errors import PiedError, RunError
from pied_core.execution.remote.arrivals import Arrivals
from pied_core.execution.remote.buying import buy
from pied_core.execution.remote.job_history import JobHistories, Purchase
from pied_core.execution.remote.packing import Job
from pied_core.execution.remote.quote import Quote, quote
from pied_core.execution.remote.sampler_queue import SamplerQueue
from pied_core.execution.remote.service import Service
from pied_core.execution.remote.setbacks import fate, setbacks_of
from pied_core.execution.remote.spending import spending_in
from pied_core.execution.remote.survey import Survey
from pied_core.execution.remote.tracking import Tracker
from pied_core.model.budget import Budget
from pied_core.model.samples import Samples
from pied_core.model.submission import by_state
from pied_core.plugins.queue import LIVE_STATES, patiently
from pied_core.storage.run_folder import RunFolder
from pied_core.text import printable

_SLOWEST_POLL = 12
# Caps are rounded, so those of one purchase differ by up to this ratio. A cap that was widened
# after a time-out is half as large again, and so well past it.
_LIKE_CAPS = 1.25


class RemoteRun:
    """Making one looks at the run's jobs, and stores the results of those that are done."""

    def __init__(self, service: Service, folder: RunFolder, samples: Samples) -> None:
        self._service, self._log = service, JobHistories(folder)
        self._arrivals = Arrivals(folder, samples, self._log)
        self._tracker = Tracker(service.queue_for_results, self._log, self._arrivals)
        self._survey = Survey(service.manifest, self._tracker, self._log, self._arrivals)
        self._survey.look_at_all()
        self._stop_doomed()
        self._tracker.read_bills(wait=False)

    def agree_on_missing(
        self, approve: Callable[[str], None], budget: Budget | None
    ) -> Quote | None:
        """The jobs that the run lacks, once `approve` has seen why and at what price."""
        if not self._survey.lacks_jobs():
            return None
        try:
            self._tracker.queue = self._service.queue
            self._survey.search_for_unrecorded()
            jobs = self._survey.jobs_to_buy()
            offered = self._quote(jobs, budget) if jobs else None
        except PiedError as error:
            # The user should hear what became of the earlier jobs even if nothing can be bought.
            lacking = [job for job in self._log.jobs() if self._arrivals.lacks(job)]
            error.args = (str(setbacks_of(lacking, self._log).before(str(error))),)
            raise
        if offered:
            approve(setbacks_of(jobs, self._log).before(offered.text))
        return offered

    def buy(self, offered: Quote, advance: Callable[[int], None]) -> None:
        queue, jobs = self._tracker.queue, list(offered.orders)
        with queue.submitting_together() if len(jobs) > 1 else nullcontext():
            for place, job in enumerate(jobs):
                try:
                    buy(job, offered.orders[job], self._service.prepared, self._tracker, self._log)
                except RunError as error:
                    # The jobs before it are paid for, and are still waited for.
                    self._survey.problems |= dict.fromkeys(jobs[place:], error)
                    return
                self._survey.live[job] = next(reversed(self._log[job].purchases.values()))
                if isinstance(queue, SamplerQueue):
                    self._follow(job, advance)
                    if job in self._survey.problems:
                        return

    def wait(self, advance: Callable[[int], None]) -> None:
        """Wait until every job has ended. `advance` is told of the points that arrive."""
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
        """The ids of the jobs that were stopped, and of those that were left to finish."""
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
        if self._survey.problems:
            first, *others = self._survey.problems.values()
            raise RunError(f"{first}" + f" {len(others)} more gave no result." * bool(others))

    def _quote(self, jobs: Sequence[Job], budget: Budget | None) -> Quote:
        queue, manifest = self._tracker.queue, self._service.manifest
        spent = spending_in(manifest, self._log, self._arrivals.samples)
        if known := [job_id for job_id, state in spent.states.items() if state != "missing"]:
            patiently(lambda: queue.stay_with(known[-1]), queue.limits.poll_interval)
        queued = sum(job.estimate(manifest, queue.limits).seconds or 0 for job in self._survey.live)
        return quote(jobs, self._service.prepared, queue, spent, budget, queued)

    def _follow(self, job: Job, advance: Callable[[int], None]) -> None:
        kept = self._survey.look(job)
        if kept is None or kept.is_live:
            return
        if not self._arrivals.lacks(job):
            advance(len(job.points) * (job.share.stop == job.share.parts))
            return
        self._survey.problems[job] = RunError(fate(kept))
        self._stop_doomed()

    def _stop_doomed(self) -> None:
        """Once a job has reached its cap, those with like caps would be cut off and billed too."""
        reached = [
            purchase.order.cap_ratio or 0
            for _, purchase in self._log.purchases()
            if purchase.order and purchase.status.state == "timed out"
        ]
        too_tight = _LIKE_CAPS * max(reached, default=0)
        doomed = [
            job
            for job, purchase in self._survey.live.items()
            if purchase.order and 0 < (purchase.order.cap_ratio or 0) < too_tight
        ]
        self._stop(doomed, ("queued",))

    def _stop(self, jobs: Sequence[Job], states: Sequence[str]) -> dict[Job, Purchase]:
        stopped = {}
        # The last go first, so that none moves up and begins while the others are being stopped.
        for job in reversed(jobs):
            kept = self._survey.look(job)
            if kept and kept.status.state in states:
                self._tracker.stop(job, kept)
                self._survey.look(job)
                stopped[job] = kept
        return dict(reversed(stopped.items()))
