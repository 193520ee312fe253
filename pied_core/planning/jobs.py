"""Estimating the jobs, shots, processor time and price that an experiment takes on a backend."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.limits import MOST_BATCHES
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment
from pied_core.model.money import Money, same_unit
from pied_core.plugins import Backend, JobLimits, JobQueue, Prices, Program
from pied_core.plugins.queue import NO_LIMIT, defines
from pied_core.plugins.splitting import ShotSplit, most_shots_per_job, split_shots

BillKind = Literal["nothing", "seconds", "money"]


@dataclass(frozen=True)
class JobTerms:
    """The limits, prices and billing of a backend's jobs.

    A simulated model of a device has the terms of the real device.

    Attributes:
        limits: The most circuits and shots in one job, and the prices that the backend states.
        own_prices: The prices that the user gave with `--price`.
        queue: The backend's queue, if it has one. Opening it may call the service, so it is kept.
        is_sampler: Whether the backend is a paid sampler, whose jobs are calls to `Program.sample`.
        capped: Whether each job is given a limit on its processor time, at which it is stopped.
        bills: What the service reports of a finished job. "money" may come with seconds too.
    """

    limits: JobLimits
    own_prices: Mapping[str, Any] | None = None
    queue: JobQueue | None = None
    is_sampler: bool = False
    capped: bool = False
    bills: BillKind = "nothing"

    @classmethod
    def of(cls, backend: Backend, own_prices: Mapping[str, Any] | None = None) -> Self:
        """Return the limits and prices of a backend's jobs, opening its queue if it has one."""
        if "remote" in backend.abilities:
            return cls.of_queue(backend.queue(), own_prices)
        limits = backend.imitated_limits or JobLimits()
        if "paid" in backend.abilities:
            limits = replace(limits, one_program=True, twirls_itself=False)
            return cls(limits, own_prices, is_sampler=True)
        # A model whose jobs have an overhead stands for a service, and budgets as that would.
        return cls(limits, own_prices, capped=limits.overhead_seconds > 0)

    @classmethod
    def of_queue(cls, queue: JobQueue, own_prices: Mapping[str, Any] | None = None) -> Self:
        """Return the limits and prices of the jobs of a queue that is already open."""
        bills: BillKind = "seconds" if defines(queue, "billed_seconds") else "nothing"
        return cls(
            queue.limits,
            own_prices,
            queue,
            capped=defines(queue, "submit_capped"),
            bills="money" if defines(queue, "read_bill") else bills,
        )

    @cached_property
    def prices(self) -> Prices | None:
        """The prices that apply, or None if none are known.

        Each price that the user gave replaces the backend's price for the same item. If the user's
        prices are in another unit, none of the backend's prices is used.
        """
        stated = self.limits.prices
        if not self.own_prices:
            return stated
        own = Prices(**self.own_prices)
        return (
            replace(stated, **self.own_prices)
            if stated and same_unit(stated.unit, own.unit)
            else own
        )

    def require_unit(self, budget: Budget, costs: Sequence[Cost], label: str) -> None:
        """Refuse a budget whose unit cannot be counted on this backend, such as USD with no prices.

        `label` is the backend's name, for the message.
        """
        prices, unit = self.prices, budget.unit
        if unit == "shots":
            return
        if not costs[0].seconds_per_shot and (unit == "seconds" or (prices and prices.second)):
            raise no_times(label)
        if unit == "seconds":
            return
        if not (prices and same_unit(prices.unit, unit)):
            raise InputError(
                f"The budget is in {unit}, and no prices in {unit} are known for {label}; give the "
                f"budget in {f'{prices.unit}, ' if prices else ''}s, min, h or shots, or give "
                f"prices, as in --price shot=0.001,job=0.3,unit={unit}."
            )
        work = estimate(self, costs, [1] * len(costs), 1)
        if not work.price_is_positive:
            cause = "charges nothing" if work.price else "does not count the pulses of this run"
            raise InputError(
                f"{label} {cause}, so a budget in {unit} sets no limit; give it as a time or in "
                "shots, such as --budget 10min or --budget 500000shots."
            )

    def for_programs(self, programs: Sequence[Program]) -> Self:
        """Limit a paid sampler's calls to one chunk of times, so that counts are stored often."""
        if not self.is_sampler:
            return self
        times = min(program.chunk_size for program in programs)
        circuits = min(self.limits.max_circuits or NO_LIMIT, times * max(programs[0].twirl, 1))
        return replace(self, limits=replace(self.limits, max_circuits=circuits))

    def split(
        self, costs: Sequence[Cost], points: Sequence[int], shots: int, copies: int, twirl: int
    ) -> ShotSplit:
        """Split the shots of some points into circuits and jobs. See `split_shots`."""
        return split_shots(
            self.limits,
            shots,
            twirl,
            costs=costs,
            points=points,
            copies=copies,
            program_twirls=self.is_sampler,
        )


