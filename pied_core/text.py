"""Helpers that format text for messages and tables."""

import csv
import io
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    r"""Escape the control characters in `text`, so that a terminal shows them as text.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def listed(items: Iterable[object], most: int | None = None) -> str:
    """Join the items with commas, showing at most `most` of them.

    >>> listed([]), listed([2, 3]), listed([2, 3, 5, 7], most=2)
    ('none', '2, 3', '2, 3 and 2 more')
    """
    texts = list(map(str, items))
    shown = texts[:most]
    rest = f" and {len(texts) - len(shown)} more" if len(shown) < len(texts) else ""
    return ", ".join(shown) + rest or "none"


def as_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Return the header and the rows as CSV text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
