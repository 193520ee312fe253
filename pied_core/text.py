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
    """Return the header and the rows as CSV text, in which a spreadsheet finds no formula.

    >>> print(as_csv(["name", "x"], [["=1+1", -2]]), end="")
    name,x
    '=1+1,-2
    """
    text = io.StringIO()
    cells = (map(_as_literal, row) for row in (header, *rows))
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def _as_literal(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
