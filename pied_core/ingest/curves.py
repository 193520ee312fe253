"""Reading a purity curve from the table that holds it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.ingest.batches import distinct_batches, rows_by_batch
from pied_core.ingest.curve_columns import CurveColumns, choose_columns, find_columns
from pied_core.ingest.declarations import Declaration, settle
from pied_core.ingest.formats import faults
from pied_core.ingest.formats.cells import is_missing, text_of
from pied_core.ingest.formats.faults import check_count, listing, quote, within
from pied_core.ingest.formats.tables import Column, Table
from pied_core.ingest.layouts import Choices
from pied_core.ingest.schema import Role, is_percentage, role_of, setting_named, words

MAX_PURITY = 10
"""Mitigation can push a purity past 1, but a value past this is a count or a percentage."""


@dataclass(frozen=True)
class CurveFile:
    """A purity curve, as it was read.

    Attributes:
        declared: What the file says about the experiment, by the keys of `SETTING_NAMES`.
        notices: What was assumed or left out.
    """

    curve: Curve
    declared: Mapping[str, Any]
    notices: tuple[str, ...] = ()


def curve_in(
    tables: list[Table], choices: Choices, notes: list[Declaration], notices: list[str]
) -> CurveFile:
    """Return a file's purity curve, from the table whose column names best fit a curve.

    Args:
        tables: The file's tables.
        choices: The columns that the user chose.
        notes: What the file declares outside its tables.
        notices: What was assumed or skipped in reading the file.
    """
    try:
        table = _best_table(tables, choices.columns)
        columns = choose_columns(table, choices.columns)
    except InputError as error:
        # A wrong code page or a skipped array may be why nothing was recognised.
        raise InputError(" ".join([str(error), *notices[:1]])) from None
    declared = settle([*table.settings, *notes, *_declared_by_columns(table, columns)], notices)
    curve = _assemble(table, columns, declared.pop("batches", None), choices.columns)
    notices = [*notices, *table.notices, *_remarks(table, columns)]
    return CurveFile(curve, declared, tuple(dict.fromkeys(notices)))


def _best_table(tables: list[Table], requested: Mapping[str, str]) -> Table:
    def merit(table: Table) -> tuple[bool, bool, bool]:
        roles = {role_of(column.name) for column in table.columns}
        has_requested = all(find_columns(table, wanted) for wanted in requested.values())
        return has_requested, Role.TIME in roles, bool(roles & {Role.PURITY, Role.ONE_BATCH})

    if not tables:
        raise InputError("it holds no table of numbers; give times and purities, or counts.")
    most = max(map(merit, tables))
    best, *others = (table for table in tables if merit(table) == most)
    if others:
        titles = listing(table.title or "the top level" for table in (best, *others))
        raise InputError(
            f"any of {titles} could be the curve; save the one to analyse in a file of its own."
        )
    if best.flaw:
        raise InputError(best.flaw)
    check_count(len(best.rows), faults.MAX_ROWS, "rows")
    check_count(len(best.columns), faults.MAX_COLUMNS, "columns")
    return best


def _assemble(
    table: Table, columns: CurveColumns, batches: int | None, requested: Mapping[str, str]
) -> Curve:
    """Build the curve from the chosen columns. `batches` is how many the file says it has."""
    times = table.numbers(columns.t)
    purities = [_purities(table, column) for column in columns.purities]
    errors = _errors(table, columns)
    table.check_decimal_marks([column for column in columns.used if column is not columns.batch])
    labels = _batch_labels(table, columns.batch, times, "batch" in requested)
    fix = "mark repeats in a column and give --column batch=NAME"
    rows = rows_by_batch(times.tolist(), labels, table.place, "purity", fix)
    # The batches are either several columns of purities, or groups of rows, or both.
    names = [f"column {column.position}" if purities[1:] else "" for column in columns.purities]
    measured = {
        within(name, label): (values[order], label)
        for name, values in zip(names, purities, strict=True)
        for label, order in rows.items()
    }
    stated = np.zeros(len(times)) if errors is None else errors
    contents = {
        k: np.append(v, stated[rows[label]]).tobytes() for k, (v, label) in measured.items()
    }
    kept = distinct_batches(contents, table.notices)
    orders = np.array([rows[label] for label in dict.fromkeys(measured[k][1] for k in kept)])
    if errors is not None and columns.error:
        # Each batch has its own error here, and the curve needs the error of their mean.
        errors = np.hypot.reduce(errors[orders], axis=0) / len(orders)
        if role_of(columns.error.name) is Role.DEVIATION and "error" not in requested:
            errors = _from_deviation(table, columns.error, errors, len(kept), batches)
    return Curve(times[orders[0]], [measured[label][0] for label in kept], errors)


def _batch_labels(table: Table, column: Column | None, times: Floats, is_chosen: bool) -> list[str]:
    labels = [text_of(cell).removesuffix(".0") for cell in column.cells] if column else []
    if column and (is_chosen or len(np.unique(times)) < len(times)):
        for row in (row for row, cell in enumerate(column.cells) if is_missing(cell)):
            raise table.fault(column, row, "the batch is missing; name it in every row")
        return labels
    if column and len(set(labels)) > 1:
        table.notices.append(f"No time repeats, so column {column.label} was ignored.")
    return [""] * len(times)


def _purities(table: Table, column: Column) -> Floats:
    values = _as_fraction(table, column)
    for row in np.flatnonzero(np.abs(values) > MAX_PURITY)[:1]:
        raise table.fault(
            column,
            row,
            f"{quote(column.cells[row])} is far from a purity's range of 0 to 1; fix it, "
            "put (%) in the header of percentages, or pick another with --column purity=NAME",
        )
    return values


def _errors(table: Table, columns: CurveColumns) -> Floats | None:
    if (column := columns.error) is None:
        return None
    if all(map(is_missing, column.cells)):
        table.notices.append(f"Column {column.label} holds no values and was ignored.")
        return None
    values = _as_fraction(table, column)
    if is_percentage(column.name) != is_percentage(columns.purities[0].name):
        raise InputError(
            f"only one of {column.label} and {columns.purities[0].label} is in percent, "
            "so the error's scale is unclear; give both in the same unit."
        )
    for row in np.flatnonzero((values < 0) | (values > MAX_PURITY))[:1]:
        complaint = f"{quote(column.cells[row])} cannot be the error of a purity; fix it"
        raise table.fault(column, row, complaint)
    return values


def _as_fraction(table: Table, column: Column) -> Floats:
    values = table.numbers(column)
    # A cell with its own percent sign, or one that a spreadsheet only shows so, is a fraction.
    exceeds_one = any((c.values > 2).any() for c in table.columns if is_percentage(c.name))
    if is_percentage(column.name) and "%" not in column.text and exceeds_one:
        table.notices.append(f"Column {column.label} was read as percentages.")
        return values / 100
    return values


def _from_deviation(
    table: Table, column: Column, deviation: Floats, present: int, declared: int | None
) -> Floats | None:
    """Return the standard error of a mean over B batches: their standard deviation over √B."""
    what = f"Column {column.label} is a standard deviation, not a standard error"
    if present > 1:
        table.notices.append(f"{what}; the spread of the file's own batches is used instead.")
        return None
    if declared:
        table.notices.append(f"{what}; it was divided by √{declared}, for {declared} batches.")
        return deviation / math.sqrt(declared)
    table.notices.append(
        f"{what}; it was used whole, which may leave more numbers undecided "
        "(neither prime nor composite) than the smaller standard error would. "
        "Declare the number of batches, as in '# batches: 3', for tighter errors."
    )
    return deviation


def _declared_by_columns(table: Table, columns: CurveColumns) -> Iterator[Declaration]:
    """Take a column such as "shots" that repeats one value as a setting of the whole file."""
    for column in table.columns:
        key = setting_named(column.name)
        if key is None or column in columns.used:
            continue
        values = list(dict.fromkeys(filter(None, map(text_of, column.cells))))
        if len(values) == 1 or key in ("dimension", "omega", "protocol"):
            yield from ((key, value) for value in values[:2])
        elif values:
            table.notices.append(f"Column {column.label} varies and was ignored.")


def _remarks(table: Table, columns: CurveColumns) -> Iterator[str]:
    # The mitigated purity in PIED's own output is computed again from the raw one.
    unused = [
        column.label
        for column in table.columns
        if column not in columns.used and column.is_numeric and column.name != "mitigated"
        if not (
            setting_named(column.name) or column.is_counter or role_of(column.name) is Role.INDEX
        )
    ]
    if unused:
        yield f"Columns of numbers that were not used: {listing(unused)}."
    if {"ms", "us", "μs", "ns", "ps"} & set(words(columns.t.name)):
        yield f"The times in {columns.t.label} were not converted; ω must be in the inverse unit."
