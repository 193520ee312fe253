"""Counts that are laid out by column, turned into one record for each row."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.exchange.fields import Field, field_of
from pied_core.exchange.outcomes import label_in_cell, label_of
from pied_core.exchange.reading import SUM_TOLERANCE
from pied_core.ingest.formats.cells import count_numbers, number_in, text_of
from pied_core.ingest.formats.messages import quote
from pied_core.readers.python_values import is_scalar, listed

ROW_KEY = ""
"""The name of a table's index, which may hold times, numbers of circuits or their file names."""

_OF_ONE_OUTCOME = (Field.COUNT_OF, Field.PROBABILITY_OF)
_HOLDING = {*_OF_ONE_OUTCOME, Field.COUNTS, Field.PROBABILITIES, Field.OUTCOME, Field.REGISTER}


def records_of(names: Sequence[object], rows: Sequence[Sequence[Any]]) -> list[dict[str, Any]]:
    """The rows of a table, or its columns if it has one for each time. A curve has none."""
    heads = [text_of(name) for name in names]
    if _has_a_column_for_each_time(heads, rows):
        outcomes = [label_in_cell(row[0]) for row in rows]
        columns = list(zip(*rows, strict=True))[1:]
        return [
            {ROW_KEY: head, "counts": list(zip(outcomes, column, strict=True))}
            for head, column in zip(heads[1:], columns, strict=True)
        ]
    if Field.TIME in map(field_of, heads):
        heads = list(map(_as_outcome, heads))
    if not _HOLDING & set(map(field_of, heads)):
        return []
    seen = set()
    for head in filter(None, heads):
        if head in seen and field_of(head) is not Field.OTHER:
            raise InputError(f"two columns are named {quote(head)}; keep one.")
        seen.add(head)
    heads = [ROW_KEY if head == "Unnamed: 0" else head for head in heads]
    # Of several columns with no name, the first is the index.
    return [dict(zip(heads[::-1], row[::-1], strict=True)) for row in rows]


def require_named_outcomes(records: Sequence[Mapping[str, Any]]) -> None:
    """Refuse a column that evens out the totals of a wide table, and so must be an outcome."""

    def column(name: str) -> Floats:
        return np.nan_to_num([number_in(record[name]) or 0.0 for record in records])

    outcomes = [name for name in records[0] if field_of(name) in _OF_ONE_OUTCOME]
    if len(outcomes) < 2:
        return
    totals = np.sum([column(name) for name in outcomes], axis=0)
    for name in (name for name in records[0] if name not in outcomes):
        if np.ptp(totals + column(name)) < SUM_TOLERANCE < np.ptp(totals):
            raise InputError(
                f"the column {quote(name)} makes every row add up alike, but its name is no "
                "outcome; head it with its bits, or remove it."
            )


def _as_outcome(head: str) -> str:
    """A spreadsheet may write the outcome 10 as 10.0, or as 1.0E+01."""
    number = None if label_of(head) else number_in(head)
    return label_in_cell(number) or head


def records_in(node: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    """The rows of a mapping that holds a table, in any of the ways in which pandas writes one."""
    names, rows, index = (node.get(key, ()) for key in ("columns", "data", "index"))
    if _length(names) and _length(rows) and all(_length(row) == len(names) for row in rows):
        if _length(index) != len(rows):
            return records_of(names, rows)
        return records_of([ROW_KEY, *names], [[i, *r] for i, r in zip(index, rows, strict=True)])
    leading = next(_leading_columns(node), None)
    if leading is None:
        return None
    if isinstance(node[leading], Mapping):
        keyed = {name: cells for name, cells in node.items() if isinstance(cells, Mapping)}
        index = list(dict.fromkeys(key for cells in keyed.values() for key in cells))
        return [{ROW_KEY: key} | {name: keyed[name].get(key) for name in keyed} for key in index]
    length = len(node[leading])
    columns = {name: cells for name in node if (cells := listed(node[name])) is not None}
    for name, cells in columns.items():
        if len(cells) != length and field_of(name) in (Field.TIME, *_OF_ONE_OUTCOME):
            raise InputError(
                f"{quote(name)} holds {len(cells)} values and {quote(leading)} holds {length}; "
                "give one for each time."
            )
    columns = {name: cells for name, cells in columns.items() if len(cells) == length}
    return records_of(list(columns), list(zip(*columns.values(), strict=True)))


def _leading_columns(node: Mapping[str, Any]) -> Iterator[str]:
    """The keys whose values show that this mapping holds columns."""
    fields = {name: field_of(name) for name in node}
    placing = [name for name in node if fields[name] in (Field.TIME, Field.CIRCUIT)]
    # A long table repeats its times; a list of outcomes beside a matrix does not.
    repeating = {
        len(node[name]) for name in placing if _length(node[name]) and _repeats(node[name])
    }
    for name, value in node.items():
        if is_scalar(value) or (not isinstance(value, Mapping) and listed(value) is None):
            continue
        cells = value.values() if isinstance(value, Mapping) else value
        if not len(cells) or not all(map(is_scalar, cells)):
            continue
        if isinstance(value, Mapping):
            # Otherwise the keys number the circuits, and each value is the counts of one.
            by_time = fields[name] in _OF_ONE_OUTCOME and _are_times(list(value))
            if name in placing or by_time or fields[name] is Field.PROBABILITY_OF:
                yield name
        elif fields[name] in _OF_ONE_OUTCOME:
            if not _is_numbering(list(node)) or len(node) < len(cells):
                yield name
        elif fields[name] in (Field.OUTCOME, Field.REGISTER) and len(cells) in repeating:
            yield name


def _are_times(keys: list[object]) -> bool:
    return count_numbers(keys) == len(keys) and not all(map(label_of, keys))


def _length(value: object) -> int:
    entries = listed(value)
    return 0 if entries is None else len(entries)


def _repeats(cells: Sequence[object]) -> bool:
    return len(set(map(str, cells))) < len(cells)


def _is_numbering(names: Sequence[str]) -> bool:
    return set(names) == set(map(str, range(len(names))))


def _has_a_column_for_each_time(heads: list[str], rows: Sequence[Sequence[Any]]) -> bool:
    if len(heads) < 4 or (heads[0] and field_of(heads[0]) is not Field.OUTCOME):
        return False
    times_or_files = all(number_in(head) is not None or ".qasm" in head for head in heads[1:])
    # With a name for the outcomes, whole numbers across the top can only number the circuits.
    if not times_or_files or (not heads[0] and all(map(label_of, heads[1:]))):
        return False
    return all(label_in_cell(row[0]) for row in rows)
