"""What a run's jobs have cost, read from its folder alone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pied_core.execution.paid.job_history import JobHistories, Order, Purchase
from pied_core.execution.paid.job_packing import Job
from pied_core.model.budget import Budget
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.model.samples import Samples
from pied_core.planning.jobs import TIGHTEST_CAP, sum_if_known
from pied_core.plugins import JobLimits, JobStatus
from pied_core.text import listed

_MOST_JOBS_NAMED = 50
# What earlier jobs have shown of the device's pace sets the caps of later ones: a little above
# what was billed, and well above a cap that was reached, since the true need is then unknown.
_ABOVE_A_BILL = 1.05
_ABOVE_A_REACHED_CAP = 1.5


@dataclass(frozen=True)
class Spending:
    """What a run's jobs have cost so far, failed and cancelled ones too.

    Attributes:
        states: The state in which each job was last seen, by its id.
        shots: The shots that were run, or ordered where the service does not say.
        seconds: The processor time as billed, or as estimated where the service does not say.
            None if neither is known.
        estimated_seconds: What the same jobs were expected to take.
        committed_seconds: The most that they can come to: a job with no bill counts at its cap.
        billed_jobs: How many jobs count in `seconds` by their bill.
        unbilled_jobs: How many count by their estimate.
        least_cap_ratio: The least ratio of a next job's cap to its estimate that is safe.
        accounts: Who was billed.
        calibrations: The dates of the device's calibrations under which jobs were submitted.
        dry_run: Whether the jobs only tried the service.
    """

    states: dict[str, str] = field(default_factory=dict)
    shots: int = 0
    seconds: float | None = 0.0
    estimated_seconds: float | None = 0.0
    committed_seconds: float | None = 0.0
    billed_jobs: int = 0
    unbilled_jobs: int = 0
    least_cap_ratio: float = TIGHTEST_CAP
    accounts: tuple[str, ...] = ()
    calibrations: tuple[str, ...] = ()
    dry_run: bool = False

    def unspent(self, budget: Budget) -> float:
        """Return what is certain to be left of a budget, in the budget's unit."""
        spent = self.shots if budget.unit == "shots" else self.committed_seconds or 0
        return max(budget.amount - spent, 0)

    def left(self, budget: Budget) -> float:
        """Return how much of a budget the next round may take, allowing for a slow device."""
        pace = 1 if budget.unit == "shots" else self.least_cap_ratio / TIGHTEST_CAP
        return self.unspent(budget) / pace

    def added_to(self, measurement: Measurement) -> Measurement:
        """Return the measurement with the run's jobs, bills and processor time added."""
        facts = {
            "jobs": listed(self.states, _MOST_JOBS_NAMED) if self.states else "",
            "billed to": "; ".join(self.accounts),
            "processor time": self._processor_time(),
            "device calibrated": ", ".join(self.calibrations),
        }
        times = {"qpu_seconds": self.seconds, "estimated_seconds": self.estimated_seconds}
        return replace(
            measurement,
            provenance={**measurement.provenance, **{k: fact for k, fact in facts.items() if fact}},
            usage=measurement.usage.model_copy(update=times),
        )

    def _processor_time(self) -> str:
        if self.seconds is None:
            return ""
        if not self.billed_jobs:
            return f"{self.seconds:.1f} s estimated; the service gave no bill"
        words = f"{self.seconds:.1f} s billed"
        if self.estimated_seconds is not None:
            words += f", {self.estimated_seconds:.1f} s estimated"
        if self.unbilled_jobs:
            words += f"; {self.unbilled_jobs} of the jobs have no bill, and count as estimated"
        return words


def spending_in(manifest: RunManifest, log: JobHistories, samples: Samples) -> Spending:
    """Add up what the jobs on record, and any whose record is lost, have cost."""
    every = [*_purchases(manifest, log), *_unrecorded(manifest, log, samples)]
    paid = [(purchase, order) for purchase, order in every if not _is_free(purchase, order)]

    def bill_or(purchase: Purchase, guess: float | None) -> float | None:
        return guess if purchase.billed_seconds is None else purchase.billed_seconds

    return Spending(
        states={purchase.id: purchase.status.state for _, purchase in log.purchases()},
        shots=sum(purchase.fetched_shots or order.shots for purchase, order in paid),
        seconds=sum_if_known([bill_or(purchase, order.seconds) for purchase, order in paid]),
        estimated_seconds=sum_if_known([order.seconds for _, order in paid]),
        committed_seconds=sum_if_known([bill_or(p, o.cap or o.seconds) for p, o in paid]),
        billed_jobs=sum(purchase.billed_seconds is not None for purchase, _ in paid),
        unbilled_jobs=sum(purchase.billed_seconds is None for purchase, _ in paid),
        least_cap_ratio=_least_cap_ratio(paid),
        accounts=tuple(dict.fromkeys(order.account for _, order in every if order.account)),
        calibrations=tuple(dict.fromkeys(o.calibrated for _, o in every if o.calibrated)),
        dry_run=any(order.dry_run for _, order in every),
    )


def _purchases(manifest: RunManifest, log: JobHistories) -> Iterator[tuple[Purchase, Order]]:
    """Yield each job with its terms, and each submission that may have made a job unseen."""
    for job in log.jobs():
        for purchase in log[job].purchases.values():
            yield purchase, purchase.order or _likely_order(manifest, job)
        for order in log[job].doubts:
            yield Purchase("", order, JobStatus("missing")), order


def _unrecorded(
    manifest: RunManifest, log: JobHistories, samples: Samples
) -> Iterator[tuple[Purchase, Order]]:
    """Yield a stand-in job for each batch of samples whose real job is missing from the record."""
    by_batch = defaultdict(list)
    for point in log.unrecorded(samples):
        by_batch[point.batch].append(point)
    for points in by_batch.values():
        yield Purchase("", None, JobStatus("done")), _likely_order(manifest, Job("", (*points,)))


def _likely_order(manifest: RunManifest, job: Job) -> Order:
    guess = job.estimate(manifest, JobLimits())
    return Order(shots=guess.shots, seconds=guess.seconds)


def _is_free(purchase: Purchase, order: Order) -> bool:
    if order.dry_run or purchase.billed_seconds is not None:
        return order.dry_run or not (purchase.billed_seconds or purchase.status.state == "done")
    # Where there are caps there is a bill to wait for: the job may have begun as it was stopped.
    never_ran = purchase.stopped_while == "queued" and order.cap is None
    return never_ran and purchase.status.state in ("queued", "cancelled")


def _least_cap_ratio(paid: list[tuple[Purchase, Order]]) -> float:
    ratios, billed, expected = [TIGHTEST_CAP], 0.0, 0.0
    for purchase, order in paid:
        if not (order.seconds and order.cap_ratio):
            continue
        if purchase.status.state == "timed out":
            ratios.append(_ABOVE_A_REACHED_CAP * order.cap_ratio)
        elif purchase.status.state == "done" and purchase.billed_seconds:
            billed, expected = billed + purchase.billed_seconds, expected + order.seconds
    return max(*ratios, _ABOVE_A_BILL * billed / expected if expected else 0)
