"""List the experiments that could decide every n up to N, and predict what each would cost.

The costs depend on the device's stated errors, on its prices, and on each n's gap: the least
difference between Fourier mode n of a prime and of a composite. They never depend on which numbers
are prime.
"""

import math
from dataclasses import dataclass, replace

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
from pied_core.planning.shots import USUAL_SHARE, ShotForecast, with_estimator
from pied_core.planning.sweeps import (
    sweep_of,
    with_calibration_points,
    with_shots,
)
from pied_core.plugins import Backend, Prices

# The multiples of the needed shots to try. Spare shots are nearly free where most of the bill is a
# job's fee or overhead. A run with a budget needs no spare shots, since it can buy further rounds.
_SHOT_MULTIPLES = (1, 2, 4)
# A budget must buy this multiple of the shots that N usually needs. The error rate is divided among
# the run's interim analyses, and the compiled circuit can be a little slower or noisier than its
# forecast.
_FORECAST_MARGIN = 1.2


@dataclass(frozen=True)
class Candidate:
    """An experiment that could be run, and what it is predicted to take.

    Attributes:
        experiment: The registers, times, copies and twirls, with the shots that decide every n.
        shot_multiple: The experiment's shots, as a multiple of those that it needs.
        out_of_reach: How many numbers cannot be decided on this time grid with realistic shots.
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
class Candidates:
    """Lists and prices the experiments that the options allow on one backend."""

    options: PlanOptions
    settings: AnalysisSettings
    backend: Backend
    terms: JobTerms

    def require_unit(self, budget: Budget, setup: PhysicalSetup) -> None:
        """Refuse at once a budget in a unit that the backend's work cannot be counted in."""
        cost = _folded_cost(self.perfect_forecast(setup), 1)
        self.terms.require_unit(budget, [cost], self.backend.label)

    def funded_share(self, candidate: Candidate) -> float:
        """Return the fraction, up to 1, of a candidate's needed shots that the budget pays for."""
        experiment, budget = candidate.experiment, self.options.budget
        # Some backends state the time of a circuit only once it is compiled.
        if budget is None or math.isinf(candidate.work.amount_in(budget.unit)):
            return 1
        changes = {"budget": budget, "planned_shots": experiment.shots}
        rounds = RoundPlanner(experiment.model_copy(update=changes), candidate.costs, self.terms)
        needed = _FORECAST_MARGIN * candidate.usual_shots / experiment.points
        return min(rounds.total_shots(needed) / needed, 1)

    def of(self, setup: PhysicalSetup, limit: int, forecast: Forecast) -> list[Candidate]:
        """List the candidates for one choice of registers, varying copies, shots and twirls."""
        options, backend = self.options, self.backend
        sweep = sweep_of(setup, limit, options, self.settings)
        settings = with_estimator(self.settings, sweep, options, backend)
        if backend.is_paid_work or has_chip(backend):
            sweep = with_calibration_points(sweep, settings)
        costs, candidates = [_folded_cost(forecast, scale) for scale in sweep.scales], []
        for copies in self._copy_counts(forecast, costs[-1]):
            signals = forecast.dampings[:copies]
            needs = ShotForecast(setup, sweep.points, settings, signals, backend.noiseless)
            (planned, out_of_reach), usual = needs.planned(limit), needs.usual(limit)
            if options.budget:
                # Further rounds cover the worst case, so the first ones aim at the usual need.
                planned = min(planned, usual / USUAL_SHARE / (sweep.points - 1))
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
        """Return the numbers of side-by-side copies of the circuit that are worth trying.

        Extra copies are free unless gates or qubits are billed, so usually only the most is tried.
        """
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

    def forecast(self, setup: PhysicalSetup) -> Forecast:
        """Predict a circuit's gates, duration and loss of signal to noise, without compiling it."""
        if not has_chip(self.backend):
            return self.perfect_forecast(setup)
        forecast = self.backend.forecast(setup.circuit(), self.options.qubits)
        room, copies = len(forecast.dampings), most_copies(forecast.dampings, self.options)
        if copies > room:
            raise InputError(
                f"{self.backend.label} has room for only {room} of the {copies} copies; pass "
                "fewer --copies, or --copies auto."
            )
        return forecast

    def perfect_forecast(self, setup: PhysicalSetup) -> Forecast:
        """Return a quick, best-case forecast for a circuit: no noise, and the least gates and time.

        If the backend describes no chip, it gives the circuit's cost in standard gates.
        """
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
