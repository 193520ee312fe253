"""Choose how a circuit runs on a chip: the number of copies, of twirls, and the qubits."""

from dataclasses import replace
from typing import TypeGuard

from pied_core.circuits import Circuit
from pied_core.devices import Arrangement, DeviceBackend, Forecast
from pied_core.errors import InputError
from pied_core.limits import MOST_COPIES
from pied_core.options import PlanOptions
from pied_core.planning.jobs import JobTerms
from pied_core.plugins import Backend

# More than 32 Pauli randomisations at each point hardly lower the modes' errors.
_TWIRLS = 32
# Fewer are used where each randomisation has to be sent as a separate circuit. Every point draws
# new ones, so what remains of a coherent error acts as noise, which the modes' errors include.
_TWIRLS_SENT_SINGLY = 8
# A copy that keeps less than this fraction of the best copy's signal is left out: it would add
# more distortion than information.
_WEAKEST_COPY = 0.6


def has_chip(backend: Backend) -> TypeGuard[DeviceBackend]:
    """Return whether the backend describes a chip, with qubits, couplers and errors."""
    return isinstance(backend, DeviceBackend) and backend.chip is not None


def forecast_for(backend: DeviceBackend, circuit: Circuit, options: PlanOptions) -> Forecast:
    """Predict the circuit's signal and duration on the chip, for the copies that would be run."""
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


def choose_arrangement(
    backend: Backend, circuit: Circuit, options: PlanOptions, terms: JobTerms
) -> Arrangement:
    """Return the copies, twirls and qubits: the user's own choices, or else the defaults."""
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
    return Arrangement(copies, choose_twirl(backend, options, terms), _qubits(options))


def choose_twirl(backend: DeviceBackend, options: PlanOptions, terms: JobTerms) -> int:
    """Return the number of Pauli randomisations at each point.

    A processor is twirled by default, since the confidence does not hold against coherent errors.
    """
    if options.twirl is not None:
        return options.twirl
    if backend.twirl_clash() or not (backend.is_paid_work or options.is_lean):
        return 0
    most = _TWIRLS
    if backend.is_paid_work and not terms.limits.twirls_itself:
        # A service may charge a fee for each job, so twirling must not multiply a point's jobs.
        most = min(_TWIRLS_SENT_SINGLY, terms.limits.max_circuits or most)
    return min(most, options.shots or most)


def _qubits(options: PlanOptions) -> tuple[int, ...] | None:
    return None if options.qubits is None else tuple(options.qubits)
