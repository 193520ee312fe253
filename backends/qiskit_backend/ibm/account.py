"""Opening an IBM processor with the user's saved account."""

import time
from contextlib import suppress

from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.exceptions import IBMInputValueError

from pied_core.plugins import InputError, RunError, TransientError

from .errors import BAD_TOKEN, SAVE_ACCOUNT, http_cause, outage, plain_errors, quiet_client
from .service import Service, Transport

RETRY_SECONDS = (1.0, 4.0)
"""The waits between tries. Opening a device costs nothing, so it is safe to repeat."""


def open_ibm_device(name: str, *, fractional: bool) -> IBMBackend:
    """The processor `ibm_NAME`, or with `least_busy` the one whose queue is shortest."""
    for wait in RETRY_SECONDS:
        with suppress(TransientError):
            return _open(name, fractional)
        time.sleep(wait)
    return _open(name, fractional)


def _open(name: str, fractional: bool) -> IBMBackend:
    transport = Transport()
    service = _log_in(transport)
    with plain_errors(f"open {name}", service.active_account()["token"]):
        try:
            device = _choose(service, name, fractional)
        except (InputError, RunError):
            if transport.unauthorized:
                raise RunError(BAD_TOKEN) from None
            if not transport.last_outage:
                raise
        # An outage may have hidden the device, or the free instance that offers it.
        if transport.last_outage:
            raise transport.last_outage
        _ = device.target  # Fetched now, so that compiling needs no network.
    return device


def _log_in(transport: Transport) -> Service:
    """The client's own messages are not passed on, since they can quote the account."""
    try:
        with quiet_client():
            return Service(transport)
    except AccountNotFoundError:
        failure = RunError(f"No IBM account is saved. Save one with {SAVE_ACCOUNT}.")
    except IBMInputValueError:
        failure = RunError(
            "The IBM account has no instance that matches the saved name, CRN or preferences. "
            f"Save the right one with {SAVE_ACCOUNT}."
        )
    except Exception as error:
        if (cause := http_cause(error)) is not None:
            failure = outage(cause) or RunError(BAD_TOKEN)
        else:
            failure = RunError(
                f"The saved IBM account cannot be used ({type(error).__name__}). Mend or delete "
                f"~/.qiskit/qiskit-ibm.json, and save it again with {SAVE_ACCOUNT}."
            )
    raise failure


def _choose(service: Service, name: str, fractional: bool) -> IBMBackend:
    try:
        if name == "least_busy":
            return service.least_busy(use_fractional_gates=fractional)
        return service.backend(name, use_fractional_gates=fractional)
    except IBMInputValueError:
        raise InputError(
            f"{name} has no fractional gates; leave out that option, or choose another device."
        ) from None
    except QiskitBackendNotFoundError:
        known = ", ".join(sorted(device.name for device in service.backends()))
    if not known:
        raise RunError(
            "The IBM account offers no device. Check its instance on the IBM Quantum Platform."
        )
    if name == "least_busy":
        kind = "device with fractional gates" if fractional else "device"
        raise RunError(f"No IBM {kind} is online; try again later, or choose from {known}.")
    raise InputError(f"The IBM account has no device {name!r}; choose from {known}, least_busy.")
