"""Finding the table among the rows of a text file or a worksheet: its header, data and footer."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from pied_core.errors import InputError
from pied_core.ingest import layouts, schema
from pied_core.ingest.declarations import Declaration, declared_in_line
from pied_core.ingest.formats.cells import is_blank, number_in, starts_like_number, text_of
from pied_core.ingest.formats.faults import MAX_TITLE_ROWS, MAX_VALUES, check_count, quote
from pied_core.ingest.formats.tables import Column, Row, Sheet, Table, numbers_the_rows
from pied_core.ingest.schema import Role, outcome_named, role_of, setting_named

_WANTED = {Role.TIME, Role.PURITY, Role.ERROR, Role.DEVIATION, Role.BATCH}
_PROSE_WORDS = {"vs", "vs.", "versus", "against", "over", "and", "of", "for", "curve", "results"}
_SUMMARY = re.compile(
    r"(?i)(?:(?:grand )?totals?|sum|summe|mean|average|avg|median|min|max|std|count|rows|points)\b"
)
_MOST_ROWS_UNDER_HEADER = 50


class _Header(NamedTuple):
    """The columns' names, the rows that are neither header nor data, and the first data row."""

    names: Sequence[Any]
    titles: list[Row]
    start: int


def table_in_sheet(sheet: Sheet, *, is_file: bool = True) -> Table:
    """Return the table in a sheet. It has no columns if the sheet holds only words.

    A row of numbers can be the header only if `is_file`. The other sheets come from nested lists,
    which are often metadata.
    """
    rows, unit = [row for row in sheet.rows if not all(map(is_blank, row.cells))], sheet.unit
    first = _first_full_row(rows)
    if first is None:
        return Table([], [], unit, settings=_declared_in(rows[:MAX_TITLE_ROWS]))
    header = _header_above(rows, first)
    if is_file and not header.names and (of_outcomes := _header_of_outcomes(rows)):
        header, first = of_outcomes, max(first, of_outcomes.start)
    elif lying := _lying_table(rows):
        return lying
    names, aside, start = header
    aside += [row for row in rows[start:] if row.is_comment]
    body = [row for row in rows[start:] if not row.is_comment and row.cells != names]
    footer: list[Row] = []
    while len(body) > 1 and len(footer) < MAX_TITLE_ROWS and _is_footer(body[-1], rows[first]):
        footer.insert(0, body.pop())
    if not names and _has_default_header(body):
        body = body[1:]
    labels = [text_of(name) for name in names]
    check_count(max(len(row.cells) for row in rows[start:]) * len(body), MAX_VALUES, "values")
    if sheet.cells_can_shift and body:
        labels = _aligned_names(labels, body)
    cells = list(zip_longest(labels, *(row.cells for row in body)))
    while cells and all(map(is_blank, cells[-1])):
        cells.pop()
    table = Table.of(((c[0] or "", c[1:]) for c in cells), [row.number for row in body], unit)
    table.settings += _declared_in(aside + footer)
    left_out = [row for row in aside if row.values > 1 and 2 * row.values > len(row.filled)]
    if left_out := left_out + [row for row in footer if not _declared_in([row])]:
        row, more = left_out[0], f" and {len(left_out) - 1} more" if left_out[1:] else ""
        table.notices.append(f"Left out of the data: {unit} {row.number}, {quote(row.line)}{more}.")
    return table


def _first_full_row(rows: list[Row]) -> int | None:
    """Return the index of the first row that holds as many values as most rows do."""
    live = (index for index, row in enumerate(rows) if not row.is_comment)
    counts = {index: rows[index].values for index in islice(live, MAX_TITLE_ROWS + 100)}
    data = [
        index
        for index, count in counts.items()
        if count > 1 and not _is_setting(rows[index]) and Role.TIME not in _roles(rows[index])
    ]
    named = next((i for i in counts if counts[i] < 2 and _is_plain_header(rows[i])), None)
    if named is not None:
        below = [index for index in data if index > named]
        if not below:
            return data[0] if data else next((i for i in counts if i > named and counts[i]), None)
        # A row or two of settings may stand above the real header.
        if len(data) - len(below) <= 2:
            data = below
    data = data or [index for index in counts if counts[index] == len(rows[index].filled)]
    if not data:
        return None
    usual = Counter(counts[index] for index in reversed(data)).most_common(1)[0][0]
    return next(index for index in data if counts[index] >= usual)


