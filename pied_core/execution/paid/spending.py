"""What a run's jobs have cost. This reads the run folder alone, and needs no service."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pied_core.execution.paid.job_history import JobHistories, Order, Purchase
from pied_core.execution.paid.job_packing import Job
from pied_core.model.budget import Budget
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.model.money import NO_PRICE, Money, same_unit
from pied_core.model.samples import Samples
from pied_core.planning.jobs import JobTerms, Workload, sum_if_known
from pied_core.planning.pace import LOOSE_MARGIN, TIGHT_MARGIN, Pace
from pied_core.plugins import JobLimits, JobStatus, Prices
from pied_core.text import listed

_MOST_JOBS_NAMED = 50
# A job that timed out needed an unknown time above its limit, so later limits are 1.5 times as
# long.
_ABOVE_A_REACHED_CAP = 1.5


@dataclass(frozen=True)
class _Charge:
    """One job that was or may have been paid for.

    Attributes:
        purchase: The job at the service, with its bill if that has come.
        order: The terms on which it was bought.
        terms: Its prices, the service's kind of bill, and the overhead in its estimate.
        estimated: Its shots, with their estimated time and price.
    """

    purchase: Purchase
    order: Order
    terms: JobTerms
    estimated: Workload

    @property
    def billed_seconds(self) -> float | None:
        return self.purchase.bill.seconds if self.purchase.bill else None

    @property
    def billed_price(self) -> Money | None:
        """The amount on the bill, unless it is in another unit than the prices."""
        bill, prices = self.purchase.bill, self.terms.prices
        if bill and bill.amount is not None and (not prices or same_unit(bill.unit, prices.unit)):
            return Money(amount=bill.amount, unit=prices.unit if prices else bill.unit)
        return None

    @property
    def used(self) -> Workload:
        """The work, with its billed time if that is known."""
        seconds = self.billed_seconds
        return self.estimated if seconds is None else replace(self.estimated, seconds=seconds)

    @property
    def price(self) -> Money | None:
        return self.billed_price or self.used.price

    def spent(self, unit: str) -> float:
        """Return what the job has cost in a budget's unit, by its bill or else its estimate."""
        billed = self.billed_price
        return (
            billed.amount if billed and same_unit(billed.unit, unit) else self.used.amount_in(unit)
        )

    def committed(self, unit: str, pace: Pace) -> float:
        """Return the most that the job can cost, with a margin if its bill has not come yet."""
        if self.billed_seconds is None and self.order.cap:
            return max(self.spent(unit), pace.reserved(self.used, self.terms, unit, self.order.cap))
        if self.purchase.bill or self.terms.bills == "nothing":
            return self.spent(unit)
        return pace.reserved(self.estimated, self.terms, unit)


class Spending:
    """What a run's jobs have cost so far, including those that failed or were cancelled.

    Attributes:
        states: The state in which each job was last seen, by its id.
        calibrations: The dates of the device's calibrations under which jobs were submitted.
        dry_run: Whether the jobs were a free trial of the service.
        pace: How the bills so far compare with the estimates.
    """

    def __init__(
        self,
        manifest: RunManifest,
        log: JobHistories | None = None,
        samples: Samples | None = None,
        stated_prices: Prices | None = None,
    ) -> None:
        """Add up the jobs of a run.

        Args:
            manifest: The run.
            log: Its record of jobs. A run that has not begun has none.
            samples: Its samples, which were paid for even if their jobs' records are lost.
            stated_prices: The service's prices today, for jobs whose records have none.
        """
        bought = list(_jobs_bought(log, samples)) if log and samples else []
        orders = [purchase.order for _, purchase in bought if purchase.order]
        stated_prices = stated_prices or next((o.prices for o in orders[::-1] if o.prices), None)
        charges = (_charge(manifest, job, purchase, stated_prices) for job, purchase in bought)
        self._charges = [charge for charge in charges if not _is_free(charge)]
        self._budget = manifest.experiment.budget
        self._accounts = list(dict.fromkeys(order.account for order in orders if order.account))
        self.states: dict[str, str] = {p.id: p.status.state for _, p in bought if p.id}
        self.calibrations = list(dict.fromkeys(o.calibrated for o in orders if o.calibrated))
        self.dry_run = any(order.dry_run for order in orders)
        self.pace = Pace(_time_pace(self._charges), _price_pace(self._charges))

    @property
    def may_lack_bills(self) -> bool:
        """Whether the service may have a bill that has not been read."""
        return any(not c.purchase.bill and c.order.bills != "nothing" for c in self._charges)

    def left(self, budget: Budget) -> float:
        """Return what is certain to be left of a budget, in the budget's unit."""
        committed = sum(charge.committed(budget.unit, self.pace) for charge in self._charges)
        return max(budget.amount - committed, 0)

    def added_to(self, measurement: Measurement) -> Measurement:
        """Return the measurement with the run's jobs, time and price, and warnings about them."""
        seconds = sum_if_known([charge.used.seconds for charge in self._charges])
        estimated = sum_if_known([charge.estimated.seconds for charge in self._charges])
        price = _total([charge.price for charge in self._charges])
        facts = {
            "jobs": listed(self.states, _MOST_JOBS_NAMED) if self.states else "",
            "billed to": "; ".join(self._accounts),
            "processor time": self._describe_time(seconds, estimated),
            "price": self._describe_price(price),
            "device calibrated": ", ".join(self.calibrations),
        }
        usage = {"qpu_seconds": seconds, "estimated_seconds": estimated, "price": price}
        return replace(
            measurement,
            provenance={**measurement.provenance, **{k: fact for k, fact in facts.items() if fact}},
            notices=(*measurement.notices, *self._warnings()),
            usage=measurement.usage.model_copy(update=usage),
        )

    def _warnings(self) -> Iterator[str]:
        if not (budget := self._budget):
            return
        spent = round(sum(charge.spent(budget.unit) for charge in self._charges), 6)
        if budget.amount < spent < float("inf"):
            excess = Budget(amount=float(f"{spent - budget.amount:.3g}"), unit=budget.unit)
            slow = max(self.pace.time or 1, self.pace.price or 1) > TIGHT_MARGIN
            cause = ", because the service billed more than was estimated" * slow
            yield f"The jobs have exceeded the budget of {budget} by {excess}{cause}."
        late = sum(
            not c.purchase.bill and c.terms.bills != "nothing" and c.purchase.status.state == "done"
            for c in self._charges
        )
        if late and budget.unit != "shots":
            yield (
                f"The service has not yet billed {late} of the jobs, so the budget counts the most "
                "that they could cost. `pied resume` reads bills that come late."
            )

    def _describe_time(self, seconds: float | None, estimated: float | None) -> str:
        unbilled = sum(charge.billed_seconds is None for charge in self._charges)
        if seconds is None:
            return ""
        if unbilled == len(self._charges):
            return f"{seconds:.1f} s estimated; the service gave no bill"
        words = f"{seconds:.1f} s billed"
        if estimated is not None:
            words += f", {estimated:.1f} s estimated"
        if unbilled:
            words += f"; {unbilled} of the jobs have no bill, and count as estimated"
        return words

    def _describe_price(self, price: Money | None) -> str:
        if price and all(charge.billed_price for charge in self._charges):
            return f"{price}, as billed"
        words = f"{price}, worked out from the prices" if price else NO_PRICE
        bills = (charge.purchase.bill for charge in self._charges)
        amounts = [
            b and b.amount is not None and Money(amount=b.amount, unit=b.unit) for b in bills
        ]
        billed = _total([amount or None for amount in amounts])
        return f"{words}; the service billed {billed}" if billed else words


