"""Plan how a budget is spent in rounds, each of which adds shots at every time point.

After each round comes an interim analysis, and the run may stop there. A wrong verdict in any of
these analyses would count, so the error rate 1 − confidence is divided among the analyses.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count, islice

from pied_core.analysis.bounds import highest_number
from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.limits import LEAST_DIMENSION, MOST_BATCHES, MOST_SAMPLES, MOST_SHOTS
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment, Round
from pied_core.planning.jobs import JobTerms, Workload, estimate, points_by_scale
from pied_core.planning.pace import Pace

# The rounds end at these multiples of the planned shots, and then at each doubling. With steps of
# about √2 a run buys on average 20% more than it needed. Smaller steps would add jobs and analyses.
_ROUND_ENDS = (0.35, 0.5, 0.7, 1, 1.4, 2)
# Most runs end at about this multiple of the planned shots.
_LIKELIEST_END = 0.7
# This fraction of one analysis's share of the error rate is kept, in case the budget is raised.
_HELD_BACK = 0.25
# A round that adds less than this fraction to the shots so far lowers the errors by under 5%.
_LEAST_GROWTH = 0.1
# A round with one shot at each point costs little but fees and overheads. Early rounds are merged
# until they cost this multiple of that, so that at most 1/3 of their price buys no shots.
_LEAST_COST_OVER_FEES = 3
# A small first round shows how the service's bills compare with the estimates. It takes at most
# this fraction of the budget, so that the budget is kept even if the bill is 5 times the estimate.
# It also takes at most this many seconds.
_TRIAL_SHARE, _TRIAL_SECONDS = 0.2, 15.0
# Each twirl is a circuit that the service must load. With fewer shots than this in each, shot noise
# outweighs the spread between twirls, so a small round gets fewer twirls.
_SHOTS_PER_TWIRL = 32
NO_BILL_YET = Pace()


def with_budget(experiment: Experiment, budget: Budget) -> Experiment:
    """Give a stored run a new budget. If it had none, its batches become its first round."""
    if experiment.shots is None:
        raise InputError("Exact probabilities cost no shots; leave out --budget.")
    held = experiment.model_dump(include={"shots", "batches", "twirl"})
    first = Round(**held, error_share=1 / len(_ROUND_ENDS))
    return experiment.changed(
        budget=budget,
        rounds=experiment.rounds or (first,),
        planned_shots=experiment.planned_shots or experiment.shots,
    )


def twirls_for(shots: int, most: int) -> int:
    """Return how many Pauli twirls to divide `shots` among: 1 for each 32 shots, up to `most`."""
    return min(most, max(shots // _SHOTS_PER_TWIRL, 1))


def _importance(multiple: float) -> float:
    """Return the weight of one interim analysis when the error rate is divided among them all.

    `multiple` is the number of shots that it analyses, divided by the planned number. An analysis
    of few shots rarely ends the run, and one of many shots can afford a stricter test.
    """
    return min((multiple / _LIKELIEST_END) ** 2, _LIKELIEST_END / multiple)


class RoundPlanner:
    """Chooses the shots in each round of a budget, and the error rate of the analysis after it.

    Both depend on the plan and on the bills so far, and never on the measured counts. That is what
    keeps the confidence valid over all the interim analyses.
    """

    def __init__(self, experiment: Experiment, costs: Sequence[Cost], terms: JobTerms) -> None:
        assert experiment.budget, "only a run with a budget has rounds"
        self._experiment, self._costs, self._terms = experiment, costs, terms
        self._budget, self._unit = experiment.budget, experiment.budget.unit
        self._points = points_by_scale(experiment, range(1))
        self._planned = experiment.planned_shots or 1
        self._bought = sum(bought.shots * bought.batches for bought in experiment.rounds)

    def first_round(self) -> Experiment:
        """Return the experiment with its first round, or refuse a budget that cannot buy one."""
        if first := self.with_next_round(self._budget.amount):
            return first
        least = NO_BILL_YET.reserved(self._estimate(1), self._terms, self._unit)
        can_lower = self._experiment.limit > highest_number(LEAST_DIMENSION)
        raise InputError(
            f"The budget of {self._budget} does not pay for the smallest round of measurements, "
            f"which may take {Budget(amount=math.ceil(least), unit=self._unit)}; "
            f"raise it{', or lower N' * can_lower}."
        )

    def total_shots(self, enough: float = math.inf) -> int:
        """Return the shots at each point that a new run's budget buys over all its rounds.

        The count stops early once it has reached `enough`.
        """
        total = 0
        for size in self._sizes(self._budget.amount, NO_BILL_YET):
            total += size
            if total >= enough:
                break
        return total

    def as_one_round(self, shots: int) -> Experiment:
        """Return the experiment as a single round of about `shots` shots at each time point."""
        only = self._round(shots, error_share=1)
        return self._experiment.changed(rounds=(only,), shots=only.shots)

    def with_next_round(self, left: float, pace: Pace = NO_BILL_YET) -> Experiment | None:
        """Return the experiment with one more round of shots.

        Return None if `left`, the rest of the budget, is too little for a useful round.
        """
        experiment = self._experiment
        batches = sum(bought.batches for bought in experiment.rounds) + 1
        samples_per_batch = math.prod(experiment.shape) // experiment.batches * experiment.copies
        sizes = list(islice(self._sizes(left, pace), len(_ROUND_ENDS)))
        if not sizes or batches > min(MOST_BATCHES, MOST_SAMPLES // samples_per_batch):
            return None
        weights = [_importance((self._bought + new) / self._planned) for new in accumulate(sizes)]
        unspent = 1 - sum(bought.error_share for bought in experiment.rounds)
        share = unspent * weights[0] / (sum(weights) + _HELD_BACK * weights[-1])
        rounds = (*experiment.rounds, self._round(sizes[0], share))
        return experiment.changed(rounds=rounds, batches=batches, shots=rounds[0].shots)

    def later_rounds(self, left: float, pace: Pace) -> Workload:
        """Estimate the jobs of all further rounds that `left`, the rest of the budget, pays for."""
        return sum(map(self._estimate, self._sizes(left, pace)), Workload())

    def _round(self, shots: int, error_share: float) -> Round:
        return Round(
            shots=self._shots_run(shots), twirl=self._twirls(shots), error_share=error_share
        )

    def _sizes(self, left: float, pace: Pace) -> Iterator[int]:
        """Yield the shots at each point of every round that `left` would still pay for."""
        so_far = self._bought
        while True:
            size, most = self._wanted(so_far), self._affordable(left, pace)
            if most - size < 2 * _LEAST_GROWTH * (so_far + size):
                size = most  # What would be left over is too little for another round.
            if size and not so_far and self._depends_on_pace():
                size = min(size, self._trial_size())
            if not size or size < _LEAST_GROWTH * so_far:
                return
            yield size
            so_far += size
            left -= pace.expected(self._estimate(size), self._unit)
            pace = pace.once_shown()

    def _wanted(self, so_far: int) -> int:
        """Return the next round's shots at each time point, if the budget were no limit.

        They bring the total from `so_far` to the next multiple of the planned shots that
        `_ROUND_ENDS` lists.
        """
        prices, last = self._terms.prices, len(_ROUND_ENDS) - 1
        unit = prices.unit if prices and self._estimate(1).price_is_positive else self._unit
        least_cost = _LEAST_COST_OVER_FEES * self._estimate(1).amount_in(unit)
        for step in count():
            end = _ROUND_ENDS[min(step, last)] * 2 ** max(step - last, 0) * self._planned
            size = self._rounded(max(math.ceil(end - so_far), 0))
            if size < max(_LEAST_GROWTH * so_far, 1):
                continue
            if step >= last or self._estimate(size).amount_in(unit) >= least_cost:
                break
        return size

    def _depends_on_pace(self) -> bool:
        """Return whether the first bill can change how many shots the budget pays for."""
        work, terms, unit = self._estimate(1), self._terms, self._unit
        slow = Pace(time=2, price=2 if terms.bills == "money" else 1)
        can_learn = terms.capped or terms.bills != "nothing"
        return can_learn and slow.expected(work, unit) > work.amount_in(unit)

    def _trial_size(self) -> int:
        """Return the shots at each point of a small first round, whose bill tests the estimates."""
        # Half of the round's cost must be for shots, or its bill would show only the overhead.
        least = self._estimate(1)
        amount = max(_TRIAL_SHARE * self._budget.amount, 2 * least.amount_in(self._unit))
        seconds = max(_TRIAL_SECONDS, 2 * (least.seconds or 0))
        return min(
            self._largest(amount, lambda work: work.amount_in(self._unit)),
            self._largest(seconds, lambda work: work.seconds or 0),
        )

    def _affordable(self, left: float, pace: Pace) -> int:
        return self._largest(left, lambda work: pace.reserved(work, self._terms, self._unit))

    def _largest(self, most: float, measure: Callable[[Workload], float]) -> int:
        """Return the most shots at each point of a round whose `measure` is within `most`."""
        sizes = range(1, MOST_SHOTS + 1)
        fitting = bisect_right(sizes, most, key=lambda shots: measure(self._estimate(shots)))
        return self._rounded(fitting)

    def _twirls(self, shots: int) -> int:
        most = self._experiment.twirl
        return min(most, shots) if self._experiment.twirl_is_fixed else twirls_for(shots, most)

    def _rounded(self, shots: int) -> int:
        """Round the shots at a point down, so that each of its twirls gets equally many."""
        return shots - shots % max(self._twirls(shots), 1)

    def _shots_run(self, shots: int) -> int:
        """Return the shots that really run at a point, which a service's limits can raise."""
        copies, twirls = self._experiment.copies, self._twirls(shots)
        split = self._terms.split(self._costs, self._points, self._rounded(shots), copies, twirls)
        return split.circuits * split.shots

    def _estimate(self, shots: int) -> Workload:
        return estimate(
            self._terms,
            self._costs,
            self._points,
            self._shots_run(shots),
            copies=self._experiment.copies,
            twirl=self._twirls(shots),
        )
