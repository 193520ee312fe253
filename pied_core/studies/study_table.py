"""The base class of a study's outcome: a table with one tidy row for each thing compared."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pied_core.files import write_output
from pied_core.model.output import Output
from pied_core.model.record import Record
from pied_core.model.setup import registers_name
from pied_core.text import as_csv, listed


class Chart(NamedTuple):
    """What the figure of a study shows.

    Attributes:
        title: The title of the figure.
        labels: The label of each row.
        columns: For each panel, the key of the records that it draws and the label of its axis.
    """

    title: str
    labels: list[str]
    columns: dict[str, str]


class StudyTable(Output):
    """A table that can also be saved as CSV, given to pandas, or drawn."""

    @abstractmethod
    def _rows(self) -> Sequence[Record]: ...

    @abstractmethod
    def _chart(self) -> Chart: ...

    def to_records(self) -> list[dict[str, object]]:
        """Return one flat dict for each row, with the columns of `save_csv`, for a DataFrame."""
        return [_flattened(row.model_dump()) for row in self._rows()]

    def save_csv(self, path: str | Path) -> None:
        """Write the table as CSV.

        Args:
            path: The file to write, or "-" for standard output.
        """
        records = self.to_records()
        header = list(records[0]) if records else []
        write_output(path, as_csv(header, (record.values() for record in records)))


def chart_of(table: StudyTable) -> Chart:
    """Return what the figure of a study shows."""
    return table._chart()


def cell(value: object, style: str = "") -> str:
    """Format a value for a printed table, in which a value that is not known is left empty."""
    return "" if value is None else format(value, style)


def _flattened(row: dict[str, object]) -> dict[str, object]:
    """Return a row with a single number or text in each column."""
    flat: dict[str, object] = {}
    for key, value in row.items():
        if key == "price":
            money = value if isinstance(value, dict) else {}
            flat |= {"price": money.get("amount"), "price_unit": money.get("unit")}
        elif isinstance(value, dict):
            flat |= {f"{key}_{name}": part for name, part in _flattened(value).items()}
        elif key == "dimensions" and isinstance(value, tuple):
            flat[key] = registers_name(value).replace("×", "x")
        else:
            # "2, 3" stays text in a spreadsheet, where "2,3" could become a decimal number.
            flat[key] = listed(value) if isinstance(value, list | tuple) else value
    return flat
