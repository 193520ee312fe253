"""Reading a table of counts, in the layout that was decided for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import is_blank, text_of
from pied_core.ingest.formats.faults import fault, listing, quote
from pied_core.ingest.formats.tables import Column, Table
from pied_core.ingest.layouts import SUM_TOLERANCE, Choices, Decision, Layout
from pied_core.ingest.outcomes import label_in_cell
from pied_core.ingest.reading import Reading, weights_of
from pied_core.ingest.schema import Role, role_of
from pied_core.ingest.shot_lists import group_registers, is_set, unapplied

FEWEST_LISTED_SHOTS = 10
"""The fewest entries for which a list of outcomes is trusted to be the shots of a circuit."""
Described = Iterator[tuple[Reading, dict[str, Any]]]
"""Each circuit's outcomes, and its row's other cells by column name ("" for an index column)."""


def readings_in_table(table: Table, decision: Decision, choices: Choices) -> Described:
    """Read the circuits of a table whose layout is WIDE, BY_TIME or LONG."""
    if table.flaw:
        raise InputError(table.flaw)
    names = Counter(c.name for c in table.columns if role_of(c.name) is not Role.UNKNOWN)
    for name in (name for name, count in names.items() if count > 1 and name != "index"):
        raise InputError(f"two columns are named {quote(name)}; keep one.")
    for column in table.columns:
        if role_of(column.name) is Role.CORRECTION and any(map(is_set, column.cells)):
            raise fault("", unapplied(column.name))
    used = {column for _, column in decision.outcomes} | {decision.amount}
    others = [column for column in table.columns if column not in used]
    if decision.layout is Layout.WIDE:
        return _wide(table, decision, others)
    if decision.layout is Layout.LONG:
        return _long(table, decision, others, choices)
    labels = [label_in_cell(cell) for cell in decision.outcomes[0][1].cells]
    weights = (weights_of(zip(labels, column.cells, strict=True), "") for column in others)
    return ((Reading(f"column {c.label}", next(weights)), {"": c.name}) for c in others)


def cells_of(columns: Sequence[Column], row: int) -> dict[str, Any]:
    """Return a row's cells by column name. Of several unnamed columns, only the first is kept."""
    return {"" if c.is_index else c.name: c.cells[row] for c in reversed(columns)}


def _wide(table: Table, decision: Decision, others: list[Column]) -> Described:
    totals = sum(np.nan_to_num(column.values) for _, column in decision.outcomes)
    for column in others if decision.outcomes[1:] or not decision.is_named else ():
        if np.ptp(totals + np.nan_to_num(column.values)) < SUM_TOLERANCE < np.ptp(totals):
            raise InputError(
                f"with the column {quote(column.name)}, every row has the same sum, but its name "
                "is not an outcome; head it with its bits, or remove it."
            )
    is_probability = role_of(decision.outcomes[0][1].name) is Role.PROBABILITY_OF
    for row in range(len(table.rows)):
        place = table.place(row)
        weights = weights_of(((label, c.cells[row]) for label, c in decision.outcomes), place)
        yield Reading(place, weights, is_probability=is_probability), cells_of(others, row)


def _long(table: Table, decision: Decision, others: list[Column], choices: Choices) -> Described:
    roles = {column: choices.role_of(column.name) for column in others if not column.is_index}
    placing = {Role.TIME, Role.CIRCUIT, Role.BATCH, Role.SCALE}
    # An index numbers the circuits only if nothing else does.
    placing |= set() if Role.TIME in roles.values() else {Role.INDEX}
    keys = [c for c, role in roles.items() if role in placing and not _is_of_one_row(c, role)]
    cells = [c.values if np.isfinite(c.values).all() else list(map(text_of, c.cells)) for c in keys]
    circuits = defaultdict(list)
    for row, key in enumerate(zip(*cells, [None] * len(table.rows), strict=True)):
        circuits[key].append(row)
    labels, registers = _labels(table, dict(decision.outcomes), choices)
    others = [c for c in roles if c.name and (c in keys or roles[c] not in placing | {Role.INDEX})]
    most = 0
    for rows in circuits.values():
        reading = Reading(table.place(rows[0]), {}, registers=registers)
        if decision.amount is None:
            counts = Counter(labels[row] for row in rows)
            reading.weights, reading.listed_shots = dict(counts), len(rows)
            most = max(most, *counts.values())
        else:
            reading.weights = _listed_weights(table, decision.amount, labels, rows)
        yield reading, cells_of(others, rows[0])
    # A long table whose counts have an unknown name would pass for a list of shots.
    if 0 < most < FEWEST_LISTED_SHOTS and others:
        raise InputError("it lists outcomes but not how often each came; add a column named count.")


def _listed_weights(
    table: Table, amount: Column, labels: list[str], rows: list[int]
) -> dict[str, object]:
    weights: dict[str, object] = {}
    for row in rows:
        if is_blank(amount.cells[row]):
            raise fault(table.place(row), "the count is missing; put it there")
        if labels[row] in weights:
            raise fault(
                table.place(row),
                f"the outcome {quote(labels[row])} comes again for the time of "
                f"{table.place(rows[0])}; give it once, or mark repeats in a column named batch",
            )
        weights[labels[row]] = amount.cells[row]
    return weights


def _is_of_one_row(column: Column, role: Role) -> bool:
    """Say whether a column holds timestamps or row numbers, which do not identify a circuit."""
    if role is Role.TIME:
        return not column.is_numeric
    return 1 < len(column.cells) == len(set(map(str, column.cells))) and role is Role.INDEX


def _labels(
    table: Table, columns: dict[str, Column], choices: Choices
) -> tuple[list[str], tuple[str, ...]]:
    """Return the outcome of each row, and the names of the registers that it is made of."""
    parts: dict[str, list[str]] = {}
    for name, column in columns.items():
        labels = list(map(label_in_cell, column.cells))
        for row in (row for row, label in enumerate(labels) if label is None):
            raise table.fault(column, row, f"{quote(column.cells[row])} is not an outcome; fix it")
        parts[name] = list(map(str, labels))
    groups, chosen = group_registers(parts), choices.register or "c"
    if len(parts) > 1 and any(set(labels) - {"0", "1"} for labels in parts.values()):
        # Registers that are written as integers cannot be joined, since their widths are lost.
        if chosen not in groups:
            names = listing(map(quote, groups))
            raise InputError(f"it has the registers {names}; choose one with --register.")
        groups = {chosen: groups[chosen]}
    joined = (map("".join, zip(*map(parts.__getitem__, g), strict=True)) for g in groups.values())
    return list(map(" ".join, zip(*joined, strict=True))), tuple(groups) if len(groups) > 1 else ()