def _header_above(rows: list[Row], first: int) -> _Header:
    """Find the row of names above the first full row. The names are empty if there is none."""
    near = reversed(range(max(first - _MOST_ROWS_UNDER_HEADER, 0), first))
    best = max(near, key=lambda index: _merit(rows[index], rows[first]), default=None)
    if best is None or not _merit(rows[best], rows[first]):
        # A damaged first row must be reported, not skipped as a title.
        while first and _is_damaged_data(rows[first - 1], rows[first]):
            first -= 1
        best, row = first - 1, rows[first - 1]
        is_words = best >= 0 and not (row.is_comment or row.values or _is_setting(row))
        if not (is_words and _fits(row, rows[first])):
            return _Header([], rows[:first], first)
    names, titles = rows[best].cells, rows[:best]
    for index in range(best + 1, first):
        row = rows[index]
        if row.is_comment or _is_setting(row):
            titles.append(row)
        elif row.values or row.starts_like_number or row.is_lost:
            return _Header(names, titles, index)
        elif len(row.cells) == len(names):
            names = [_with_unit(*pair) for pair in zip_longest(names, row.cells)]
    return _Header(names, titles, first)


def _header_of_outcomes(rows: list[Row]) -> _Header | None:
    """Find a header that looks like data, since it consists of outcomes or of times."""
    live = (row for row in rows if not row.is_comment and not _is_setting(row))
    data = list(islice((row for row in live if 2 * row.values >= len(row.filled)), layouts.SAMPLE))
    if len(data) < 2 or len(data[0].cells) < 2:
        return None
    top, *below = (row for row in data if row is data[0] or not _is_footer(row, data[1]))
    heads = [text_of(top.cells[0]), *top.filled[bool(text_of(top.cells[0])) :]]
    header = _Header(top.cells, rows[: rows.index(top)], rows.index(top) + 1)
    if layouts.has_a_column_for_each_time(heads, [row.cells[0] for row in below]):
        return header
    labels = [outcome_named(text_of(cell)) for cell in top.cells]
    counts = [{k: n for k, n in zip(labels, row.cells, strict=False) if k} for row in below]
    totals = {sum(number_in(cell) or 0 for cell in row.cells) for row in data[:2]}
    is_data = heads[0] and len(totals) == 1 and totals.pop() > 1
    is_data = is_data or layouts.is_outcome_list([row.filled for row in (top, *below)])
    are_labels = all(outcome_named(head) or role_of(head) is Role.SHOTS for head in top.filled)
    return header if are_labels and not is_data and layouts.are_outcomes(counts) else None


def _lying_table(rows: list[Row]) -> Table | None:
    """Read a table with a row for each quantity, as `savetxt(file, [t, purity])` writes it."""
    if len(rows) > MAX_TITLE_ROWS:
        return None
    series = [row for row in rows if not row.is_comment and row.values > 1]
    others = [row for row in rows if row.is_comment or row.values < 2]
    if len(series) < 2:
        return None
    if series[2:] and _is_default_header(series[0]) and not series[1].starts_like_number:
        series = series[1:]
    names = [text_of(row.cells[0]) for row in series]
    if Role.TIME in map(role_of, names) and all(name and number_in(name) is None for name in names):
        skip = 1
    elif (
        len(series) <= 3 < series[0].values
        and all(row.is_comment or len(row.filled) < series[0].values - 1 for row in others)
        and all(number_in(name) is not None for name in names)
    ):
        names, skip = [""] * len(series), 0
    else:
        return None
    check_count(len(series) * max(len(row.cells) for row in series), MAX_VALUES, "values")
    points = list(zip_longest(*(row.cells[skip:] for row in series)))
    while all(map(is_blank, points[-1])):
        points.pop()
    columns = zip(names, zip(*points, strict=True), strict=True)
    table = Table.of(columns, range(1, len(points) + 1), "point")
    table.settings += _declared_in(others)
    table.notices.append("The table lies on its side: each row was read as a column.")
    return table


def _roles(row: Row) -> set[Role]:
    return set(map(role_of, row.filled))


def _declared_in(rows: list[Row]) -> list[Declaration]:
    return [found for row in rows for found in declared_in_line(row.line)]


def _is_setting(row: Row) -> bool:
    """Say whether a row starts with a label, as in "shots,8192" or "Date: 1 May"."""
    first = "".join(row.filled[:1])
    is_label = not row.starts_like_number and (first.endswith(":") or setting_named(first))
    return bool(is_label) and not _names_counts(row)  # "state,count" is a header.


