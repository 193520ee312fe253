"""Turn the errors of an SDK into one-line messages for the user."""

from collections.abc import Iterator
from contextlib import contextmanager

from pied_core.errors import PiedError, RunError


@contextmanager
def sdk_errors(what: str, fix: str, kind: type[PiedError] = RunError) -> Iterator[None]:
    """Catch any exception from a call to an SDK, and raise it again as one of PIED's errors.

    An SDK may raise anything: for a gate that it lacks, a lost connection or a missing key.

    >>> with sdk_errors("The device failed", "Try again."):
    ...     raise ConnectionError("no route")
    Traceback (most recent call last):
    pied_core.errors.RunError: The device failed (no route). Try again.

    Args:
        what: The start of the message. The SDK's own words follow it in brackets.
        fix: A sentence that tells the user what to do.
        kind: The error to raise: `RunError`, or `InputError` for a request that cannot be served.
    """
    try:
        yield
    except Exception as error:
        reason = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise kind(f"{what} ({reason}). {fix}") from error
