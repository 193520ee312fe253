"""Following jobs at the service: finding, fetching and stopping them, and reading their bills.

A job's tag is written to the disk before the job is submitted, and every check starts with a
search for that tag. So a job is found again wherever an earlier process was killed.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from pied_core.errors import PiedError, RunError
from pied_core.execution.paid.arrivals import Arrivals
from pied_core.execution.paid.job_history import JobHistories, Purchase
from pied_core.execution.paid.job_packing import Job
from pied_core.execution.paid.sampler_queue import terms_of
from pied_core.execution.paid.sweeps import counts_by_point
from pied_core.planning.jobs import JobTerms
from pied_core.plugins import JobQueue
from pied_core.plugins.queue import LIVE_STATES, TRIES, back_off, defines, patiently, status_fault

_LONGEST_SEARCH_LAG = 600.0
_TRIES_FOR_A_BILL = 3
_Reply = TypeVar("_Reply")


class Tracker:
    """Talks to a queue about existing jobs. It uses only tags and ids, so it needs no device."""

    def __init__(self, queue: JobQueue, log: JobHistories, arrivals: Arrivals) -> None:
        self.queue, self.log, self.arrivals = queue, log, arrivals

    @property
    def terms(self) -> JobTerms:
        """The job limits and prices of the queue that is in use."""
        return terms_of(self.queue)

    def check(self, job: Job) -> Purchase | None:
        """Check a job at the service, store its counts if it has ended, and return it.

        If the service has several jobs with the same tag, one is kept and the others are cancelled.
        """
        self.search(job)
        purchases = list(self.log[job].purchases.values())
        for purchase in purchases:
            # A job that is done may since have been deleted, and a missing one may turn up.
            if purchase.status.state in (*LIVE_STATES, "done", "missing"):
                self.refresh(job, purchase)
        # A duplicate that was told to stop may still say that it runs.
        usable = (
            purchase
            for state in ("done", *LIVE_STATES)
            for purchase in purchases
            if purchase.status.state == state and (state == "done" or not purchase.stopped_while)
        )
        kept = next(usable, purchases[-1] if purchases else None)
        for purchase in purchases:
            if purchase.is_live and purchase is not kept:
                self.stop(job, purchase)
        if kept and not kept.is_live and kept.status.state != "missing":
            self._fetch(job, kept)
        return kept

    def search(self, job: Job) -> None:
        """Record every job that the service has under this tag, if the service can search."""
        if defines(self.queue, "find"):
            for job_id in self._ask(self.queue.find, job.tag):
                if job_id not in self.log[job].purchases:
                    self.log.note("submitted", job, id=job_id)

    def search_for_lost(self, job: Job) -> None:
        """Search several times for a job whose submission got no reply, since a search can lag."""
        unanswered = self.log[job].unanswered
        for attempt in range((TRIES - 1) * defines(self.queue, "find")):
            if not unanswered or time.time() - unanswered[-1].time > _LONGEST_SEARCH_LAG:
                return
            back_off(self.queue.limits.poll_interval, attempt)
            self.search(job)

    def refresh(self, job: Job, purchase: Purchase) -> None:
        """Ask for a job's state, and record it if it has changed."""
        status = self._ask(self.queue.status, purchase.id)
        if fault := status_fault(status):
            raise RunError(fault)
        if status.state != purchase.status.state:
            details = {"id": purchase.id, "state": status.state, "reason": status.reason}
            self.log.note("seen" if status.state in LIVE_STATES else "ended", job, **details)

    def stop(self, job: Job, purchase: Purchase) -> None:
        """Cancel a job, and record the state that it was in."""
        self._ask(self.queue.cancel, purchase.id)
        if not purchase.stopped_while:
            self.log.note("cancelled", job, id=purchase.id, state=purchase.status.state)

    def read_bills(self, *, wait: bool) -> None:
        """Record the bills of the jobs that have ended. With `wait`, ask again for late ones."""
        if self.terms.bills == "nothing":
            return
        with suppress(PiedError):
            for attempt in range(_TRIES_FOR_A_BILL if wait else 1):
                if attempt:  # A service works out a bill a little after the job has ended.
                    back_off(self.queue.limits.poll_interval, attempt - 1)
                pending = [self._bill_is_pending(*each) for each in self.log.purchases()]
                if not any(pending):
                    return

    def _bill_is_pending(self, job: Job, purchase: Purchase) -> bool:
        if purchase.is_live and purchase.stopped_while:
            self.refresh(job, purchase)
        settled = purchase.bill or purchase.status.state == "missing"
        if settled or purchase.is_live:
            return False
        bill = self._ask(self.queue.read_bill, purchase.id)
        if bill is None or (bill.seconds is None and bill.amount is None):
            return True
        money = {} if bill.amount is None else {"amount": bill.amount, "unit": bill.unit}
        self.log.note("billed", job, id=purchase.id, seconds=bill.seconds, **money)
        return False

    def _fetch(self, job: Job, purchase: Purchase) -> None:
        done = purchase.status.state == "done"
        counts = self._ask(self.queue.counts if done else self.queue.salvage, purchase.id)
        if counts is None:
            if done:
                raise RunError("JobQueue.counts gave None; check it with pied_core.testing.")
            return
        samples = self.arrivals.samples
        by_point = counts_by_point(job, counts, samples, self.terms)
        if self.queue.gives_random_data:
            self.arrivals.drop(job)
        else:
            self.arrivals.store(job, purchase.id, by_point)
        if done and len(by_point) < len(job.points):
            raise RunError(
                f"The backend returned empty counts for the job {purchase.id}; "
                "check it with pied_core.testing."
            )
        if done and purchase.fetched_shots is None:
            shots = sum(table.sum() for table in by_point.values()) // samples.experiment.copies
            self.log.note("fetched", job, id=purchase.id, shots=int(shots))

    def _ask(self, call: Callable[[str], _Reply], argument: str) -> _Reply:
        return patiently(lambda: call(argument), self.queue.limits.poll_interval)
