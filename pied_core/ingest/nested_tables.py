"""Finding tables in JSON or Python data: a dict of columns, or a list of rows or records."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pied_core.ingest.declarations import declared_in_mapping
from pied_core.ingest.formats.cells import count_numbers, text_of
from pied_core.ingest.formats.faults import MAX_CELLS, check_count, quote
from pied_core.ingest.formats.python_values import is_list, is_scalar
from pied_core.ingest.formats.tables import Row, Sheet, Table
from pied_core.ingest.headers import table_in_sheet
from pied_core.ingest.layouts import SAMPLE, Choices, are_outcomes, is_nested
from pied_core.ingest.outcomes import by_position, is_histogram
from pied_core.ingest.schema import AMOUNTS, HOLDERS, ONE_OUTCOME, Role, role_of, setting_named
from pied_core.ingest.shot_lists import lists_shots, tally

_PER_POINT = {Role.TIME, Role.PURITY, Role.ONE_BATCH, Role.ERROR, Role.DEVIATION}
_Series = list[tuple[str, Sequence[Any]]]


def table_in_list(entries: Any, numbers: Sequence[int], unit: str, holder: Role) -> Table | None:
    """Read a list of rows or records as a table. Return None if each entry is a circuit's counts.

    Args:
        entries: The list.
        numbers: The number of each entry, for messages.
        unit: What messages call an entry.
        holder: The role of the key above the list.
    """
    first, sample = entries[0], entries[:SAMPLE]
    if is_list(first):
        if holder in AMOUNTS or any(map(is_nested, first)) or _are_circuits(sample, holder):
            return None
        rows = [Row(n, list(row)) for n, row in zip(numbers, entries, strict=True) if is_list(row)]
        table = table_in_sheet(Sheet(rows, unit), is_file=False)
    else:
        histograms = list(filter(is_histogram, sample))
        if not _is_row(first) or (histograms and (holder in AMOUNTS or are_outcomes(histograms))):
            return None
        table = _table_of_records(entries, numbers, unit)
    for at in (at for at, entry in enumerate(entries) if type(entry) is not type(first)):
        if not table.flaw and (is_scalar(entries[at]) or is_list(entries[at]) != is_list(first)):
            table.flaw = f"{unit} {numbers[at]} is {quote(entries[at])}, unlike the first; fix it."
    return table


def table_in_mapping(node: dict[str, Any], choices: Choices) -> tuple[Table | None, dict[str, Any]]:
    """Read a dict as a table. Return the table or None, and the items still to search for data."""
    values, are_numbers = list(node.values()), _has_number_keys(node)
    if are_numbers and all(map(is_scalar, values)):
        return Table.of([("", list(node)), ("", values)], range(1, len(node) + 1)), {}
    single = {choices.role_of(name) for name in node if not is_nested(node[name])}
    holds_more = any(_may_hold_data(choices.role_of(name), node[name]) for name in node)
    if not holds_more and (single & ONE_OUTCOME or {Role.OUTCOME, Role.COUNTS} <= single):
        return _table_of_records([node], [1], "entry"), node
    if any(map(is_list, values)) and (table := _table_of_lists(node, choices)):
        return table, node
    if table := _table_of_indexed(node, choices):
        used = {column.name for column in table.columns}
        return table, {name: node[name] for name in node if name not in used}
    if are_numbers and all(map(_is_row, values)) and not are_outcomes(values):
        rows = [{"": key, **row} for key, row in node.items()]
        table = _table_of_records(rows, range(1, len(rows) + 1), "entry")
        return table, node if any(map(is_nested, values[0].values())) else {}
    return None, node


def is_heading(entries: Any) -> bool:
    """Say whether the first entry of a list or JSON-lines file holds only settings, and no data."""
    if len(entries) < 2 or not all(isinstance(entry, Mapping) for entry in entries[:2]):
        return False
    first, second = entries[:2]
    data = [key for key in second if is_nested(second[key]) or role_of(str(key)) is Role.TIME]
    return bool(declared_in_mapping(first)) and first.keys().isdisjoint(data or second)


def is_series(node: Mapping[Any, Any]) -> bool:
    """Say whether a dict with keys 0, 1, 2… maps integer times to purities, and is not counts."""
    return len(node) > 4 and "0" in map(str, node) and not are_outcomes([node])


def _may_hold_data(role: Role, value: Any) -> bool:
    """Say whether a dict's value may hold data of its own, unlike a single cell or metadata."""
    is_flat = is_list(value) and role is Role.UNKNOWN and all(map(is_scalar, value))
    return is_nested(value) and not (is_flat or role in (Role.SETTINGS, Role.QUBITS, Role.NUMBER))


