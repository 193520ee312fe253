"""Log in with the user's saved IBM account, and open a processor and its job queue."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.exceptions import IBMInputValueError

from pied_core.plugins import InputError, RunError, patiently

from .client import IbmService, SingleTryAdapter, instance_of
from .client_errors import BAD_TOKEN, SAVE_ACCOUNT, http_cause, outage, plain_errors, quiet_client
from .job_lookup import IbmJobs
from .job_submission import IbmQueue
from .processor_options import IbmOptions
from .repetition import slow_repetition

FIRST_RETRY_SECONDS = 0.5
"""The wait before a failed login is tried again. Logging in is free, so it is safe to repeat."""

_LOGIN_KEYS = ("channel", "token", "url", "verify", "proxies", "private_endpoint")


def open_ibm_device(
    name: str, /, *, fractional: bool, instance: str | None = None, **login: Any
) -> IBMBackend:
    """Log in with a saved account, and return one of its processors.

    Args:
        name: A processor's name, or `least_busy` for the one with the shortest queue.
        fractional: Whether to open it with its fractional gates.
        instance: The name or CRN of the instance that pays, if it is not the saved one.
        **login: The keywords of `QiskitRuntimeService` that choose the account.
    """
    return patiently(lambda: _open(name, fractional, instance, login), FIRST_RETRY_SECONDS)


def open_processor(name: str, given: Any, options: IbmOptions) -> tuple[IBMBackend, IbmOptions]:
    """Open a processor, and record in the options which instance pays for it.

    A run stores its options, so a resumed run is billed to the same instance.

    Args:
        name: A processor's name, or `least_busy`.
        given: The user's own `IBMBackend`, which is used instead of `name`, or None.
        options: The user's options.

    Returns:
        IBM's backend object, and the completed options.
    """
    if given is None:
        given = open_ibm_device(
            name, fractional=options.fractional, instance=options.instance, name=options.account
        )
    elif options.account or options.instance not in (None, instance_of(given)):
        raise InputError(
            f"This {given.name} object belongs to another instance than the one that the options "
            "or the stored run name. Open it with that instance, and leave out the options "
            "`instance` and `account`."
        )
    # A mock device returns random bits, even if the user did not ask for a dry run.
    dry_run = options.dry_run or given.name.startswith("mock_")
    return given, options.model_copy(update={"instance": instance_of(given), "dry_run": dry_run})


def open_queue(device: IBMBackend | None, options: IbmOptions) -> IbmJobs:
    """Return the job queue of a processor.

    Args:
        device: The processor. With None, the queue fetches and cancels jobs but submits none.
        options: The options from `open_processor`.
    """
    if device is not None:
        return IbmQueue(_without_retries(device), options)
    login = {"name": options.account}
    service = patiently(
        lambda: _log_in(SingleTryAdapter(), options.instance, login), FIRST_RETRY_SECONDS
    )
    return IbmJobs(service, options)


@lru_cache(maxsize=1)
def _without_retries(device: IBMBackend) -> IBMBackend:
    """Reopen a user's own backend object with `IbmService`, which never repeats a submission."""
    if isinstance(device.service, IbmService):
        return device
    account = device.service.active_account()
    login = {key: account[key] for key in _LOGIN_KEYS if key in account}
    fractional, instance = "rzz" in device.target, instance_of(device)
    return open_ibm_device(device.name, fractional=fractional, instance=instance, **login)


def _open(name: str, fractional: bool, instance: str | None, login: dict[str, Any]) -> IBMBackend:
    adapter = SingleTryAdapter()
    service = _log_in(adapter, instance, login)
    with plain_errors(f"open {name}", service.token):
        try:
            device = _choose(service, name, fractional)
        except (InputError, RunError):
            if adapter.unauthorized:
                raise RunError(BAD_TOKEN) from None
            if not adapter.last_outage:
                raise
        # The client skips an instance that did not answer, so it may have missed a free one.
        if adapter.last_outage:
            raise adapter.last_outage
        _ = device.target  # Fetched now, so that compiling needs no network.
    return device


def _log_in(adapter: SingleTryAdapter, instance: str | None, login: dict[str, Any]) -> IbmService:
    """Log in. The client's error messages are replaced, because they can contain the API key."""
    try:
        with quiet_client():
            return IbmService(adapter, instance, **login)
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
                f"The saved IBM account cannot be used ({type(error).__name__}). Correct or delete "
                f"~/.qiskit/qiskit-ibm.json, and save it again with {SAVE_ACCOUNT}."
            )
    raise failure


def _choose(service: IbmService, name: str, fractional: bool) -> IBMBackend:
    try:
        if name == "least_busy":
            return _least_busy(service, fractional)
        return service.backend(name, use_fractional_gates=fractional)
    except IBMInputValueError:
        raise InputError(
            f"{name} has no fractional gates; leave out the option `fractional`, or choose "
            "another device."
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
    raise InputError(
        f"The IBM account has no device {name!r}. The devices depend on an instance's plan and "
        f"region; choose from {known}, least_busy."
    )


def _least_busy(service: IbmService, fractional: bool) -> IBMBackend:
    """Return the online processor with the shortest queue, trying free instances first.

    The client's `least_busy` is not used, because it may prefer a paid instance to a free one, or
    take a processor whose shots cost many times the usual.
    """
    for instance in service.preferred_instances():
        online = [d for d in service.listed_devices(instance) if d["status"]["name"] == "online"]
        slow = None
        for entry in sorted(online, key=lambda entry: entry["queue_length"]):
            with suppress(IBMInputValueError, QiskitBackendNotFoundError):
                device = service.backend(entry["name"], instance, use_fractional_gates=fractional)
                if not (slow := slow_repetition(device)):
                    return device
        if slow:
            raise RunError(
                f"Only slow processors are online, and least_busy does not choose those. {slow} "
                "Name it with --device to use it all the same, or try again later."
            )
    raise QiskitBackendNotFoundError
