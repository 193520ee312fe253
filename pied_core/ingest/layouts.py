"""Deciding, once for each table, whether it is a curve or counts, and how it is laid out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import is_missing, number_in, text_of
from pied_core.ingest.formats.faults import listing
from pied_core.ingest.formats.json_text import is_printed_dict
from pied_core.ingest.formats.python_values import is_scalar
from pied_core.ingest.formats.tables import Column, Table
from pied_core.ingest.outcomes import by_position, is_histogram, label_in_cell, label_of
from pied_core.ingest.schema import AMOUNTS, HOLDERS, PURITIES, Role, outcome_named, role_of, words

SAMPLE = 200
"""The number of a table's first rows that are examined to decide its layout."""
SUM_TOLERANCE = 0.01
"""How far from 1 the sum of rounded probabilities may be. A lost outcome usually costs more."""
MOST_BITS = 24
"""The most bits that any protocol measures. A longer list of bits must be a list of shots."""


class Layout(Enum):
    """How a table holds its measurements."""

    CURVE = auto()  # It names times and purities.
    UNCLEAR = auto()  # It may be a curve, and is read as one if its file holds nothing better.
    WIDE = auto()  # A row for each circuit, and a column for each outcome.
    BY_TIME = auto()  # A row for each outcome, and a column for each circuit.
    LONG = auto()  # A row for each outcome of each circuit, or for each shot.
    NESTED = auto()  # A row for each circuit, with all its counts in one cell.


class Decision(NamedTuple):
    """The layout that was found for a table, and why.

    Attributes:
        reason: Words that can follow "because" in a message. Empty if the layout is UNCLEAR.
        outcomes: The columns that hold the outcomes. In a WIDE table each is paired with its
            outcome's label, and in other tables with the column's name.
        amount: In a long table, the column of counts or probabilities. None if a row is one shot.
        is_named: Whether the names of the columns decided, and not their values.
    """

    layout: Layout
    reason: str
    outcomes: Sequence[tuple[str, Column]] = ()
    amount: Column | None = None
    is_named: bool = True


@dataclass(frozen=True)
class Choices:
    """The user's options for reading a data file: --column, --register, --bits and --encoding."""

    columns: Mapping[str, str] = field(default_factory=dict)
    register: str | None = None
    bits: Sequence[int] | None = None
    encoding: str | None = None

    def role_of(self, name: str) -> Role:
        """Return what a column or key of this name holds. The user's options take priority."""
        role, time = role_of(name), self.columns.get("t")
        if time is not None and (name == time or role is Role.TIME):
            return Role.TIME if name == time else Role.UNKNOWN
        return Role.REGISTER if name == self.register else role


def decide(table: Table, choices: Choices, holder: Role) -> Decision:
    """Return the layout of a table. The first rule that applies decides.

    Args:
        table: The table.
        choices: The user's --column and --register options.
        holder: The role of the key above the table, or `Role.SOURCE` if it is a whole file.
    """
    if "purity" in choices.columns:
        return Decision(Layout.CURVE, "--column names a purity")
    columns, unclear = _Columns(table, choices), Decision(Layout.UNCLEAR, "")
    # Metadata is full of rows of small numbers with no names, such as lists of couplers.
    if holder is not Role.SOURCE and not any(column.name for column in table.columns):
        return unclear
    wide = _wide(columns, holder in AMOUNTS)
    found = _curve(columns, wide) or _nested(columns, wide) or _by_time(table)
    return found or _outcome_list(table) or wide or _long(columns) or unclear


def is_nested(cell: object) -> bool:
    """Say whether a cell holds a list, a dict or a printed dict, and not a single value."""
    return not is_scalar(cell) or is_printed_dict(cell)


def are_outcomes(histograms: Sequence[Mapping[Any, Any]]) -> bool:
    """Say whether columns or keys named 0, 1… are measurement outcomes, not batches of purities.

    Probabilities add up to 1 or 100%, and counts are whole numbers; purities do neither. The
    majority decides, so that one damaged row is reported and not taken for a purity.
    """
    sample = histograms[:SAMPLE]
    labels = {label_of(key) or "?" for each in sample for key in each}
    # The outcome 0 dominates at t = 0, while batches are usually numbered from 1.
    has_zero = any(not label.strip("0x ") for label in labels)
    if not (has_zero or (labels and all(re.fullmatch("[01 ]{2,}|0x.*", k) for k in labels))):
        return False
    rows = [[number_in(n) or 0 for n in each.values() if not is_missing(n)] for each in sample]
    totals = [sum(row) for row in rows]
    misses = (median(abs(total / whole - 1) for total in totals) for whole in (1, 100))
    if (max(map(len, rows)) > 1 or len(rows) == 1) and min(misses) < SUM_TOLERANCE:
        return True
    whole = [all(weight % 1 == 0 for weight in row) for row in rows]
    return median(totals) > 2 and 2 * sum(whole) > len(whole)


