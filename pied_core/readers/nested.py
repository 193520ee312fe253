"""The tables in nested lists and mappings, as JSON and NumPy files hold them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import count_numbers, text_of
from pied_core.ingest.formats.json_text import Document
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, check_count
from pied_core.readers.declarations import (
    Declaration,
    declared_by_key,
    declared_in_line,
    declared_registers,
    key_of,
)
from pied_core.readers.grid import table_from_rows
from pied_core.readers.names import Kind, kind_of
from pied_core.readers.rows import Row
from pied_core.readers.table import Table, columns_of

_SETTINGS = re.compile("meta|param|config|setting|setup|experiment|info|header|attrs|options", re.I)
_PER_POINT = {Kind.TIME, Kind.PURITY, Kind.ONE_BATCH, Kind.ERROR, Kind.DEVIATION}


def tables_in_document(document: Document) -> list[Table]:
    values, lines, comments = document
    declared = [found for comment in comments for found in declared_in_line(comment)]
    if len(values) != 1:
        return list(_listed_tables(values, lines, "line", "", declared))
    top = values[0]
    if is_own_result(top):
        # Its "basis" repeats the curve, for PIED's own use.
        top = {key: value for key, value in top.items() if key != "basis"}
        declared.append(Declaration("primes_up_to", len(top["modes"]) + 1))
    return list(tables_in(top, "", declared))


def is_own_result(node: object) -> bool:
    return isinstance(node, dict) and "schema" in node and isinstance(node.get("modes"), list)


def tables_in(node: object, title: str, declared: list[Declaration]) -> Iterator[Table]:
    """Every table at or under `node`, each with what the levels above it declare."""
    if isinstance(node, list):
        yield from _listed_tables(node, range(1, len(node) + 1), "entry", title, declared)
    elif isinstance(node, dict) and node:
        yield from _keyed_tables(node, title, declared)


def _keyed_tables(node: dict[str, Any], title: str, declared: list[Declaration]) -> Iterator[Table]:
    values = list(node.values())
    if count_numbers(node) == len(node):
        # pandas keys the rows by their index, which may be the time.
        if all(isinstance(value, dict) for value in values) and not _shares_index(values):
            records = [{"": key} | record for key, record in node.items()]
            yield from tables_in(records, title, declared)
            return
        if not any(isinstance(value, dict | list) for value in values):
            yield from _labelled(_from_series([("", [*node]), ("", values)]), title, declared)
            return
    check_count(len(node), MAX_COLUMNS, "keys in one object")
    declared = declared + _declared_in(node)
    if split := _split_series(node):
        yield from _labelled(_from_series(split), title, declared)
        return
    series = [(key, value) for key, value in node.items() if _is_series(key, value)]
    indexed = {key: value for key, value in node.items() if _is_indexed(value)}
    if indexed and not series:
        index = list(dict.fromkeys(key for column in indexed.values() for key in column))
        check_count(len(index) * len(indexed), MAX_VALUES, "values")
        series = [(name, [column.get(key) for key in index]) for name, column in indexed.items()]
        series.append(("index", index))
    if not any(kind_of(name) in _PER_POINT for name, _ in series):
        # With no times beside it, a list of lists is a table of its own.
        series = [(name, cells) for name, cells in series if not _is_matrix(_flat(cells))]
    if len(series) > 1:
        table = _from_series(series)
        table.notices += [
            f"{quote(key)} is one number, not one for each time, and was ignored."
            for key, value in node.items()
            if isinstance(value, float) and kind_of(key) in _PER_POINT - {Kind.TIME}
        ]
        yield from _labelled(table, title, declared)
    used = dict(series) if len(series) > 1 else {}
    for key, value in node.items():
        if key not in used and key_of(key) != "state":
            yield from tables_in(value, key, declared)


def _listed_tables(
    entries: list[Any], numbers: Sequence[int], unit: str, title: str, declared: list[Declaration]
) -> Iterator[Table]:
    check_count(len(entries), MAX_ROWS, "entries")
    if not entries or not isinstance(entries[0], list | dict):
        return
    shape = type(entries[0])
    for entry, number in zip(entries, numbers, strict=True):
        if not isinstance(entry, shape):
            flaw = f"{unit} {number} is {quote(entry)}, unlike the first; mend it."
            yield Table([], [], unit, title, flaw)
            return
    if shape is list:
        rows = [Row(number, entry) for entry, number in zip(entries, numbers, strict=True)]
        yield from _labelled(table_from_rows(rows, unit), title, declared)
    else:
        yield from _record_tables(entries, numbers, unit, title, declared)


def _record_tables(
    entries: list[Any], numbers: Sequence[int], unit: str, title: str, declared: list[Declaration]
) -> Iterator[Table]:
    if any(isinstance(v, list) for k, v in entries[0].items() if kind_of(k) is Kind.TIME):
        check_count(len(entries), MAX_COLUMNS, "curves")
        for entry, number in zip(entries, numbers, strict=True):
            yield from tables_in(entry, f"{unit} {number}", declared)
        return
    settings = _declared_in(entries[0])
    if settings and entries[1:] and not entries[0].keys() & entries[1].keys():
        entries, numbers, declared = entries[1:], numbers[1:], declared + settings
    names = list(dict.fromkeys(key for entry in entries for key in entry))
    check_count(len(names) * len(entries), MAX_VALUES, "values")
    table = _from_series(
        [(name, [entry.get(name) for entry in entries]) for name in names], by_point=True
    )
    table.rows, table.unit = numbers, unit
    yield from _labelled(table, title, declared)


def _labelled(table: Table, title: str, declared: list[Declaration]) -> Iterator[Table]:
    table.title = title
    table.declarations += declared
    yield table


def _declared_in(node: dict[str, Any]) -> list[Declaration]:
    declared: list[Declaration] = []
    for key, value in node.items():
        if isinstance(value, dict) and _SETTINGS.search(key):
            declared += _declared_in(value)
        elif not isinstance(value, dict | list) or key_of(key) == "state":
            declared += declared_by_key(key, value)
        else:
            declared += declared_registers(key, value)
    return declared


def _is_series(key: str, value: object) -> bool:
    if not isinstance(value, list) or key_of(key) == "state":
        return False
    return not (value and isinstance(value[0], dict))


def _is_indexed(value: object) -> bool:
    if not isinstance(value, dict) or not value:
        return False
    return count_numbers(list(value)[:20]) == min(len(value), 20) and not any(
        isinstance(cell, dict | list) for cell in value.values()
    )


def _shares_index(columns: list[Any]) -> bool:
    """Unnamed columns are keyed 0, 1 as rows are, but there are fewer of them."""
    return all(map(_is_indexed, columns[:3])) and len(columns) < len(columns[0])


def _split_series(node: dict[str, Any]) -> list[tuple[str, list[Any]]]:
    """pandas' orient "split": names, an index and rows."""
    names, rows, index = node.get("columns"), node.get("data"), node.get("index")
    if not isinstance(rows, list) or not rows:
        return []
    if isinstance(index, list) and "name" in node:
        return [("index", index), (text_of(node["name"]), rows)]
    if not isinstance(names, list) or isinstance(rows[0], dict):
        return []
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(names):
            raise InputError(
                f"entry {number} of 'data' is {quote(row)}; "
                f"give a list with a value for each of the {len(names)} columns."
            )
    series = [(text_of(name), [row[at] for row in rows]) for at, name in enumerate(names)]
    return [*series, ("index", index)] if isinstance(index, list) else series


