"""The form to which every kind of file is brought: named columns of unparsed cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.ingest.formats.cells import (
    count_numbers,
    decimal_mark,
    doubtful_mark,
    is_blank,
    number_in,
)
from pied_core.ingest.formats.messages import quote
from pied_core.readers.declarations import Declaration
from pied_core.readers.names import Kind, kind_of


@dataclass(eq=False)
class Column:
    name: str
    position: int
    cells: Sequence[Any]

    @property
    def label(self) -> str:
        return quote(self.name) if self.name else str(self.position)

    @property
    def kind(self) -> Kind:
        return kind_of(self.name)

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
        return np.array([number_in(cell) for cell in self.cells], dtype=float)

    @cached_property
    def text(self) -> str:
        return "".join(cell for cell in self.cells if isinstance(cell, str))

    @cached_property
    def is_numeric(self) -> bool:
        sample = self.cells[:100]
        return 2 * count_numbers(sample) >= len(sample)

    @property
    def is_empty(self) -> bool:
        return all(is_blank(cell) or math.isnan(number_in(cell) or 0) for cell in self.cells)

    @property
    def is_counter(self) -> bool:
        """Whether it numbers the rows from 0 or 1, in any order."""
        ordered = np.sort(self.values)
        return ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


@dataclass
class Table:
    """`rows` holds the number of each row as its user would count it, in `unit`s such as lines.

    A `flaw` is reported only if the table proves to be the curve: a file may hold other tables.
    """

    columns: list[Column]
    rows: Sequence[int]
    unit: str
    title: str = ""
    flaw: str = ""
    declarations: list[Declaration] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.rows[row]}"

    def fault(self, column: Column, row: int, complaint: str) -> InputError:
        return InputError(f"{self.place(row)}, column {column.label}: {complaint}.")

    def numbers(self, column: Column) -> Floats:
        """The column's values, all of them finite."""
        bad = np.flatnonzero(~np.isfinite(column.values))
        if not bad.size:
            return column.values
        cell = column.cells[bad[0]]
        cause = (
            "the value is missing" if is_blank(cell) else f"{quote(cell)} is not a finite number"
        )
        raise self.fault(column, bad[0], f"{cause}; put the measured number there")

    def check_decimal_marks(self, columns: list[Column]) -> None:
        """Where both marks are in use, 1,234 may be about one or about a thousand."""
        if not all(any(mark in column.text for column in columns) for mark in ".,"):
            return
        usual = decimal_mark(chain.from_iterable(column.cells for column in columns))
        for column in columns:
            for row, cell in enumerate(column.cells):
                if doubtful_mark(cell) not in (None, usual):
                    raise self.fault(
                        column,
                        row,
                        f"the mark in {quote(cell)} may set off decimals or thousands; "
                        "use one decimal mark throughout, and none for thousands",
                    )


def columns_of(names: Sequence[str], cells: Sequence[Sequence[Any]]) -> list[Column]:
    pairs = enumerate(zip(names, cells, strict=True), start=1)
    return [Column(name, position, column) for position, (name, column) in pairs]


def is_index(column: Column, following: Column) -> bool:
    """Whole numbers may be times too; they are an index if what follows is no purity."""
    values = column.values
    if not (np.isfinite(values).all() and (values >= 0).all() and (values % 1 == 0).all()):
        return False
    times = following.values[np.argsort(values, kind="stable")]
    return bool((times > 2).any() or (times[1:] > times[:-1]).all())
