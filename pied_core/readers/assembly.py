"""From a table whose columns have their roles to a curve."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.arrays import Floats, Integers
from pied_core.errors import InputError
from pied_core.ingest.formats.cells import number_in, text_of
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_PURITY
from pied_core.readers.names import Kind, is_percentage
from pied_core.readers.roles import Roles
from pied_core.readers.table import Column, Table


def assemble(table: Table, roles: Roles, batches: int | None, requested: set[str]) -> Curve:
    """`batches` is the number that the file declares, and `requested` the roles a user named."""
    times = table.numbers(roles.t)
    purities = np.array([_purities(table, column) for column in roles.purities])
    errors = _errors(table, roles)
    table.check_decimal_marks([column for column in roles.columns if column is not roles.batch])
    if roles.batch and "batch" not in requested and len(np.unique(times)) == len(times):
        if len(set(map(text_of, roles.batch.cells))) > 1:
            table.notices.append(f"No time repeats, so column {roles.batch.label} was ignored.")
        roles = replace(roles, batch=None)
    order = _rows_by_batch(table, roles, times)
    measured = purities[:, order].reshape(-1, order.shape[1])
    if errors is None or roles.error is None:
        return Curve(times[order[0]], measured)
    # Each batch has its own error here, and the curve needs that of their mean.
    errors = np.hypot.reduce(errors[order], axis=0) / len(order)
    if roles.error.kind is Kind.DEVIATION and "error" not in requested:
        errors = _from_deviation(table, roles.error, errors, len(measured), batches)
    return Curve(times[order[0]], measured, errors)


def _purities(table: Table, column: Column) -> Floats:
    values = _as_fraction(table, column)
    for row in np.flatnonzero(np.abs(values) > MAX_PURITY)[:1]:
        raise table.fault(
            column,
            row,
            f"{quote(column.cells[row])} is far from a purity's range of 0 to 1; mend it, "
            "put (%) in the header of percentages, or pick another with --column purity=NAME",
        )
    return values


def _errors(table: Table, roles: Roles) -> Floats | None:
    column = roles.error
    if column is None:
        return None
    if column.is_empty:
        table.notices.append(f"Column {column.label} holds no values and was ignored.")
        return None
    values = _as_fraction(table, column)
    if is_percentage(column.name) != is_percentage(roles.purities[0].name):
        raise InputError(
            f"only one of {column.label} and {roles.purities[0].label} is in percent, "
            "so the error's scale is unclear; give both in the same unit."
        )
    for row in np.flatnonzero((values < 0) | (values > MAX_PURITY))[:1]:
        raise table.fault(
            column, row, f"{quote(column.cells[row])} cannot be the error of a purity; mend it"
        )
    return values


def _as_fraction(table: Table, column: Column) -> Floats:
    values = table.numbers(column)
    # A cell with its own percent sign, or one that a spreadsheet only shows so, is a fraction.
    if is_percentage(column.name) and "%" not in column.text and _exceeds_one(table):
        table.notices.append(f"Column {column.label} was read as percentages.")
        return values / 100
    return values


def _exceeds_one(table: Table) -> bool:
    return any((column.values > 2).any() for column in table.columns if is_percentage(column.name))


def _from_deviation(
    table: Table, column: Column, deviation: Floats, present: int, declared: int | None
) -> Floats | None:
    """The standard error of a mean over B batches is their standard deviation over √B."""
    what = f"Column {column.label} is a standard deviation, not a standard error"
    if present > 1:
        table.notices.append(f"{what}; the spread of the file's own batches is used instead.")
        return None
    if declared:
        table.notices.append(f"{what}; it was divided by √{declared}, for {declared} batches.")
        return deviation / math.sqrt(declared)
    table.notices.append(
        f"{what}; it was used whole, which errs towards undecided. "
        "Declare the number of batches, as in '# batches: 3', for tighter errors."
    )
    return deviation


def _rows_by_batch(table: Table, roles: Roles, times: Floats) -> Integers:
    """The row that holds each time of each batch."""
    groups = _groups(table, roles.batch) if roles.batch else {"": list(range(len(times)))}
    ordered = {
        label: np.array(rows)[np.argsort(times[rows], kind="stable")]
        for label, rows in groups.items()
    }
    fullest = max(ordered, key=lambda label: len(ordered[label]))
    for label, rows in ordered.items():
        for at in np.flatnonzero(times[rows[1:]] == times[rows[:-1]])[:1]:
            where, fix = (
                (f" in batch {quote(label)}", "give each time once in a batch")
                if roles.batch
                else ("", "remove one, or mark repeats in a column and give --column batch=NAME")
            )
            raise InputError(
                f"{table.place(rows[at + 1])} repeats the time {times[rows[at]]:.10g} of "
                f"{table.place(rows[at])}{where}; {fix}."
            )
    for label, rows in ordered.items():
        lacking = ordered[fullest][~np.isin(times[ordered[fullest]], times[rows])]
        for row in lacking[:1]:
            raise InputError(
                f"{table.place(row)}: batch {quote(fullest)} has the time {times[row]:.10g}, "
                f"but batch {quote(label)} does not; give every batch the same times."
            )
    return np.array(list(ordered.values()))


def _groups(table: Table, column: Column) -> dict[str, list[int]]:
    """In the order of their labels, so that files with shuffled rows pair up alike."""
    groups = defaultdict(list)
    for row, label in enumerate(map(text_of, column.cells)):
        if label.lower() in ("", "nan"):
            raise table.fault(column, row, "the batch is missing; name it in every row")
        groups[label.removesuffix(".0")].append(row)
    return {label: groups[label] for label in sorted(groups, key=_label_order)}


def _label_order(label: str) -> tuple[float, int, str]:
    return number_in(label) or 0, len(label), label
