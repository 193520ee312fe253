"""Users' text and file names in messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pied_core.errors import InputError
from pied_core.text import listed


def quote(value: object) -> str:
    """
    >>> quote("a\\tb"), len(quote("x" * 99))
    ("'a\\\\tb'", 40)
    """
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:36]}...{text[-1]}"


def listing(labels: Sequence[str]) -> str:
    return listed(labels, most=6)


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Puts the file's name before each complaint, so that no parser needs to know it."""
    try:
        yield
    except InputError as error:
        name = str(path)
        name = name if len(name) <= 200 else f"...{name[-200:]}"
        name = name if name and name.isprintable() else repr(name)
        raise InputError(f"{name}: {error}") from None
