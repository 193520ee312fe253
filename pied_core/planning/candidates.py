"""List the register sizes that an experiment could have, cost each, and take the cheapest.

The costs depend on the gaps and on the device's stated errors, never on which numbers are prime.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

from pied_core.analysis.bounds import highest_number
from pied_core.choices import choose_setup, is_named
from pied_core.circuits.protocols import ProtocolName
from pied_core.devices import Forecast
from pied_core.errors import InputError
from pied_core.limits import (
    LEAST_DIMENSION,
    MOST_DIMENSION,
    MOST_JOINT_DIMENSION,
    MOST_OTHER_DIMENSION,
)
from pied_core.model.budget import Budget
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import forecast_for, has_chip
from pied_core.planning.jobs import no_times
from pied_core.planning.shots import expected_reach, planned_shots, shot_factor
from pied_core.plugins import Backend

_SIZES = [d for d in range(LEAST_DIMENSION, MOST_OTHER_DIMENSION + 1) if d.bit_count() == 1]
# The share of a time budget that is spent on the curve. The rest goes to the calibration points,
# to each job's overhead, and to the margin between a job's estimate and its time cap.
_SHARE_FOR_THE_CURVE = 0.85
# Gaps shrink as the registers grow, so A·B is tried only up to this multiple of the least possible.
_MOST_OVERSIZE = 16


@dataclass(frozen=True)
class Candidate:
    """One choice of registers, and how the backend is predicted to perform with it.

    Attributes:
        setup: The registers, with their state and protocol.
        shot_factor: How many of the backend's shots give the precision of one noiseless shot.
        forecast: The signal kept by each copy and the time of a shot, if the backend has a chip.
    """

    setup: PhysicalSetup
    shot_factor: float
    forecast: Forecast | None = None

    @property
    def seconds_per_shot(self) -> float | None:
        """The predicted processor time of one shot, or None if the device states no times."""
        return self.forecast.seconds_per_shot if self.forecast else None


def list_setups(limit: int | None, options: PlanOptions) -> tuple[list[PhysicalSetup], list[str]]:
    """Return the setups that the options allow, smallest first, and notices for the user.

    With a `limit`, only registers that can decide every n up to it are listed.
    """
    protocol: ProtocolName = "swap" if options.preset == "paper" else "echo"
    if registers_are_fixed(options):
        setup, notices = choose_setup(options, protocol)
        return [setup], notices
    # Both registers have the same purity, so it is enough to measure the smaller one.
    pairs = sorted(combinations_with_replacement(_SIZES, 2), key=math.prod)
    pairs = [pair for pair in pairs if math.prod(pair) <= MOST_JOINT_DIMENSION]
    if options.rule == "paper" or not options.is_lean:
        pairs = [(a, b) for a, b in pairs if a == b]
    if limit:
        if limit > highest_number(MOST_DIMENSION) and not options.is_lean:
            raise InputError(
                f"N is {limit}, and equal registers go from 2 to {highest_number(MOST_DIMENSION)}; "
                "pass --preset lean, which allows registers of different sizes."
            )
        # If no pair is large enough, keep the largest: `Experiment` then says how far it reaches.
        pairs = [pair for pair in pairs if highest_number(*pair) >= limit] or pairs[-1:]
        largest = math.prod(pairs[0]) * (_MOST_OVERSIZE if options.is_lean else 1)
        pairs = [pair for pair in pairs if math.prod(pair) <= largest]
    return [choose_setup(options, protocol, pair)[0] for pair in pairs], []


def registers_are_fixed(options: PlanOptions) -> bool:
    """Return whether the user chose the registers, by their dimension or by a state's length."""
    return bool(options.dimension) or not is_named(options.state)


def cheapest(
    setups: list[PhysicalSetup], limit: int, options: PlanOptions, backend: Backend
) -> Candidate:
    """Return the candidate that decides every n up to `limit` in the least processor time.

    If the device states no times, return the one that takes the fewest shots.
    """

    def cost(candidate: Candidate) -> tuple[float, ...]:
        shots, out_of_reach = planned_shots(candidate.setup, limit, 2, options.confidence)
        return out_of_reach, shots * candidate.shot_factor * (candidate.seconds_per_shot or 1)

    return _with_least(cost, setups, options, backend)


def largest_limit(budget: Budget, options: PlanOptions, backend: Backend) -> int:
    """Return the largest N up to which the budget is expected to decide every number."""

    def reach(candidate: Candidate) -> int:
        shots = budget.amount
        if budget.unit == "seconds":
            if not candidate.seconds_per_shot:
                raise no_times(backend.label)
            shots *= _SHARE_FOR_THE_CURVE / candidate.seconds_per_shot
        return expected_reach(candidate.setup, shots / candidate.shot_factor, options.confidence)

    setups, _ = list_setups(None, options)
    return max(reach(_with_least(lambda each: (-reach(each),), setups, options, backend)), 2)


def _with_least(
    cost: Callable[[Candidate], tuple[float, ...]],
    setups: list[PhysicalSetup],
    options: PlanOptions,
    backend: Backend,
) -> Candidate:
    """Return the candidate with the least cost among the setups that fit on the device.

    Setups that would lose even on a noiseless chip are skipped, since forecasting is slow.
    """
    if not has_chip(backend):
        return min((Candidate(setup, shot_factor(backend, None)) for setup in setups), key=cost)
    best, refusals = None, []
    for setup in setups:
        circuit = setup.circuit()
        if best and backend.chip:
            perfect_copies = [1] * max(len(backend.chip.qubits) // circuit.width, 1)
            ideal = Candidate(setup, shot_factor(backend, perfect_copies), best.forecast)
            if cost(ideal) >= cost(best):
                continue
        try:
            forecast = forecast_for(backend, circuit, options)
        except InputError as does_not_fit:
            refusals.append(does_not_fit)
            continue
        candidate = Candidate(setup, shot_factor(backend, forecast.dampings), forecast)
        best = min(best or candidate, candidate, key=cost)
    if best is None:
        raise refusals[0]
    return best
