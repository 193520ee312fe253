"""The failures of IBM's client and service, as plain messages that hold no secret."""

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
    """Hide the client's advice, unless the user has asked for its log."""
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
    """Call the client quietly, and let only `RunError` and `InputError` out."""
    try:
        with quiet_client():
            yield
    except (RunError, InputError):
        raise
    except Exception as error:  # The client's errors have no common base.
        raise _explained(error, action, token) from None


def outage(cause: Response | RequestException | None) -> TransientError | None:
    """The error for a reply, or the lack of one, after which another try may work."""
    if isinstance(cause, RequestException):
        # Its text is left out, since it can hold a proxy's password.
        return TransientError(
            f"IBM's service gave no usable reply ({type(cause).__name__}). "
            "Check the network and any proxy, and try again."
        )
    if cause is None or not (cause.status_code in (408, 429) or cause.status_code >= 500):
        return None
    trouble = "is limiting requests" if cause.status_code == 429 else "is unavailable"
    return TransientError(
        f"IBM's service {trouble} (HTTP {cause.status_code}). Try again later.",
        # After a 5xx the job may exist, whatever the header says.
        _retry_after(cause) if cause.status_code == 429 else None,
    )


def http_cause(error: BaseException | None) -> Response | RequestException | None:
    """The reply, or the network fault, that the client has wrapped in `error`."""
    while error is not None:
        for name in ("response", "http_response"):
            if isinstance(response := getattr(error, name, None), Response):
                return response
        if isinstance(error, RequestException):
            return error
        error = error.__context__
    return None


def http_status(error: BaseException) -> int | None:
    cause = http_cause(error)
    return cause.status_code if isinstance(cause, Response) else None


def quote(text: str, token: str) -> str:
    """IBM's own words on one short line, without the API key or an access token."""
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