def _are_circuits(rows: Sequence[Any], holder: Role) -> bool:
    """Say whether each row is one circuit's shots, or its counts or probabilities by outcome."""
    if holder is Role.SOURCE:
        return lists_shots(rows[0]) or are_outcomes([by_position(r) for r in rows if is_list(r)])
    return holder in HOLDERS and all(map(tally, rows[:3]))


def _is_row(record: object) -> bool:
    """Say whether a record is a row of a table, and holds no whole curve and no nested counts."""
    if not isinstance(record, Mapping):
        return False
    nested = {role_of(str(name)) for name in record if not is_scalar(record[name])}
    single = {role_of(str(name)) for name in record if is_scalar(record[name])}
    # Beside a count, a list under "outcome" is a tuple of bits and not a list of shots.
    holding = AMOUNTS if single & {*AMOUNTS, Role.AMOUNT, Role.NUMBER} else HOLDERS
    is_point = {Role.TIME, Role.PURITY} <= single
    return is_point or nested.isdisjoint((Role.TIME, Role.CORRECTION, *ONE_OUTCOME, *holding))


def _table_of_records(records: Sequence[Any], numbers: Sequence[int], unit: str) -> Table:
    """Return a table with a row for each record, and a column for each key that any has."""
    rows = [record if isinstance(record, Mapping) else {} for record in records]
    keys = dict.fromkeys(key for row in rows for key in row)
    check_count(len(keys) * len(rows), MAX_CELLS, "values")
    table = _table([(text_of(key), [row.get(key) for row in rows]) for key in keys], by_point=True)
    table.rows, table.unit = numbers, unit
    return table


def _table_of_indexed(node: Mapping[str, Any], choices: Choices) -> Table | None:
    """Return the table in columns that are keyed by a row index, as pandas' `to_json` writes."""
    keyed = {name: v for name, v in node.items() if isinstance(v, Mapping) and _has_number_keys(v)}
    flat = {name: cells for name, cells in keyed.items() if all(map(is_scalar, cells.values()))}
    placing = (Role.TIME, Role.CIRCUIT, Role.PROBABILITY_OF)
    if not (is_placed := any(choices.role_of(name) in placing for name in flat)):
        if any(role_of(name) in AMOUNTS for name in flat):
            return None
        # The inner keys may be outcomes, or else the names of the columns of numbered rows.
        histograms = list(filter(is_histogram, flat.values()))
        are_rows = _has_number_keys(node) and any(len(each) <= len(node) for each in histograms)
        if not flat or are_rows or any(are_outcomes([each]) for each in histograms):
            return None
    wanted = (*HOLDERS, Role.SETTINGS) if is_placed else ()
    keyed = {name: keyed[name] for name in keyed if name in flat or role_of(name) in wanted}
    index = list(dict.fromkeys(key for cells in keyed.values() for key in cells))
    check_count(len(index) * len(keyed), MAX_CELLS, "values")
    series = [(name, [cells.get(key) for key in index]) for name, cells in keyed.items()]
    return Table.of(series, range(1, len(index) + 1), index=index)


