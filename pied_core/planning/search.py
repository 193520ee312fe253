"""Find the cheapest experiment that decides every n up to N, and the largest N for a budget."""

import math
from bisect import bisect_left
from contextlib import suppress
from functools import partial
from operator import attrgetter

from pied_core.analysis.bounds import highest_number
from pied_core.devices import Forecast
from pied_core.errors import InputError
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.planning.candidates import Candidate, Candidates
from pied_core.planning.shots import aliased_numbers
from pied_core.planning.sweeps import list_setups, register_sizes, registers_are_fixed

# A real chip has errors that its calibration leaves out. A shorter circuit, spare shots, more
# twirls and fewer copies guard against them, and are worth this factor on the bill.
_CAUTION_WORTH = 1.02


def cheapest(candidates: Candidates, limit: int) -> Candidate:
    """Return the candidate that decides every n up to `limit` for the lowest bill.

    Of the candidates whose bills are within 2% of the lowest, the most robust is taken.
    """
    ranked = _by_bill(candidates, limit)
    best_of_setup = {each.experiment.setup.dimensions: each for each in reversed(ranked)}
    # A budget may be in another unit than the bill, or too small for a sweep with many points.
    best = max(best_of_setup.values(), key=lambda each: (candidates.funded_share(each), -each.bill))
    share = candidates.funded_share(best)
    if not share:  # The budget will be refused, with the least that it would have to be.
        return min(ranked, key=lambda each: each.experiment.points)
    cheap = sorted((each for each in ranked if each.bill <= _CAUTION_WORTH * best.bill), key=_risk)
    least_share = 1 if share == 1 else share / _CAUTION_WORTH
    return next(each for each in cheap if candidates.funded_share(each) >= least_share)


def largest_limit(candidates: Candidates, setups: list[PhysicalSetup]) -> int:
    """Return the largest N up to which the budget is expected to decide every number."""

    def is_too_far(setup: PhysicalSetup, forecast: Forecast, limit: int) -> bool:
        if (points := candidates.options.points) and aliased_numbers(setup, limit, points):
            return True
        try:
            best = min(candidates.of(setup, limit, forecast), key=attrgetter("bill"))
        except InputError:  # The user's points are too few for the estimator or the rule.
            return True
        return candidates.funded_share(best) < 1

    reach = 1
    for setup in setups:
        further = _limits_for(setup, candidates.options, above=reach)
        if further and not is_too_far(setup, candidates.perfect_forecast(setup), further[0]):
            with suppress(InputError):  # The circuit does not fit on the chip.
                test = partial(is_too_far, setup, candidates.forecast(setup))
                reach = max([reach, *further[: bisect_left(further, True, key=test)]])
    return max(reach, 2)


def _by_bill(candidates: Candidates, limit: int) -> list[Candidate]:
    """List the candidate experiments that can decide the most numbers, the cheapest first.

    Register sizes that would not be the cheapest even on a noiseless chip are skipped, since
    forecasting is slow.
    """
    cost = attrgetter("out_of_reach", "bill")
    found: list[Candidate] = []
    refusals = []
    for setup in list_setups(limit, candidates.options)[0]:
        try:
            perfect = candidates.of(setup, limit, candidates.perfect_forecast(setup))
            if not found or min(map(cost, perfect)) < min(map(cost, found)):
                found += candidates.of(setup, limit, candidates.forecast(setup))
        except InputError as does_not_fit:
            refusals.append(does_not_fit)
    if not found:
        raise refusals[0]
    found.sort(key=cost)
    return [each for each in found if each.out_of_reach == found[0].out_of_reach]


def _limits_for(setup: PhysicalSetup, options: PlanOptions, above: int) -> range:
    """Return the values of N, greater than `above`, for which these registers would be tried."""
    limits = range(above + 1, highest_number(*setup.dimensions) + 1)
    if registers_are_fixed(options):
        return limits
    first = bisect_left(limits, True, key=lambda n: setup.dimensions in register_sizes(n, options))
    return limits[first:]


def _risk(candidate: Candidate) -> tuple[int, ...]:
    """Return a sort key that ranks first the candidates most robust to unmodelled chip errors."""
    experiment = candidate.experiment
    levels = math.prod(experiment.setup.dimensions)
    return levels, -candidate.shot_multiple, -experiment.twirl, experiment.copies
