"""List the experiments that could decide every n up to N, cost each, and take the cheapest.

The costs depend on the gaps, the device's stated errors and its prices, and never on which numbers
are prime.
"""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

from pied_core.analysis.bounds import highest_number
from pied_core.circuits.metrics import Cost, lowered_cost
from pied_core.devices import Forecast
from pied_core.errors import InputError
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import has_chip, most_copies, most_twirls
from pied_core.planning.jobs import JobTerms, Workload, estimate_run
from pied_core.planning.rounds import RoundPlanner, twirls_for
from pied_core.planning.shots import ShotForecast, with_estimator
from pied_core.planning.sweeps import (
    register_sizes,
    registers_are_fixed,
    sweep_of,
    with_calibration_points,
    with_shots,
)
from pied_core.plugins import Backend, Prices

# A real chip has errors that its calibration leaves out. A shorter circuit, spare shots, more
# twirls and fewer copies guard against them, and are worth this factor on the bill.
_CAUTION_WORTH = 1.02
# The multiples of the needed shots to try. Spare shots are nearly free where most of the bill is a
# job's fee or overhead. A budget needs none, since it buys further rounds.
_SHOT_MULTIPLES = (1, 2, 4)
# A budget must buy this multiple of the shots that N is predicted to need, since the compiled
# circuit can be a little slower or noisier than its forecast.
_FORECAST_MARGIN = 1.05


@dataclass(frozen=True)
class Candidate:
    """An experiment that could be run, and what it is predicted to take.

    Attributes:
        experiment: The registers, times, copies and twirls, with the shots that decide every n.
        shot_multiple: The experiment's shots, as a multiple of those that it needs.
        out_of_reach: How many numbers have a gap too small for any realistic number of shots.
        usual_shots: The shots over all times that usually decide every n.
        costs: For each noise scale, the predicted gates and time of one copy of the circuit.
        work: The predicted jobs, shots, processor time and price.
        bill: What the user pays for that work. See `bill_of`.
    """

    experiment: Experiment
    shot_multiple: int
    out_of_reach: int
    usual_shots: float
    costs: list[Cost]
    work: Workload
    bill: float