def _table_of_lists(node: Mapping[str, Any], choices: Choices) -> Table | None:
    """Return the table in lists that stand side by side under their names."""
    lists = {
        name: _flat(cells)
        for name, cells in node.items()
        if is_list(cells) and (setting_named(name) != "state" or "t" in map(str.lower, node))
        if not len(cells) or is_scalar(cells[0]) or is_list(cells[0])
    }
    roles = {name: choices.role_of(name) for name in lists}
    placing = [lists[name] for name in lists if roles[name] in (Role.TIME, Role.CIRCUIT)]
    # Outcomes are a column only where times repeat. Otherwise they are shots, or label a matrix.
    long_rows = {len(cells) for cells in placing if len(set(map(str, cells))) < len(cells)}
    has_points = not _PER_POINT.isdisjoint(roles.values())
    series: _Series = [
        (name, cells)
        for name, cells in lists.items()
        if roles[name] not in HOLDERS
        or (len(cells) in long_rows and is_scalar(cells[0]))
        or (roles[name] in (Role.OUTCOME, Role.REGISTER) and _are_fractions(cells))
        # With no times beside it, a list of lists is a table of its own.
        if has_points or not _is_matrix(cells)
    ]
    is_numbering = set(node) == set(map(str, range(len(node))))
    is_alone = len(series) == 1 and roles[series[0][0]] not in ONE_OUTCOME
    if not series or is_alone or (is_numbering and len(node) >= len(series[0][1])):
        return None
    table = _table(series, by_point=False)
    table.notices += [
        f"{quote(key)} is one number, not one for each time, and was ignored."
        for key, value in node.items()
        if isinstance(value, float) and role_of(key) in _PER_POINT - {Role.TIME}
    ]
    return table


def _has_number_keys(node: Mapping[Any, Any]) -> bool:
    return 0 < count_numbers(list(node)[:20]) == min(len(node), 20)


def _are_fractions(cells: Sequence[Any]) -> bool:
    return any(isinstance(cell, float) and not cell.is_integer() for cell in cells[:20])


def _table(series: _Series, *, by_point: bool) -> Table:
    """Make a table of the lists with one value a time. A matrix gives a column for each batch."""
    lengths = [len(cells) for name, cells in series if role_of(name) is Role.TIME]
    lengths = lengths or [len(cells) for _, cells in series]
    length = Counter(lengths).most_common(1)[0][0] if lengths else 0
    columns: _Series = []
    flaw = ""
    for name, cells in series:
        role = role_of(name)
        if role in (Role.PURITY, Role.VAGUE_PURITY, Role.BATCH) and _is_matrix(cells):
            batches, complaint = _batches(cells, length, by_point)
            flaw = f"{quote(name)} {complaint}." if complaint else flaw
            stem = name if role is Role.PURITY else "batch"
            columns += [(f"{stem} {at}", batch) for at, batch in enumerate(batches, start=1)]
        elif len(cells) == length:
            columns.append(("" if re.fullmatch(r"(arr_|f)\d+", name) else name, cells))
        elif len(cells) and role in _PER_POINT | ONE_OUTCOME:
            flaw = f"{quote(name)} holds {len(cells)} values for {length} times; give one for each."
    table = Table.of(columns, range(1, length + 1))
    table.flaw = flaw
    return table


def _flat(cells: Any) -> Any:
    """Return a row vector or a column vector as a plain list, and any other list as it is."""
    if len(cells) == 1 and is_list(cells[0]):
        return cells[0]
    if all(is_list(cell) and len(cell) == 1 for cell in cells):
        return [cell[0] for cell in cells]
    return cells


def _is_matrix(cells: Sequence[Any]) -> bool:
    return len(cells) > 0 and all(map(is_list, cells))


def _batches(matrix: Sequence[Any], length: int, by_point: bool) -> tuple[Sequence[Any], str]:
    """Split a matrix of purities into batches, by rows or by columns, whichever fits the times.

    Return the batches and "", or else no batches and the text of an error message.
    """
    widths = set(map(len, matrix))
    if widths == {length} and not by_point:
        if len(matrix) != length:
            return matrix, ""
        return [], "is square, so its batches are unclear; give each its own key"
    if len(widths) == 1 and len(matrix) == length:
        return list(zip(*matrix, strict=True)), ""
    return [], f"needs one value in each batch for each of the {length} times"
