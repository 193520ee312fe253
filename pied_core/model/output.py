"""How an output shows itself: as JSON, CSV or text, and in a notebook. Users' text stays text."""

import csv
import io
import json
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """An immutable value that crosses a boundary as strict JSON."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )


@dataclass(frozen=True)
class Summary:
    """A table and the sentences that go with it."""

    lines: Sequence[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    warnings: Sequence[str] = ()


class Output(Record):
    """What a command returns. `to_json` gives what `--json` prints."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def to_json(self) -> str:
        # Pydantic's own encoder refuses a file name that is not UTF-8.
        return json.dumps(self.model_dump(), default=str, separators=(",", ":"), allow_nan=False)

    def __str__(self) -> str:
        summary = self._summary()
        table = [summary.header, *summary.rows] if summary.rows else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = ["  ".join(map(str.rjust, row, widths)) for row in table]
        warnings = [f"Warning: {warning}" for warning in summary.warnings]
        return "\n".join(map(printable, [*rows, *summary.lines, *warnings]))

    def _repr_html_(self) -> str:
        summary = self._summary()
        rows = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in summary.rows)
        table = f"<table><tr>{_tagged('th', summary.header)}</tr>{rows}</table>" if rows else ""
        warnings = _tagged("p", (f"Warning: {warning}" for warning in summary.warnings))
        return f"<div>{_tagged('p', summary.lines)}{warnings}{table}</div>"


def summary_of(output: Output) -> Summary:
    """For the package's own renderers; the wording is no part of the public API."""
    return output._summary()


def printable(text: str) -> str:
    r"""`text` with what a terminal would obey spelled out.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def listed(items: Iterable[object], most: int | None = None) -> str:
    """
    >>> listed([]), listed([2, 3]), listed([2, 3, 5, 7], most=2)
    ('none', '2, 3', '2, 3 and 2 more')
    """
    texts = list(map(str, items))
    shown = texts[:most]
    rest = f" and {len(texts) - len(shown)} more" if len(shown) < len(texts) else ""
    return ", ".join(shown) + rest or "none"


def as_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(printable(text))}</{tag}>" for text in texts)
