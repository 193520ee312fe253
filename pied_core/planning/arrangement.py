"""How a circuit is put on a chip: how many copies, how many twirls, and on which qubits."""

from dataclasses import replace
from typing import TypeGuard

from pied_core.circuits import Circuit
from pied_core.devices import Arrangement, DeviceBackend, Forecast
from pied_core.errors import InputError
from pied_core.limits import MOST_COPIES
from pied_core.options import PlanOptions
from pied_core.planning.jobs import limits_of
from pied_core.plugins import Backend

# Past 32 randomisations a point, the modes' errors hardly fall.
_TWIRLS = 32
# Where each randomisation is a circuit of its own, fewer are sent. They are drawn afresh at every
# point, so what they leave of a coherent error is noise that the verdict's errors take in.
_TWIRLS_SENT_SINGLY = 8
# A copy that keeps less than this part of the best one's signal adds distortion and few samples.
_WEAKEST_COPY = 0.6


def has_chip(backend: Backend) -> TypeGuard[DeviceBackend]:
    return isinstance(backend, DeviceBackend) and backend.chip is not None


def is_paid(backend: Backend) -> bool:
    return bool({"remote", "paid"} & backend.abilities)


def forecast_for(backend: DeviceBackend, circuit: Circuit, options: PlanOptions) -> Forecast:
    """The forecast, cut to the copies that the options ask for."""
    forecast = backend.forecast(circuit, _qubits(options))
    dampings = forecast.dampings
    count = options.copies or ("auto" if options.is_lean else 1)
    if count == "auto":
        count = min(sum(each >= _WEAKEST_COPY * max(dampings) for each in dampings), MOST_COPIES)
    if count > len(dampings):
        raise InputError(
            f"{backend.label} has room for only {len(dampings)} of the {count} copies; pass "
            "fewer --copies, or --copies auto."
        )
    return replace(forecast, dampings=dampings[:count])


def choose_arrangement(backend: Backend, circuit: Circuit, options: PlanOptions) -> Arrangement:
    if not has_chip(backend):
        asked = {"copies": options.copies not in (None, 1, "auto"), "twirl": options.twirl}
        for name in (name for name, value in {**asked, "qubits": options.qubits}.items() if value):
            raise InputError(
                f"{backend.label} describes no chip, which --{name} needs; leave it out, or "
                "choose a device that has one (see `pied backends`)."
            )
        return Arrangement()
    copies = options.copies
    if not isinstance(copies, int):
        wanted = copies or options.is_lean
        copies = len(forecast_for(backend, circuit, options).dampings) if wanted else 1
    return Arrangement(copies, choose_twirl(backend, options), _qubits(options))


def choose_twirl(backend: DeviceBackend, options: PlanOptions) -> int:
    """A processor is twirled unless the user says otherwise, since the confidence needs it."""
    clash = backend.twirl_clash()
    if options.twirl and clash:
        raise InputError(f"{clash.rstrip('.')}; leave out one of them.")
    if options.twirl is not None:
        return options.twirl
    if clash or not (is_paid(backend) or options.is_lean):
        return 0
    most, limits = _TWIRLS, limits_of(backend)
    service_twirls = "remote" in backend.abilities and limits and limits.twirls_itself
    if is_paid(backend) and not service_twirls:
        # A service may charge a fee for each job, so twirling must not multiply a point's jobs.
        most = min(_TWIRLS_SENT_SINGLY, (limits and limits.max_circuits) or most)
    return min(most, options.shots or most)


def _qubits(options: PlanOptions) -> tuple[int, ...] | None:
    return None if options.qubits is None else tuple(options.qubits)