@dataclass(frozen=True)
class Workload:
    """The circuits, shots, processor time and fees that some jobs are expected to take.

    Attributes:
        jobs: The number of jobs.
        circuits: The number of circuits in them.
        shots: The shots that are really run, which can be a few more than were asked for.
        seconds: The processor time, or None if the device states no times.
        fees: The part of the price that does not depend on the time, or None if it is not known.
        prices: The prices that apply, if any are known.
    """

    jobs: int = 0
    circuits: int = 0
    shots: int = 0
    seconds: float | None = 0.0
    fees: float | None = 0.0
    prices: Prices | None = None

    @classmethod
    def of(
        cls,
        terms: JobTerms,
        costs: Sequence[Cost],
        shots: Sequence[float],
        *,
        jobs: int,
        circuits: int,
        copies: int,
    ) -> Self:
        """Return the workload of jobs that run, in all, `shots[i]` shots of noise scale i."""
        prices = terms.prices or Prices()
        seconds: list[float | None] = [jobs * terms.limits.overhead_seconds]
        fees: list[float | None] = [jobs * prices.job + circuits * prices.circuit]
        for cost, count in zip(costs, shots, strict=True):
            seconds.append(cost.seconds_per_shot and count * cost.seconds_per_shot)
            of_a_copy = cost.two_qubit_gates * prices.two_qubit_gate + cost.qubits * prices.qubit
            fees.append(count * (prices.shot + copies * of_a_copy))
            if prices.pulse:
                fees.append(cost.pulses and count * copies * cost.pulses * prices.pulse)
        total = round(sum(shots))
        return cls(jobs, circuits, total, sum_if_known(seconds), sum_if_known(fees), terms.prices)

    @property
    def price(self) -> Money | None:
        """The total price, or None if it is not known."""
        prices = self.prices
        if prices is None or self.fees is None or (prices.second and self.seconds is None):
            return None
        amount = self.fees + prices.second * (self.seconds or 0)
        # Rounding drops the noise of binary fractions, so that 3 × 0.1 fits a budget of 0.3.
        return Money(amount=round(amount, 9), unit=prices.unit)

    @property
    def price_is_positive(self) -> bool:
        """Whether the work is known to cost money or credits."""
        return bool(self.price and self.price.amount)

    def amount_in(self, unit: str, price_factor: float = 1) -> float:
        """Return how much of a budget the work takes, or infinity if that is not known.

        Args:
            unit: The budget's unit: "shots", "seconds" or the unit of the prices.
            price_factor: What to multiply the amount by if it is a price.
        """
        if unit in ("shots", "seconds"):
            amount = self.shots if unit == "shots" else self.seconds
            return math.inf if amount is None else amount
        price = self.price
        return price_factor * price.amount if price and same_unit(price.unit, unit) else math.inf

    def __add__(self, other: "Workload") -> "Workload":
        return Workload(
            self.jobs + other.jobs,
            self.circuits + other.circuits,
            self.shots + other.shots,
            sum_if_known([self.seconds, other.seconds]),
            sum_if_known([self.fees, other.fees]),
            self.prices or other.prices,
        )


