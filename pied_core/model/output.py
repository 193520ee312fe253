"""How an output shows itself: as JSON, as text, and in a notebook."""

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
    """What an output says to a person: sentences, a table of texts, and warnings."""

    lines: Sequence[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    warnings: Sequence[str] = ()


class Output(Record):
    """What a command returns. `to_json` gives what `--json` prints."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def to_json(self) -> str:
        """What `--json` prints. The class's `model_validate_json` reads it back."""
        # Pydantic's own encoder refuses a file name that is not UTF-8.
        return json.dumps(self.model_dump(), default=str, separators=(",", ":"), allow_nan=False)

    def __str__(self) -> str:
        """The table and its sentences, with stand-ins for the symbols that the console lacks."""
        summary = self._summary()
        cells = [summary.header, *summary.rows] if summary.rows else []
        table = [[_plain(cell) for cell in row] for row in cells]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = ["  ".join(map(str.rjust, row, widths)) for row in table]
        warnings = [f"Warning: {warning}" for warning in summary.warnings]
        return "\n".join([*rows, *map(_plain, [*summary.lines, *warnings])])

    def __repr__(self) -> str:
        return for_console(super().__repr__())

    def _repr_html_(self) -> str:
        summary = self._summary()
        rows = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in summary.rows)
        table = f"<table><tr>{_tagged('th', summary.header)}</tr>{rows}</table>" if rows else ""
        warnings = _tagged("p", (f"Warning: {warning}" for warning in summary.warnings))
        return f"<div>{_tagged('p', summary.lines)}{warnings}{table}</div>"


def summary_of(output: Output) -> Summary:
    """For the package's own renderers; the wording is no part of the public API."""
    return output._summary()


def _plain(text: str) -> str:
    return for_console(printable(text))


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(printable(text))}</{tag}>" for text in texts)
