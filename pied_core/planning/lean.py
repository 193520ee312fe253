"""The preset `lean`: the registers that take the least processor time.

The search sees the gaps and the device's predicted damping, and never which numbers are prime.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

from pied_core.analysis.bounds import highest_number
from pied_core.circuits.protocols import ProtocolName
from pied_core.devices import Forecast
from pied_core.errors import InputError
from pied_core.limits import LEAST_DIMENSION, MOST_JOINT_DIMENSION, MOST_OTHER_DIMENSION
from pied_core.model.budget import Budget
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import forecast_for, has_chip
from pied_core.planning.choices import choose_setup, is_named
from pied_core.planning.rounds import no_times
from pied_core.planning.shots import expected_reach, planned_shots, shot_factor
from pied_core.plugins import Backend

_SIZES = [d for d in range(LEAST_DIMENSION, MOST_OTHER_DIMENSION + 1) if d.bit_count() == 1]
# The rest of a budget of seconds goes to calibration points, to each job's overhead and to the
# margin between a job's estimate and its cap.
_SHARE_FOR_THE_CURVE = 0.85
# A gap shrinks as the registers grow, so those far larger than N needs never win.
_MOST_OVERSIZE = 16


@dataclass(frozen=True)
class Outlook:
    """What a backend is expected to make of one setup."""

    setup: PhysicalSetup
    shot_factor: float
    """How many of its shots do the work of one noiseless shot."""
    forecast: Forecast | None = None

    @property
    def seconds_per_shot(self) -> float | None:
        return self.forecast.seconds_per_shot if self.forecast else None


def outlook_on(backend: Backend, setup: PhysicalSetup, options: PlanOptions) -> Outlook:
    if not has_chip(backend):
        return Outlook(setup, shot_factor(backend, None))
    forecast = forecast_for(backend, setup.circuit(), options)
    return Outlook(setup, shot_factor(backend, forecast.dampings), forecast)


def cheapest(
    limit: int, backend: Backend, options: PlanOptions, settings: AnalysisSettings
) -> Outlook:
    """The registers that decide every n up to `limit` in the least time, or the fewest shots."""

    def cost(outlook: Outlook) -> tuple[float, ...]:
        shots, out_of_reach = planned_shots(outlook.setup, limit, 2, settings.confidence)
        return out_of_reach, shots * outlook.shot_factor * (outlook.seconds_per_shot or 1)

    return _best(_setups(options, settings, limit), cost, backend, options)


def farthest(
    budget: Budget, backend: Backend, options: PlanOptions, settings: AnalysisSettings
) -> int:
    """The largest N that the budget is expected to decide."""

    def reach(outlook: Outlook) -> int:
        shots = budget.amount
        if budget.unit == "seconds":
            if not outlook.seconds_per_shot:
                raise no_times(backend.label)
            shots *= _SHARE_FOR_THE_CURVE / outlook.seconds_per_shot
        return expected_reach(outlook.setup, shots / outlook.shot_factor, settings.confidence)

    setups = _setups(options, settings)
    return max(reach(_best(setups, lambda outlook: (-reach(outlook),), backend, options)), 2)


def _setups(
    options: PlanOptions, settings: AnalysisSettings, limit: int | None = None
) -> list[PhysicalSetup]:
    """The smallest first. Both registers have the same purity, so the smaller one is measured."""
    protocol: ProtocolName = "swap" if options.preset == "paper" else "echo"
    if options.dimension or not is_named(options.state):
        return [choose_setup(options, protocol, None)[0]]
    pairs = sorted(combinations_with_replacement(_SIZES, 2), key=math.prod)
    pairs = [pair for pair in pairs if math.prod(pair) <= MOST_JOINT_DIMENSION]
    if settings.rule == "paper" or not options.is_lean:
        pairs = [(a, b) for a, b in pairs if a == b]
    if limit:
        # If none is large enough, the largest is taken, and the experiment says what is wrong.
        pairs = [pair for pair in pairs if highest_number(*pair) >= limit] or pairs[-1:]
        pairs = [pair for pair in pairs if math.prod(pair) <= _MOST_OVERSIZE * math.prod(pairs[0])]
    each = (options.model_copy(update={"dimension": pair}) for pair in pairs)
    return [choose_setup(own, protocol, None)[0] for own in each]


def _best(
    setups: list[PhysicalSetup],
    cost: Callable[[Outlook], tuple[float, ...]],
    backend: Backend,
    options: PlanOptions,
) -> Outlook:
    """A forecast takes time, so none is made for a setup that a perfect chip could not save."""
    qubits = len(backend.chip.qubits) if has_chip(backend) and backend.chip else 0
    best, refusal = None, None
    for setup in setups:
        if best and best.forecast:
            copies = max(qubits // setup.circuit().width, 1)
            if cost(Outlook(setup, shot_factor(backend, [1] * copies), best.forecast)) >= cost(
                best
            ):
                continue
        try:
            outlook = outlook_on(backend, setup, options)
        except InputError as error:
            refusal = refusal or error  # It does not fit on the chip.
            continue
        if best is None or cost(outlook) < cost(best):
            best = outlook
    if best is None:
        raise refusal or InputError("No registers fit the options; leave out --preset lean.")
    return best