def is_outcome_list(rows: Sequence[Sequence[object]]) -> bool:
    """Say whether rows such as "011,8" each hold a different bit string and its count."""
    labels = [label_in_cell(row[0]) or "?" for row in rows]
    if not all(len(row) == 2 and (number_in(row[1]) or 0.0).is_integer() for row in rows):
        return False
    widths = {len(label) for label in labels if not label.startswith("0x")}
    are_bits = all(label.startswith("0x") or not label.strip("01 ") for label in labels)
    # Two rows may as well be two outcomes above their counts.
    beside = text_of(rows[0][1])
    is_wide = len(rows) == 2 and not beside.strip("01") and widths == {len(beside)}
    return are_bits and len(widths) < 2 and len(set(labels)) == len(rows) and not is_wide


def has_a_column_for_each_time(heads: Sequence[str], first_cells: Sequence[object]) -> bool:
    """Say whether a table has times or files across its top, and outcomes down its side."""
    if len(heads) < 4 or (heads[0] and role_of(heads[0]) is not Role.OUTCOME):
        return False
    are_times = all(number_in(head) is not None or ".qasm" in head for head in heads[1:])
    # Whole numbers across the top are outcomes, unless the first column is named as those.
    are_labels = not heads[0] and all(map(label_of, heads[1:]))
    return are_times and not are_labels and all(map(label_in_cell, first_cells[:SAMPLE]))


class _Columns:
    """The columns of a table, by their roles."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self.rows = len(table.rows)
        self.roles = {column: choices.role_of(column.name) for column in table.columns}

    def of(self, *roles: Role) -> list[Column]:
        return [column for column, role in self.roles.items() if role in roles]

    def amounts(self) -> list[Column]:
        """Return the columns that could hold the count or probability of a row's outcome."""
        values = [c for c in self.of(Role.VAGUE_PURITY) if words(c.name)[:1] == ["value"]]
        kinds = (self.of(Role.COUNTS), self.of(Role.PROBABILITIES), self.of(Role.AMOUNT) + values)
        return next(filter(None, ([c for c in kind if c.is_numeric] for kind in kinds)), [])

    def has_one_row_a_time(self) -> bool:
        """Say whether there are times, and none of them repeats within a batch."""
        batches = [map(str, column.cells) for column in self.of(Role.BATCH)]
        index = [column for column in self.roles if column.is_index and not column.is_counter]
        rows_of_batch = list(zip(*batches, strict=True)) or [()] * self.rows
        return any(
            len(set(zip(column.values.tolist(), rows_of_batch, strict=True))) == self.rows
            for column in self.of(Role.TIME) or self.of(Role.VAGUE_TIME) or index
        )


def _curve(columns: _Columns, wide: Decision | None) -> Decision | None:
    """Recognise a column of purities with one row for each time."""
    # Beside columns 0 and 1, a purity could not be told from the batches that they might be.
    if (wide and not wide.is_named) or not columns.has_one_row_a_time():
        return None
    for column in columns.of(*PURITIES):
        is_plain = columns.roles[column] is Role.PURITY
        if column.is_numeric and (is_plain or not (column.values > 2).any()):
            return Decision(Layout.CURVE, f"{column.label} is the name of a purity")
    # Beside a single P(0), one column of unknown name is a purity if it is highest at t = 0.
    others = [c for c in columns.of(Role.UNKNOWN) if c.name and c.is_numeric and not c.is_counter]
    if wide and len(wide.outcomes) == len(others) == 1 and columns.of(Role.TIME):
        first = others[0].values[np.argmin(columns.of(Role.TIME)[-1].values)]
        if max(np.median(others[0].values), 0.2) < first < 1.5:
            return Decision(Layout.CURVE, f"{others[0].label} starts high and falls, as a purity")
    return None


def _nested(columns: _Columns, wide: Decision | None) -> Decision | None:
    """Recognise a column whose cells each hold all the counts or shots of a circuit."""
    # Beside a row's own counts, a list under "outcome" is a tuple of bits and not a list of shots.
    is_flat = columns.amounts() or (wide and not wide.is_named)
    named = columns.of(*(AMOUNTS if is_flat else HOLDERS))
    unnamed = [] if wide or columns.of(Role.OUTCOME) else columns.of(Role.UNKNOWN)
    found = [column for column in named if any(map(is_nested, column.cells[:3]))]
    found += [c for c in unnamed if all(map(is_histogram, c.cells)) and are_outcomes(c.cells)]
    return Decision(Layout.NESTED, f"{found[0].label} holds counts") if found else None


