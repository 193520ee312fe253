"""The base class of what commands return, which can be shown as JSON, as text or in a notebook."""

import json
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from pied_core.model.record import Record
from pied_core.stand_ins import for_console
from pied_core.text import printable


@dataclass(frozen=True)
class Summary:
    """The human-readable form of an output: sentences, a table, warnings and the table's key.

    A headline comes first, above the table.
    """

    lines: Sequence[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    warnings: Sequence[str] = ()
    table_key: str = ""
    headline: str = ""


class Output(Record):
    """A value that a command returns. Subclasses give their human-readable form in `_summary`."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def to_json(self) -> str:
        """Return the JSON that `--json` prints. `model_validate_json` reads it back."""
        # Pydantic's own encoder refuses a file name that is not UTF-8.
        return json.dumps(self.model_dump(), default=str, separators=(",", ":"), allow_nan=False)

    def __str__(self) -> str:
        """Return the table and sentences, spelling out any symbol that the console cannot show."""
        summary = self._summary()
        cells = [summary.header, *summary.rows] if summary.rows else []
        table = [[_plain(cell) for cell in row] for row in cells]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in table]
        warnings = [f"Warning: {warning}" for warning in summary.warnings]
        sentences = filter(None, [summary.table_key, *summary.lines, *warnings])
        headline = [_plain(summary.headline)] * bool(summary.headline)
        return "\n".join([*headline, *rows, *map(_plain, sentences)])

    def __repr__(self) -> str:
        return for_console(super().__repr__())

    def _repr_html_(self) -> str:
        summary = self._summary()
        rows = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in summary.rows)
        table = f"<table><tr>{_tagged('th', summary.header)}</tr>{rows}</table>" if rows else ""
        warnings = _tagged("p", (f"Warning: {warning}" for warning in summary.warnings))
        key = _tagged("p", filter(None, [summary.table_key]))
        lines = _tagged("p", filter(None, [summary.headline, *summary.lines]))
        return f"<div>{lines}{warnings}{table}{key}</div>"


def summary_of(output: Output) -> Summary:
    """Return the sentences, table and warnings of an output, for the terminal and the report."""
    return output._summary()


def _plain(text: str) -> str:
    return for_console(printable(text))


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(printable(text))}</{tag}>" for text in texts)
