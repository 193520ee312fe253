"""Rows as a file holds them, and tables of named columns. Cells stay as they were written."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np

from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.ingest.formats import cells
from pied_core.ingest.formats.faults import MAX_COLUMNS, fault, quote

# A spreadsheet's #N/A, #DIV/0! or ##### in the first column is a lost value, not a comment.
_LOST_VALUE = r"#(?:#{2,}[,;\t]|N/A\b|[¡¿]?[A-ZА-Я/0]+[!?]|[NН][A-ZД/.]{1,4}[,;\t])"
COMMENT_MARK = re.compile(rf"\s*+(?!{_LOST_VALUE})(?:#+|%+|//|!) ?")
_MISSING = re.compile(rf"{_LOST_VALUE}|(?i:n/?a|<na>|none|null|\?+|#n\S*|#+)$")


class Row(NamedTuple):
    """One row: its number counted from 1, its cells, and its text if it is a line of a file."""

    number: int
    cells: Sequence[Any]
    text: str = ""
    is_comment: bool = False

    @property
    def filled(self) -> list[str]:
        """The text of each cell that is not blank."""
        return [text for text in map(cells.text_of, self.cells[:MAX_COLUMNS]) if text]

    @property
    def values(self) -> int:
        """The number of cells that hold data and not words."""
        return sum(map(cells.is_value, self.cells[:MAX_COLUMNS]))

    @property
    def line(self) -> str:
        return self.text or "\t".join(self.filled)

    @property
    def starts_like_number(self) -> bool:
        return any(map(cells.starts_like_number, self.filled[:1]))

    @property
    def is_lost(self) -> bool:
        """Whether every cell marks a missing value, as in "n/a,n/a"."""
        return all(map(_MISSING.match, self.filled))


@dataclass
class Sheet:
    """All the rows of a text file or of one worksheet.

    Attributes:
        unit: What messages call a row, such as "line".
        cells_can_shift: Whether a lost or stray separator would move cells to other columns.
    """

    rows: list[Row]
    unit: str
    cells_can_shift: bool = False


@dataclass(eq=False)
class Column:
    """One column. Its `position` counts from 1, and `is_index` marks a DataFrame's index."""

    name: str
    position: int
    cells: Sequence[Any]
    is_index: bool = False

    @property
    def label(self) -> str:
        """The column's name in quotes, or its position if it has no name."""
        return quote(self.name) if self.name else str(self.position)

    @cached_property
    def values(self) -> Floats:
        """The cells as numbers, with NaN where there is none."""
        types = set(map(type, self.cells))
        try:
            if types <= {float, int}:
                return np.array(self.cells, dtype=float)
            if types == {str} and "_" not in self.text:
                return np.array([float(cell.replace(",", ".")) for cell in self.cells])
        except (ValueError, OverflowError):
            pass
        return np.array([cells.number_in(cell) for cell in self.cells], dtype=float)

    @cached_property
    def text(self) -> str:
        """The cells that are text, joined together."""
        return "".join(cell for cell in self.cells if isinstance(cell, str))

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half of the first 100 cells are numbers."""
        sample = self.cells[:100]
        return 2 * cells.count_numbers(sample) >= len(sample)

    @property
    def is_counter(self) -> bool:
        """Whether the column numbers the rows from 0 or 1, in any order."""
        ordered = np.sort(self.values)
        return ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


@dataclass
class Table:
    """A table read from a user's data: columns of equal length, and the settings stated near them.

    Attributes:
        rows: The number of each row, as the user would count it.
        unit: What messages call a row, such as "line" or "entry".
        title: Where the table is in its file.
        flaw: An error to report if this table is used. A file may hold other, unused tables.
        settings: The names and values that are stated beside the table.
        notices: What was assumed or left out in reading it.
    """

    columns: list[Column]
    rows: Sequence[int]
    unit: str
    title: str = ""
    flaw: str = ""
    settings: list[tuple[str, object]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        series: Iterable[tuple[str, Sequence[Any]]],
        rows: Sequence[int],
        unit: str = "entry",
        index: Sequence[Any] | None = None,
    ) -> Self:
        """Make a table from the name and cells of each column. An `index` comes last."""
        columns = [Column(name, at, each) for at, (name, each) in enumerate(series, start=1)]
        if index is not None:
            columns.append(Column("index", len(columns) + 1, index, is_index=True))
        return cls(columns, rows, unit)

    def place(self, row: int) -> str:
        """Name the row with this index, as in "line 4"."""
        return f"{self.unit} {self.rows[row]}"

    def fault(self, column: Column, row: int, complaint: str) -> InputError:
        """Return the error for a complaint about one cell."""
        return fault(f"{self.place(row)}, column {column.label}", complaint)

    def numbers(self, column: Column) -> Floats:
        """Return a column's numbers, and refuse a cell that is missing or not finite."""
        bad = np.flatnonzero(~np.isfinite(column.values))
        if not bad.size:
            return column.values
        cell = column.cells[bad[0]]
        cause = (
            "the value is missing"
            if cells.is_blank(cell)
            else f"{quote(cell)} is not a finite number"
        )
        raise self.fault(column, bad[0], f"{cause}; put the measured number there")

    def check_decimal_marks(self, columns: list[Column]) -> None:
        """Refuse a cell such as 1,234 if both decimal marks are in use, which makes it unclear."""
        if not all(any(mark in column.text for column in columns) for mark in ".,"):
            return
        usual = cells.decimal_mark(chain.from_iterable(column.cells for column in columns))
        for column in columns:
            for row, cell in enumerate(column.cells):
                if cells.doubtful_mark(cell) not in (None, usual):
                    raise self.fault(
                        column,
                        row,
                        f"the mark in {quote(cell)} may separate decimals or thousands; "
                        "use one decimal mark throughout, and none for thousands",
                    )


def numbers_the_rows(column: Column, following: Column) -> bool:
    """Say whether a column is a row number, rather than the times of a curve.

    It must hold non-negative integers, and the `following` column must not look like a purity: that
    column rises throughout, or has a value above 2.
    """
    values = column.values
    if not (np.isfinite(values).all() and (values >= 0).all() and (values % 1 == 0).all()):
        return False
    after = following.values[np.argsort(values, kind="stable")]
    return bool((after > 2).any() or (after[1:] > after[:-1]).all())