def _by_time(table: Table) -> Decision | None:
    columns = sorted(table.columns, key=lambda column: not column.is_index)
    heads = ["" if column.is_index else column.name for column in columns]
    if columns and has_a_column_for_each_time(heads, columns[0].cells):
        return Decision(Layout.BY_TIME, "its first column holds outcomes", [("", columns[0])])
    return None


def _outcome_list(table: Table) -> Decision | None:
    """Recognise two columns with no header, or with that of a pandas Series."""
    names = [column.name.lower() for column in table.columns]
    if len(names) != 2 or names[0] or names[1] not in ("", "0", "count", "counts"):
        return None
    outcomes, amount = table.columns
    rows = list(zip(outcomes.cells, amount.cells, strict=True))
    if outcomes.text and amount.is_numeric and is_outcome_list(rows):
        return Decision(Layout.LONG, "its first column holds bit strings", [("", outcomes)], amount)
    return None


def _wide(columns: _Columns, is_counts: bool) -> Decision | None:
    def rows(outcomes: list[tuple[str, Column]]) -> list[dict[str, object]]:
        sample = range(min(columns.rows, SAMPLE))
        return [{label: column.cells[row] for label, column in outcomes} for row in sample]

    width = len(columns.roles)
    if width > 1 and width.bit_count() == 1 and not any(column.name for column in columns.roles):
        outcomes = list(zip(by_position(range(width)), columns.roles, strict=True))
        totals = sum(np.nan_to_num(column.values) for column in columns.roles)
        if np.ptp(totals) < SUM_TOLERANCE and are_outcomes(rows(outcomes)):
            return Decision(Layout.WIDE, "its rows all have the same sum", outcomes, is_named=False)
    for roles in ((Role.COUNT_OF, Role.NUMBER), (Role.PROBABILITY_OF,)):
        outcomes = [(label, c) for c in columns.of(*roles) if (label := outcome_named(c.name))]
        named = [column for _, column in outcomes if columns.roles[column] is not Role.NUMBER]
        if named or (outcomes and is_counts):
            return Decision(Layout.WIDE, "its columns are named after outcomes", outcomes)
        # A damaged name, as in "t,#N/A,1", still leaves rows that add up to 1.
        unnamed = [("0", column) for column in columns.of(Role.UNKNOWN) if len(outcomes) == 1]
        if outcomes and any(are_outcomes(rows(outcomes + extra)) for extra in ([], unnamed[:1])):
            reason = "its values are whole numbers or add up to 1"
            return Decision(Layout.WIDE, reason, outcomes, is_named=False)
    return None


def _long(columns: _Columns) -> Decision | None:
    """Recognise a row for each outcome with its count, or else a row for each shot."""
    named = list(filter(_holds_labels, columns.of(Role.OUTCOME)))
    found = named or list(filter(_holds_labels, columns.of(Role.REGISTER)))
    # With no other amount, a column "shots" counts the row's own outcome.
    amounts = columns.amounts() or columns.of(Role.SHOTS)
    has_times = bool(columns.of(Role.TIME))
    is_list = columns.rows > MOST_BITS or len(columns.roles) == 1
    is_shots = not columns.has_one_row_a_time() if has_times else is_list
    if is_shots and not (found or has_times or amounts):
        # Cirq names the columns of `result.data` after the user's own measurement keys.
        others = [c for c in columns.roles if not c.is_index and not c.is_counter]
        if len(others) == 1 or all(np.isin(c.values, (0, 1)).all() for c in others):
            found = list(filter(_holds_labels, others))
    if not found or not (amounts or is_shots):
        return None
    found = [_only(named, "outcome")] if named else found
    outcomes = [(column.name or f"bit_{column.position}", column) for column in found]
    amount = _only(amounts, "count") if amounts else None
    return Decision(Layout.LONG, f"{found[0].label} holds outcomes", outcomes, amount)


def _holds_labels(column: Column) -> bool:
    sample = column.cells[:20]
    return 2 * sum(label_in_cell(cell) is not None for cell in sample) > len(sample)


def _only(columns: list[Column], what: str) -> Column:
    """Return the only column, or of several the one named `what`. Raise an error if none is."""
    plainest = [column for column in columns if column.name.lower() == what]
    if columns[1:] and not plainest:
        labels = listing(column.label for column in columns)
        raise InputError(f"any of {labels} could be the {what}; keep one.")
    return (plainest or columns)[0]
