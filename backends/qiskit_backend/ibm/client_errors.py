"""Turn the errors of IBM's client and service into plain messages that contain no API key."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from requests import RequestException, Response
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from pied_core.plugins import InputError, RunError, TransientError

SAVE_ACCOUNT = (
    "QiskitRuntimeService.save_account(token=..., instance=..., overwrite=True), "
    "or set QISKIT_IBM_TOKEN and QISKIT_IBM_INSTANCE"
)
BAD_TOKEN = f"IBM did not accept the account's token. Save a valid API key with {SAVE_ACCOUNT}."

_LOGGERS = ("qiskit_ibm_runtime", "ibm-cloud-sdk-core")
_ACCESS_TOKEN = re.compile(r"eyJ[\w-]*\.[\w-]*\.[\w-]*")
_LONGEST_QUOTE = 300


@contextmanager
def quiet_client() -> Iterator[None]:
    """Silence the client's warnings, and its log unless the user has set a log level."""
    loggers = [logger for logger in map(logging.getLogger, _LOGGERS) if not logger.level]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    finally:
        for logger in loggers:
            logger.setLevel(logging.NOTSET)


@contextmanager
def plain_errors(action: str, token: str) -> Iterator[None]:
    """Silence the client, and convert any error that it raises into a `RunError`.

    Args:
        action: What is being done. It completes the sentence "IBM refused to ...".
        token: The API key, which is removed from the message.
    """
    try:
        with quiet_client():
            yield
    except (RunError, InputError):
        raise
    except Exception as error:  # The client's errors have no common base class.
        raise _explained(error, action, token) from None


def outage(cause: Response | RequestException | None) -> TransientError | None:
    """Return a `TransientError` for a network fault or HTTP 408, 429 or 5xx, and else None."""
    if isinstance(cause, RequestException):
        # The exception's text is left out, because it can contain a proxy's password.
        return TransientError(
            f"IBM's service gave no usable reply ({type(cause).__name__}). "
            "Check the network and any proxy, and try again."
        )
    if cause is None or not (cause.status_code in (408, 429) or cause.status_code >= 500):
        return None
    trouble = "is limiting requests" if cause.status_code == 429 else "is unavailable"
    return TransientError(
        f"IBM's service {trouble} (HTTP {cause.status_code}). Try again later.",
        # A waiting time tells the core that no job was created, and only 429 guarantees that.
        _retry_after(cause) if cause.status_code == 429 else None,
    )


def http_cause(error: BaseException | None) -> Response | RequestException | None:
    """Return the HTTP reply or the network fault that caused a client error, if any."""
    while error is not None:
        for name in ("response", "http_response"):
            if isinstance(response := getattr(error, name, None), Response):
                return response
        if isinstance(error, RequestException):
            return error
        error = error.__context__
    return None


def http_status(error: BaseException) -> int | None:
    """Return the HTTP status of the reply that caused a client error, if any."""
    cause = http_cause(error)
    return cause.status_code if isinstance(cause, Response) else None


def quote(text: str, token: str) -> str:
    """Return IBM's text as one short line, with the API key and any access token removed."""
    line = " ".join(_ACCESS_TOKEN.sub("[token]", text.replace(token, "[token]")).split())
    return "".join(filter(str.isprintable, line))[:_LONGEST_QUOTE].rstrip(".")


def _explained(error: Exception, action: str, token: str) -> RunError:
    cause = http_cause(error)
    if transient := outage(cause):
        return transient
    if not isinstance(cause, Response):
        words = quote(f"{type(error).__name__}: {getattr(error, 'message', error)}", token)
        return RunError(f"IBM's client could not {action} ({words}).")
    if cause.status_code == 401:
        return RunError(BAD_TOKEN)
    return RunError(
        f"IBM refused to {action} (HTTP {cause.status_code}: {quote(_complaint(cause), token)}). "
        "Check the account and its instance on the IBM Quantum Platform."
    )


def _complaint(response: Response) -> str:
    with suppress(ValueError, LookupError, TypeError):
        return str(response.json()["errors"][0]["message"])
    return response.text or response.reason


def _retry_after(response: Response) -> float:
    with suppress(KeyError, InvalidHeader):
        return Retry().parse_retry_after(response.headers["Retry-After"])
    return 0.0