@dataclass(frozen=True)
class CandidateSearch:
    """Finds the cheapest experiment that the options allow on one backend."""

    options: PlanOptions
    settings: AnalysisSettings
    backend: Backend
    terms: JobTerms

    def require_unit(self, budget: Budget, setup: PhysicalSetup) -> None:
        """Refuse at once a budget in a unit that the backend's work cannot be counted in."""
        cost = _folded_cost(self._perfect_forecast(setup), 1)
        self.terms.require_unit(budget, [cost], self.backend.label)

    def cheapest(self, setups: list[PhysicalSetup], limit: int) -> Candidate:
        """Return the candidate that decides every n up to `limit` for the lowest bill.

        Setups that would lose even on a noiseless chip are skipped, since forecasting is slow.
        """
        candidates: list[Candidate] = []
        refusals = []
        for setup in setups:
            try:
                perfect = self._candidates(setup, limit, self._perfect_forecast(setup))
                if not candidates or _least_cost(perfect) < _least_cost(candidates):
                    candidates += self._candidates(setup, limit, self._forecast(setup))
            except InputError as does_not_fit:
                refusals.append(does_not_fit)
        if not candidates:
            raise refusals[0]
        least = _least_cost(candidates)[0]
        finalists = [each for each in candidates if each.out_of_reach == least]
        finalists.sort(key=attrgetter("bill"))
        # A budget may be in another unit than the bill, or too small for a long sweep.
        best = max(_first_of_each_setup(finalists), key=self._funded_share)
        share = self._funded_share(best)
        if not share:  # The budget will be refused, with the least that it would have to be.
            return min(finalists, key=lambda each: each.experiment.points)
        cheap = [each for each in finalists if each.bill <= _CAUTION_WORTH * best.bill]
        cheap.sort(key=_risk)
        least_share = 1 if share == 1 else share / _CAUTION_WORTH
        return next(each for each in cheap if self._funded_share(each) >= least_share)

    def largest_limit(self, setups: list[PhysicalSetup]) -> int:
        """Return the largest N up to which the budget is expected to decide every number."""
        reach = 1
        for setup in setups:
            further = self._limits_for(setup, above=reach)
            if not further or self._is_too_far(setup, self._perfect_forecast(setup), further[0]):
                continue
            with suppress(InputError):  # The circuit does not fit on the chip.
                is_too_far = partial(self._is_too_far, setup, self._forecast(setup))
                reach = max([reach, *further[: bisect_left(further, True, key=is_too_far)]])
        return max(reach, 2)

    def _limits_for(self, setup: PhysicalSetup, above: int) -> range:
        """Return each N above a number for which `list_setups` would list this setup."""
        limits = range(above + 1, highest_number(*setup.dimensions) + 1)
        if registers_are_fixed(self.options):
            return limits
        listed = partial(register_sizes, options=self.options)
        return limits[bisect_left(limits, True, key=lambda n: setup.dimensions in listed(n)) :]

    def _is_too_far(self, setup: PhysicalSetup, forecast: Forecast, limit: int) -> bool:
        try:
            candidates = self._candidates(setup, limit, forecast)
        except InputError:  # The user's points are too few for this N.
            return True
        return self._funded_share(min(candidates, key=attrgetter("bill"))) < 1

    def _funded_share(self, candidate: Candidate) -> float:
        """Return the share, up to 1, that the budget buys of the shots that usually suffice."""
        experiment, budget = candidate.experiment, self.options.budget
        if budget is None:
            return 1
        changes = {"budget": budget, "planned_shots": experiment.shots}
        rounds = RoundPlanner(experiment.model_copy(update=changes), candidate.costs, self.terms)
        needed = _FORECAST_MARGIN * candidate.usual_shots / experiment.points
        return min(rounds.total_shots(needed) / needed, 1)

    def _candidates(self, setup: PhysicalSetup, limit: int, forecast: Forecast) -> list[Candidate]:
        """List one setup with each number of copies, shots and twirls that is worth trying."""
        options, backend = self.options, self.backend
        settings = with_estimator(self.settings, setup, options, backend)
        sweep = sweep_of(setup, limit, options, settings)
        if backend.is_paid_work or has_chip(backend):
            sweep = with_calibration_points(sweep, settings)
        costs, candidates = [_folded_cost(forecast, scale) for scale in sweep.scales], []
        for copies in self._copy_counts(forecast, costs[-1]):
            needs = ShotForecast(setup, settings, forecast.dampings[:copies], backend.noiseless)
            (planned, out_of_reach), usual = needs.planned(limit, sweep.points), needs.usual(limit)
            for multiple in (1,) if options.budget else _SHOT_MULTIPLES:
                shots = multiple * planned / sweep.batches
                for twirl in self._twirl_counts(options.shots or shots):
                    experiment = with_shots(sweep, shots, copies, twirl)
                    work = estimate_run(experiment, costs, self.terms)
                    bill = bill_of(work, options.budget)
                    candidates.append(
                        Candidate(experiment, multiple, out_of_reach, usual, costs, work, bill)
                    )
        return candidates

    def _copy_counts(self, forecast: Forecast, largest: Cost) -> range:
        """Return the numbers of copies to try. They are free unless gates or qubits are billed."""
        most = most_copies(forecast.dampings or [1], self.options)
        if isinstance(self.options.copies, int):
            return range(most, most + 1)
        # A service may limit the size of one circuit.
        while most > 1 and not self.terms.limits.circuits_that_fit(largest, most, 1):
            most -= 1
        prices = self.terms.prices or Prices()
        are_billed = prices.two_qubit_gate or prices.pulse or prices.qubit
        return range(1 if are_billed else most, most + 1)

    def _twirl_counts(self, shots: float) -> list[int]:
        """Return the numbers of twirls to try: the most that are useful, halved down to 1."""
        most = most_twirls(self.backend, self.options, self.terms)
        if not most or self.options.twirl:
            return [most]
        most = most if self.options.exact else twirls_for(round(shots), most)
        return [most >> halvings for halvings in range(most.bit_length())]

    def _forecast(self, setup: PhysicalSetup) -> Forecast:
        """Predict the signal, gates and time of a setup's circuit, without compiling it."""
        if not has_chip(self.backend):
            return self._perfect_forecast(setup)
        forecast = self.backend.forecast(setup.circuit(), self.options.qubits)
        room, copies = len(forecast.dampings), most_copies(forecast.dampings, self.options)
        if copies > room:
            raise InputError(
                f"{self.backend.label} has room for only {room} of the {copies} copies; pass "
                "fewer --copies, or --copies auto."
            )
        return forecast

    def _perfect_forecast(self, setup: PhysicalSetup) -> Forecast:
        """Return a quick forecast that the chip cannot beat, or with no chip the plain gates."""
        circuit = setup.circuit()
        if has_chip(self.backend) and (chip := self.backend.chip):
            # The compiler can save one qubit of the echo.
            copies = max(len(chip.qubits) // (circuit.width - 1), 1)
            least = Cost(1, 1, 1, chip.shot_delay, pulses=1)
            return Forecast((1.0,) * copies, chip.shot_delay, 1, least)
        cost = lowered_cost(circuit)
        return Forecast((), None, cost.two_qubit_gates, cost)


def bill_of(work: Workload, budget: Budget | None = None) -> float:
    """Return what the user pays for some work: its price, or else its time, or else its shots."""
    if work.price and work.price_is_positive:
        return work.price.amount
    return work.shots if budget and budget.unit == "shots" else work.seconds or work.shots


def _first_of_each_setup(candidates: list[Candidate]) -> list[Candidate]:
    first: dict[tuple[int, int], Candidate] = {}
    for candidate in candidates:
        first.setdefault(candidate.experiment.setup.dimensions, candidate)
    return list(first.values())


def _least_cost(candidates: list[Candidate]) -> tuple[int, float]:
    return min((each.out_of_reach, each.bill) for each in candidates)


def _risk(candidate: Candidate) -> tuple[int, ...]:
    """Order candidates by how much the errors that a calibration leaves out could harm them."""
    experiment = candidate.experiment
    levels = math.prod(experiment.setup.dimensions)
    return levels, -candidate.shot_multiple, -experiment.twirl, experiment.copies


def _folded_cost(forecast: Forecast, scale: float) -> Cost:
    """Return the cost of one copy at a noise scale, which multiplies its gates."""
    gates = forecast.two_qubit_gates
    cost = forecast.cost or Cost(1, gates, gates, forecast.seconds_per_shot)
    return replace(
        cost,
        two_qubit_gates=round(scale * gates),
        depth=round(scale * cost.depth),
        pulses=cost.pulses and round(scale * cost.pulses),
        two_qubit_layers=cost.two_qubit_layers and round(scale * cost.two_qubit_layers),
    )