def _from_series(series: list[tuple[str, list[Any]]], *, by_point: bool = False) -> Table:
    """A list of lists becomes a column for each batch."""
    if not by_point:
        series = [(name, _flat(cells)) for name, cells in series]
    lengths = [len(cells) for name, cells in series if kind_of(name) is Kind.TIME]
    lengths = lengths or [len(cells) for _, cells in series]
    length = Counter(lengths).most_common(1)[0][0] if lengths else 0
    table = Table([], range(1, length + 1), "entry")
    columns: list[tuple[str, Sequence[Any]]] = []
    for name, cells in series:
        kind = kind_of(name)
        if kind in (Kind.PURITY, Kind.VAGUE_PURITY, Kind.BATCH) and _is_matrix(cells):
            batches = _batches(name, cells, length, by_point, table)
            stem = name if kind is Kind.PURITY else "batch"
            columns += [(f"{stem} {at}", batch) for at, batch in enumerate(batches, start=1)]
        elif len(cells) == length:
            columns.append(("" if re.fullmatch(r"(arr_|f)\d+", name) else name, cells))
        elif cells and kind in _PER_POINT:
            table.flaw = (
                f"{quote(name)} holds {len(cells)} values for {length} times; give one for each."
            )
    check_count(len(columns), MAX_COLUMNS, "columns")
    table.columns = columns_of([name for name, _ in columns], [cells for _, cells in columns])
    return table


def _flat(cells: list[Any]) -> list[Any]:
    """A row or a column vector as a plain list."""
    if len(cells) == 1 and isinstance(cells[0], list):
        return cells[0]
    if all(isinstance(cell, list) and len(cell) == 1 for cell in cells):
        return [cell[0] for cell in cells]
    return cells


def _is_matrix(cells: list[Any]) -> bool:
    return bool(cells) and all(isinstance(cell, list) for cell in cells)


def _batches(
    name: str, matrix: list[Any], length: int, by_point: bool, table: Table
) -> Sequence[Sequence[Any]]:
    widths = set(map(len, matrix))
    if widths == {length} and not by_point:
        if len(matrix) != length:
            return matrix
        table.flaw = f"{quote(name)} is square, so its batches are unclear; give each its own key."
    elif len(widths) == 1 and len(matrix) == length:
        return list(zip(*matrix, strict=True))
    else:
        table.flaw = f"{quote(name)} needs one value in each batch for each of the {length} times."
    return []
