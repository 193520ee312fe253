"""Planning the rounds in which a budget is spent.

After each round comes an interim analysis, and the run stops if that decides every number. A wrong
verdict in any of them would count, so they share the error rate 1 − confidence among them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import count

from pied_core.analysis.bounds import highest_number
from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.limits import LEAST_DIMENSION, MOST_BATCHES, MOST_SAMPLES, MOST_SHOTS
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment, Round
from pied_core.planning.jobs import TIGHTEST_CAP, JobTerms, Workload, estimate, points_by_scale
from pied_core.plugins.splitting import round_up_to_twirls

# The rounds end at these multiples of the planned shots, and then at each doubling. With steps of
# about √2 a run buys on average 20% more than it needed. Smaller steps would add jobs and analyses.
_ROUND_ENDS = (0.35, 0.5, 0.7, 1, 1.4, 2)
# This fraction of one analysis's share of the error rate is kept, in case the budget is raised.
_HELD_BACK = 0.25
# A round that adds less than this fraction to the shots so far lowers the errors by under 5%.
_LEAST_GROWTH = 0.1


def no_times(label: str) -> InputError:
    """Return the error for a budget in seconds on a device that does not state its gate times."""
    return InputError(
        f"{label} does not say how long a shot takes, so a budget in seconds cannot be kept; "
        "give it in shots, such as --budget 500000shots."
    )


def with_budget(experiment: Experiment, budget: Budget) -> Experiment:
    """Give a stored run a new budget. If it had none, its batches become its first round."""
    if experiment.shots is None:
        raise InputError("Exact probabilities cost no shots; leave out --budget.")
    share = 1 / len(_ROUND_ENDS)
    first = Round(shots=experiment.shots, batches=experiment.batches, error_share=share)
    return experiment.changed(
        budget=budget,
        rounds=experiment.rounds or (first,),
        planned_shots=experiment.planned_shots or experiment.shots,
    )


class RoundPlanner:
    """Chooses the size of each round, and its share of the error rate.

    Both depend on the plan and on what is left of the budget, and never on the measured counts.
    That is what keeps the confidence valid over all the interim analyses.
    """

    def __init__(self, experiment: Experiment, costs: Sequence[Cost], terms: JobTerms) -> None:
        assert experiment.budget, "only a run with a budget has rounds"
        self._experiment, self._costs, self._terms = experiment, costs, terms
        self._budget = experiment.budget
        self._points = points_by_scale(experiment, range(1))
        self._fewest_shots = round_up_to_twirls(1, experiment.twirl)

    def first_round(self) -> Experiment:
        """Return the experiment with its first round, or refuse a budget that cannot buy one."""
        if first := self.with_next_round(self._budget.amount):
            return first
        least = Budget(amount=math.ceil(self._reserve(self._fewest_shots)), unit=self._budget.unit)
        can_lower = self._experiment.limit > highest_number(LEAST_DIMENSION)
        raise InputError(
            f"The budget of {self._budget} does not pay for the smallest round of measurements, "
            f"which may take {least}; raise it{', or lower N' * can_lower}."
        )

    def most_shots(self, left: float) -> int:
        """Return the shots at each point of the largest round that `left` pays for."""
        sizes = range(self._fewest_shots, MOST_SHOTS + 1, self._fewest_shots)
        return self._fewest_shots * bisect_right(sizes, left, key=self._reserve)

    def with_next_round(self, left: float) -> Experiment | None:
        """Return the experiment with one more round, or None if `left` buys no useful one."""
        experiment = self._experiment
        batches = sum(bought.batches for bought in experiment.rounds) + 1
        samples_per_batch = math.prod(experiment.shape) // experiment.batches * experiment.copies
        sizes = list(self._sizes(left))
        if not sizes or batches > min(MOST_BATCHES, MOST_SAMPLES // samples_per_batch):
            return None
        unspent = 1 - sum(bought.error_share for bought in experiment.rounds)
        share = unspent / (min(len(sizes), len(_ROUND_ENDS)) + _HELD_BACK)
        rounds = (*experiment.rounds, Round(shots=sizes[0], error_share=share))
        return experiment.changed(rounds=rounds, batches=batches, shots=rounds[0].shots)

    def _sizes(self, left: float) -> Iterator[int]:
        """Yield the shots at each point of every round that `left` would still pay for."""
        experiment, last = self._experiment, len(_ROUND_ENDS) - 1
        so_far = sum(bought.shots * bought.batches for bought in experiment.rounds)
        for step in count():
            multiple = _ROUND_ENDS[min(step, last)] * 2 ** max(step - last, 0)
            wanted = multiple * (experiment.planned_shots or 1) - so_far
            if wanted < max(_LEAST_GROWTH * so_far, 0.5):
                continue
            size, most = round_up_to_twirls(wanted, experiment.twirl), self.most_shots(left)
            if most - size < 2 * _LEAST_GROWTH * (so_far + size):
                # What would be left over is too little for another round, so this one takes all.
                if most and most >= _LEAST_GROWTH * so_far:
                    yield most
                return
            yield size
            work = self._estimate(size)
            left -= work.shots if self._budget.unit == "shots" else work.seconds or 0
            so_far += size

    def _reserve(self, shots: int) -> float:
        """Return what the budget must have left for a round of so many shots at each point."""
        work = self._estimate(shots)
        if self._budget.unit == "shots":
            return work.shots
        # Each job's cap is rounded up to a whole second.
        return TIGHTEST_CAP * (work.seconds or math.inf) + work.jobs * self._terms.capped

    def _estimate(self, shots: int) -> Workload:
        copies, twirl = self._experiment.copies, self._experiment.twirl
        return estimate(self._terms, self._costs, self._points, shots, copies=copies, twirl=twirl)