def no_times(label: str) -> InputError:
    """Return the error for a budget that needs a shot's duration, if the device states none."""
    return InputError(
        f"{label} does not say how long a shot takes, so this budget cannot be kept; "
        "give it in shots, such as --budget 500000shots."
    )


def estimate(
    terms: JobTerms,
    costs: Sequence[Cost],
    points: Sequence[int],
    shots: int,
    *,
    copies: int = 1,
    twirl: int = 0,
) -> Workload:
    """Estimate what it takes to measure some points. Nothing is compiled, so this is quick.

    Args:
        terms: The limits and prices of the backend's jobs.
        costs: For each noise scale, the cost of one copy of its circuit.
        points: For each noise scale, how many points are measured, over all batches.
        shots: The shots at each point.
        copies: The number of copies that run side by side.
        twirl: The number of Pauli twirls at each point.
    """
    split = terms.split(costs, points, shots, copies, twirl)
    groups = points if terms.limits.one_program else [sum(points)]
    jobs = sum(math.ceil(count / split.points_per_job) for count in groups)
    jobs *= math.ceil(split.circuits / split.circuits_per_job)
    run = [count * split.circuits * split.shots for count in points]
    circuits = sum(points) * split.circuits
    return Workload.of(terms, costs, run, jobs=jobs, circuits=circuits, copies=copies)


def estimate_run(experiment: Experiment, costs: Sequence[Cost], terms: JobTerms) -> Workload:
    """Estimate the jobs, shots, processor time and price of a whole experiment with shots."""
    total = Workload()
    for batches in batch_groups(experiment):
        total += estimate(
            terms,
            costs,
            points_by_scale(experiment, batches),
            experiment.shots_in(batches.start),
            copies=experiment.copies,
            twirl=experiment.twirl_in(batches.start),
        )
    return total


def within_job_size(
    experiment: Experiment, costs: Sequence[Cost], terms: JobTerms
) -> tuple[Experiment, str | None]:
    """Spread the shots of each time point over more batches, if they are too many for one job.

    Returns:
        The experiment, and a notice for the user if it was changed.
    """
    if not (terms.queue and experiment.shots):
        return experiment, None
    most, twirls = most_shots_per_job(terms.limits, costs), max(experiment.twirl, 1)
    split = split_shots(JobLimits(max_executions=most), experiment.shots, twirls)
    if split.circuits <= twirls:
        return experiment, None
    shots, batches = twirls * split.shots, experiment.batches * split.circuits // twirls
    if batches > MOST_BATCHES:
        raise InputError(
            f"With {experiment.shots} shots at each point, every point would take {batches} jobs; "
            "lower N, or pass fewer --shots."
        )
    notice = (
        f"One job holds at most {most} shots, so each point is measured in {batches} batches of "
        f"{shots} shots."
    )
    return experiment.changed(shots=shots, batches=batches), notice


def batch_groups(experiment: Experiment) -> list[range]:
    """Return the groups of batches whose circuits may be packed into the same jobs.

    With a budget, each round of shots is one group. Otherwise all batches form one group.
    """
    groups, start = [], 0
    for bought in experiment.rounds:
        groups.append(range(start, start + bought.batches))
        start += bought.batches
    return groups or [range(experiment.batches)]


def points_by_scale(experiment: Experiment, batches: range) -> list[int]:
    """Return, for each noise scale, how many time points are measured in these batches."""
    wanted = experiment.wanted()[:, batches.start : batches.stop]
    return [int(count) for count in wanted.sum(axis=(1, 2))]


def sum_if_known(values: Sequence[float | None]) -> float | None:
    """Return the sum of the values, or None if any of them is None."""
    return None if None in values else sum(value or 0.0 for value in values)
