"""A budget's rounds: how large the next one is, and how much of the error rate its look spends."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import count

from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.limits import MOST_BATCHES, MOST_SAMPLES, MOST_SHOTS
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment, Round
from pied_core.planning.jobs import TIGHTEST_CAP, Workload, estimate, points_by_scale
from pied_core.plugins import JobLimits

# The verdicts are looked at after these multiples of the planned shots, and then at each doubling.
# Steps of about √2 overshoot by a fifth on average, and closer ones would only add jobs and looks.
_LOOKS = (0.35, 0.5, 0.7, 1, 1.4, 2)
# A wrong verdict at any look counts, so the looks share the error rate. This much of one look's
# share is always held back, in case the user raises the budget.
_HELD_BACK = 0.25
# A round that adds less than this part of the shots so far changes no error by more than 5%.
_LEAST_GROWTH = 0.1


def no_times(label: str) -> InputError:
    return InputError(
        f"{label} states no processor times, so a budget in seconds means nothing there; "
        "give it in shots, such as --budget 500000shots."
    )


def with_budget(experiment: Experiment, budget: Budget) -> Experiment:
    """A stored run under a new cap. If it had none, what it holds becomes its first round."""
    if experiment.shots is None:
        raise InputError("Exact probabilities cost no shots; leave out --budget.")
    first = Round(shots=experiment.shots, batches=experiment.batches, error_share=1 / len(_LOOKS))
    return experiment.changed(budget=budget, rounds=experiment.rounds or (first,))


class RoundPlanner:
    """The rounds depend on the plan and on what is left of the budget, and never on the data."""

    def __init__(
        self, experiment: Experiment, costs: Sequence[Cost], limits: JobLimits, capped: bool
    ) -> None:
        """`capped` says that each job has a cap, in whole seconds, that the budget must hold."""
        assert experiment.budget, "only a run with a budget has rounds"
        self._experiment, self._costs, self._limits = experiment, costs, limits
        self._capped = capped
        self._in_seconds = experiment.budget.unit == "seconds"
        self._points = points_by_scale(experiment, range(1))
        # Every randomisation gets the same number of shots.
        self._step = max(experiment.twirl, 1)

    def price(self, shots: int) -> float:
        """What a budget must have left for a round of so many shots a point."""
        cost = self._estimate(shots)
        if not self._in_seconds:
            return cost.shots
        seconds = cost.reserved_seconds if self._capped else TIGHTEST_CAP * (cost.seconds or 0)
        return seconds or math.inf

    def most_shots(self, left: float) -> int:
        """The shots a point of the largest round that `left` pays for."""
        sizes = range(self._step, MOST_SHOTS + 1, self._step)
        return self._step * bisect_right(sizes, left, key=self.price)

    def with_next_round(self, left: float) -> Experiment | None:
        """The experiment with one more round, or None if `left` buys none that is worth having."""
        experiment = self._experiment
        batches = sum(bought.batches for bought in experiment.rounds) + 1
        held = math.prod(experiment.shape) // experiment.batches * experiment.copies
        sizes = list(self._sizes(left))
        if not sizes or batches > min(MOST_BATCHES, MOST_SAMPLES // held):
            return None
        unspent = 1 - sum(bought.error_share for bought in experiment.rounds)
        share = unspent / (min(len(sizes), len(_LOOKS)) + _HELD_BACK)
        rounds = (*experiment.rounds, Round(shots=sizes[0], error_share=share))
        return experiment.changed(rounds=rounds, batches=batches)

    def _sizes(self, left: float) -> Iterator[int]:
        """The shots a point of each round that is still to come if nothing is ever decided."""
        so_far = sum(bought.shots * bought.batches for bought in self._experiment.rounds)
        for look in count():
            multiple = _LOOKS[min(look, len(_LOOKS) - 1)] * 2 ** max(look + 1 - len(_LOOKS), 0)
            wanted = multiple * (self._experiment.shots or 1) - so_far
            if wanted < max(_LEAST_GROWTH * so_far, 0.5):
                continue
            size, most = self._step * math.ceil(wanted / self._step), self.most_shots(left)
            if most - size < 2 * _LEAST_GROWTH * (so_far + size):
                # What would be left over is too little for a round of its own.
                if most and most >= _LEAST_GROWTH * so_far:
                    yield most
                return
            yield size
            cost = self._estimate(size)
            left -= (cost.seconds or 0) if self._in_seconds else cost.shots
            so_far += size

    def _estimate(self, shots: int) -> Workload:
        copies, twirl = self._experiment.copies, self._experiment.twirl
        return estimate(self._limits, self._costs, self._points, shots, copies=copies, twirl=twirl)
