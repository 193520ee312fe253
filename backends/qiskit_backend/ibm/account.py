"""Opening an IBM processor with the user's saved account."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.exceptions import IBMInputValueError

from pied_core.plugins import InputError, RunError, patiently

from .errors import BAD_TOKEN, SAVE_ACCOUNT, http_cause, outage, plain_errors, quiet_client
from .service import Service, Transport, instance_of

FIRST_RETRY_SECONDS = 0.5
"""Logging in and opening a device cost nothing, so they are safe to repeat."""

_LOGIN_KEYS = ("channel", "token", "url", "verify", "proxies", "private_endpoint")


def open_service(instance: str | None, account: str | None) -> Service:
    """The account's service, with no device opened."""
    return patiently(lambda: _log_in(Transport(), instance, {"name": account}), FIRST_RETRY_SECONDS)


def open_ibm_device(
    name: str, *, fractional: bool, instance: str | None = None, account: str | None = None
) -> IBMBackend:
    """The processor `ibm_NAME`, or with `least_busy` the one whose queue is shortest."""
    login = {"name": account}
    return patiently(lambda: _open(name, fractional, instance, login), FIRST_RETRY_SECONDS)


@lru_cache(maxsize=1)
def on_own_service(device: IBMBackend) -> IBMBackend:
    """A user's own object repeats a failed submission, so its device is opened again with ours."""
    if isinstance(device.service, Service):
        return device
    account = device.service.active_account()
    login = {key: account[key] for key in _LOGIN_KEYS if key in account}
    name, fractional = device.name, "rzz" in device.target
    return patiently(
        lambda: _open(name, fractional, instance_of(device), login), FIRST_RETRY_SECONDS
    )


def _open(name: str, fractional: bool, instance: str | None, login: dict[str, Any]) -> IBMBackend:
    transport = Transport()
    service = _log_in(transport, instance, login)
    with plain_errors(f"open {name}", service.token):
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


def _log_in(transport: Transport, instance: str | None, login: dict[str, Any]) -> Service:
    """The client's own messages are not passed on, since they can quote the account."""
    try:
        with quiet_client():
            return Service(transport, instance, **login)
    except AccountNotFoundError:
        if login.get("name"):
            raise InputError(
                "No IBM account is saved under the name that -o account gives. "
                "QiskitRuntimeService.saved_accounts() lists the names."
            ) from None
        failure = RunError(f"No IBM account is saved. Save one with {SAVE_ACCOUNT}.")
    except IBMInputValueError:
        if instance:
            raise InputError(
                "The IBM account has no instance with the name or CRN that -o instance gives, or "
                "on which the run began. Use the account that has it, or give one that the IBM "
                "Quantum Platform lists."
            ) from None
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
            return _least_busy(service, fractional)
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


def _least_busy(service: Service, fractional: bool) -> IBMBackend:
    """The client's own choice ranks all instances together, so it can pass over a free one."""
    for instance in service.preferred_instances():
        online = [d for d in service.listed_devices(instance) if d["status"]["name"] == "online"]
        for entry in sorted(online, key=lambda entry: entry["queue_length"]):
            with suppress(IBMInputValueError, QiskitBackendNotFoundError):
                return service.backend(entry["name"], instance, use_fractional_gates=fractional)
    raise QiskitBackendNotFoundError