def _names_counts(row: Row) -> bool:
    """Say whether a row is the header of a table of counts, as in "state,count"."""
    is_words = len(row.cells) > 1 and not row.values
    return is_words and not _roles(row).isdisjoint((*schema.AMOUNTS, Role.CIRCUIT))


def _is_plain_header(row: Row) -> bool:
    return _names_counts(row) or {Role.TIME, Role.PURITY} <= _roles(row)


def _merit(row: Row, data: Row) -> int:
    """Score a row as a header by the known column names in it, or 0 if it cannot be the header."""
    roles = _roles(row)
    has_time = Role.TIME in roles
    if row.is_comment or _is_words(row):
        fits = has_time and _fits(row, data)
    elif row.values:
        fits = has_time and not _is_setting(row)  # t,1,2,3
    else:
        fits = _fits(row, data) or (has_time and len(row.filled) > 1)
    names_values = not roles.isdisjoint((*schema.PURITIES, *schema.ONE_OUTCOME, *schema.HOLDERS))
    return len(roles & _WANTED) + has_time + names_values if fits else 0


def _is_words(row: Row) -> bool:
    return bool(row.text) and not re.search("[,;|\t]", row.text)


def _fits(row: Row, data: Row) -> bool:
    """Say whether a row has a name for each column of the data, except perhaps for an index."""
    names = row.filled
    if _PROSE_WORDS & {name.lower() for name in names} and (row.is_comment or _is_words(row)):
        return False
    if len(names) == 1 and text_of(row.cells[0]) and len(data.cells) > 1:
        return False
    return len(data.filled) - 1 <= len(names) <= len(data.cells)


def _is_damaged_data(row: Row, below: Row) -> bool:
    if row.is_comment or _is_setting(row) or row.number + 1 != below.number:
        return False
    if len(row.cells) == len(below.cells):
        return row.values > 0 or row.is_lost
    return all(map(starts_like_number, row.filled)) and row.values > 0


def _with_unit(name: object, unit: object) -> str:
    name, unit = text_of(name), text_of(unit)
    return f"{name} ({unit.strip('()[]')})" if name and unit else name or unit


def _is_footer(row: Row, data: Row) -> bool:
    """Say whether a table's last row is a total or a note, and so is to be left out.

    A damaged row of data does not count as one, so that it is reported as an error.
    """
    if row.starts_like_number or row.is_lost:
        return False
    if row.values >= data.values and not data.starts_like_number:
        return False  # Each row starts with a label, and this one may well be "max".
    if not row.values or _is_setting(row) or _SUMMARY.match("".join(row.filled[:1])):
        return True
    return len(row.cells) != len(data.cells) and 2 * row.values < len(row.filled)


def _is_default_header(row: Row) -> bool:
    return row.filled == [str(number) for number in range(len(row.filled))]


def _has_default_header(body: list[Row]) -> bool:
    """Tell pandas' header "0,1" from the first point of a noiseless curve, which looks the same."""
    if len(body) < 2 or len(body[1].cells) < 2 or not _is_default_header(body[0]):
        return False
    top, below = body[0].filled, body[1].filled
    has_index = len(below) == len(top) + 1 and below[0].isdigit()
    return len(top) > 2 or has_index or number_in(body[1].cells[0]) == 0


def _aligned_names(names: list[str], body: list[Row]) -> list[str]:
    """Return the columns' names, after checking that every cell stands under the right one."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    even = [row for row in body if len(row.cells) == width]
    values = Counter(row.values for row in even[:100]).most_common(1)[0][0]
    for row in body:
        if not width <= len(row.cells) <= max(width, len(names)) and row.values != values:
            raise _uneven(row, f"most lines have {width}")
    if not names:
        return names
    if any(number_in(cell) is not None for cell in even[0].cells[len(names) :]):
        first, second = (Column("", 0, [row.cells[at] for row in even]) for at in (0, 1))
        # R and pandas give an index no name, not even an empty one.
        has_index = numbers_the_rows(first, second) or not first.is_numeric
        if len(even[0].filled) == len(names) + 1 and has_index:
            return ["", *names]
        raise _uneven(even[0], f"the header has {len(names)}")
    if any(role_of(name) not in schema.UNNAMED for name in names[width:]):
        raise _uneven(even[0], f"the header has {len(names)}")
    return names


def _uneven(row: Row, expected: str) -> InputError:
    count = len(row.cells)
    return InputError(
        f"line {row.number}, {quote(row.text)}, has {count} cell{'s' * (count != 1)}, but "
        f"{expected}; give one value for each column, or start the line with # to leave it out."
    )
