"""Refusing an input: the limits on its size, and messages that quote it and name the place."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pied_core.errors import InputError
from pied_core.text import listed

MAX_BYTES = 64 * 2**20
MAX_ROWS = 1_000_000
MAX_VALUES = 4_000_000
MAX_CELLS = 2**24
"""The size of a table that is built from records, counting the cells that they leave empty."""
MAX_COLUMNS = 1000
MAX_TITLE_ROWS = 1000
MAX_JSON_DEPTH = 32


class SizeError(InputError):
    """The input exceeds a size limit. Reading stops at once, and no other part is tried."""


def check_count(count: int, limit: int, things: str) -> None:
    """Raise a `SizeError` if `count` exceeds `limit`. `things` names what was counted."""
    if count > limit:
        raise SizeError(
            f"it holds more than {limit} {things}; keep only the measurements, or reduce them "
            "to one value for each time."
        )


def quote(value: object) -> str:
    """Return the `repr` of a value, cut to 40 characters.

    >>> quote("a\\tb"), len(quote("x" * 99))
    ("'a\\\\tb'", 40)
    """
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:36]}...{text[-1]}"


def listing(labels: Iterable[str]) -> str:
    """Join the first 6 labels with commas, and say how many more there are."""
    return listed(labels, most=6)


def within(place: str, part: str) -> str:
    """Join two parts of a location, as in "job1.json, entry 4". Either may be empty."""
    return ", ".join(filter(None, (place, part)))


def fault(place: str, complaint: str) -> InputError:
    """Return the error for a complaint about a place in the input."""
    return InputError(f"{place}: {complaint}." if place else f"{complaint}.")


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name before any error raised inside, so that parsers need not know it."""
    try:
        yield
    except InputError as error:
        name = str(path)
        name = name if len(name) <= 200 else f"...{name[-200:]}"
        name = name if name and name.isprintable() else repr(name)
        raise InputError(f"{name}: {error}") from None