def _jobs_bought(log: JobHistories, samples: Samples) -> Iterator[tuple[Job, Purchase]]:
    """Yield the recorded jobs, and a stand-in for each unrecorded job that may have been billed."""
    yield from log.purchases()
    for job in log.jobs():
        for order in log[job].doubts:
            yield job, Purchase("", order, JobStatus("missing"))
    by_batch = defaultdict(list)
    for point in log.unrecorded(samples):
        by_batch[point.batch].append(point)
    for points in by_batch.values():
        yield Job("", tuple(points)), Purchase("", None, JobStatus("done"))


def _charge(manifest: RunManifest, job: Job, purchase: Purchase, stated: Prices | None) -> _Charge:
    """Price a job at the service's prices when it was bought, as overridden by `--price`."""
    order = purchase.order
    limits = JobLimits(prices=(order and order.prices) or stated)
    terms = JobTerms(limits, manifest.own_prices, bills=(order and order.bills) or "nothing")
    work = job.estimate(manifest, terms, purchase.fetched_shots or (order.shots if order else None))
    if order is None:
        return _Charge(purchase, Order(shots=work.shots), terms, work)
    overhead = max((order.seconds or 0) - (work.seconds or 0), 0)
    terms = replace(terms, limits=replace(limits, overhead_seconds=overhead))
    return _Charge(purchase, order, terms, replace(work, seconds=order.seconds))


def _is_free(charge: _Charge) -> bool:
    purchase, order, state = charge.purchase, charge.order, charge.purchase.status.state
    if order.dry_run:
        return True
    if purchase.bill:
        return not (purchase.bill.seconds or purchase.bill.amount or state == "done")
    # If a bill is to come, wait for it, since the job may have begun just as it was cancelled.
    awaits_bill = order.cap or charge.terms.bills != "nothing"
    return (
        purchase.stopped_while == "queued" and state in ("queued", "cancelled") and not awaits_bill
    )


def _time_pace(charges: list[_Charge]) -> float | None:
    paces, billed, estimated, overhead = [], 0.0, 0.0, 0.0
    for charge in charges:
        state, order = charge.purchase.status.state, charge.order
        if state == "timed out" and order.cap_ratio:
            paces.append(_ABOVE_A_REACHED_CAP * order.cap_ratio / TIGHT_MARGIN)
        elif state == "done" and order.seconds and charge.billed_seconds is not None:
            billed, estimated = billed + charge.billed_seconds, estimated + order.seconds
            overhead += charge.terms.limits.overhead_seconds
    if estimated > overhead:
        # Small jobs are largely overhead. If all of their excess came from the shots, a large job
        # would be slower still, so that is assumed, up to the margin of a job with no bill.
        of_shots = (billed - overhead) / (estimated - overhead)
        paces += [billed / estimated, min(of_shots, LOOSE_MARGIN / TIGHT_MARGIN)]
    return max(paces, default=None)


def _price_pace(charges: list[_Charge]) -> float | None:
    done = [c for c in charges if c.purchase.bill and c.purchase.status.state == "done"]
    billed = sum(c.price.amount for c in done if c.price)
    by_prices = sum(c.used.price.amount for c in done if c.used.price)
    return (billed / by_prices if by_prices else 1.0) if done else None


def _total(prices: list[Money | None]) -> Money | None:
    """Return the sum, or None if a price is not known or the units differ."""
    known = [price for price in prices if price]
    if len(known) < len(prices) or len({price.unit for price in known}) != 1:
        return None
    return Money(amount=round(sum(price.amount for price in known), 9), unit=known[0].unit)
