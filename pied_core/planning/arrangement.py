"""Choose how many copies of the circuit run side by side on a chip, and how many Pauli twirls."""

from collections.abc import Sequence
from typing import TypeGuard

from pied_core.devices import DeviceBackend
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
# A copy of the circuit whose signal, after noise, is below this fraction of the best copy's signal
# is left out: it would add more distortion than information.
_WEAKEST_COPY = 0.6


def has_chip(backend: Backend) -> TypeGuard[DeviceBackend]:
    """Return whether the backend describes a chip, with qubits, couplers and errors."""
    return isinstance(backend, DeviceBackend) and backend.chip is not None


def require_arrangeable(backend: Backend, options: PlanOptions) -> None:
    """Refuse --copies, --twirl and --qubits on a backend that describes no physical qubits."""
    if has_chip(backend):
        return
    asked = {"copies": options.copies not in (None, 1, "auto"), "twirl": options.twirl}
    for name in (name for name, value in {**asked, "qubits": options.qubits}.items() if value):
        raise InputError(
            f"{backend.label} describes no chip, which --{name} needs; leave it out, or "
            "choose a device that has one (see `pied backends`)."
        )


def most_copies(signals: Sequence[float], options: PlanOptions) -> int:
    """Return how many copies of the circuit to run side by side on the chip, at most.

    This is the number that the user asked for. With `auto`, it counts the copies that have at least
    60% of the best copy's signal. `signals` gives, for each copy that fits on the chip, the
    fraction of the ideal signal that is predicted to survive the noise.
    """
    copies = options.copies or ("auto" if options.is_lean else 1)
    if copies == "auto":
        return min(sum(each >= _WEAKEST_COPY * max(signals) for each in signals), MOST_COPIES)
    return copies


def most_twirls(backend: Backend, options: PlanOptions, terms: JobTerms) -> int:
    """Return the Pauli randomisations at each point that the user asked for, or else the default.

    A processor is twirled by default, since the confidence does not hold against coherent errors.
    A simulated model of a processor is twirled only with the preset `lean`, and then just as the
    real processor would be.
    """
    if options.twirl is not None:
        return options.twirl
    is_wanted = backend.is_paid_work or options.is_lean
    if not (is_wanted and has_chip(backend)) or backend.twirl_clash():
        return 0
    most = _TWIRLS
    if not terms.limits.twirls_itself:
        # A service may charge a fee for each job, so twirling must not multiply a point's jobs.
        most = min(_TWIRLS_SENT_SINGLY, terms.limits.max_circuits or most)
    return min(most, options.shots or most)
