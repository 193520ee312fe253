"""The table among the rows of a text file or a sheet."""

import re
from collections import Counter
from itertools import zip_longest

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import is_blank, number_in, text_of
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_COLUMNS, MAX_TITLE_ROWS, MAX_VALUES, check_count
from pied_core.readers.header import find_header, first_full_row
from pied_core.readers.names import Kind, kind_of
from pied_core.readers.rows import Row, declared_in
from pied_core.readers.table import Column, Table, columns_of, is_index

_SUMMARY = re.compile(
    r"(?i)(?:(?:grand )?totals?|sum|summe|mean|average|avg|median|min|max|std|count|rows|points)\b"
)


def table_from_rows(rows: list[Row], unit: str, *, cells_can_shift: bool = False) -> Table:
    """`cells_can_shift` says that a lost or a stray separator would move a row's cells."""
    rows = [row for row in rows if not all(map(is_blank, row.cells))]
    if lying := _lying_table(rows, unit):
        return lying
    first = first_full_row(rows)
    if first is None:
        return Table([], [], unit, declarations=declared_in(rows[:MAX_TITLE_ROWS]))
    names, aside, start = find_header(rows, first)
    aside += [row for row in rows[start:] if row.is_comment]
    body = [row for row in rows[start:] if not row.is_comment and row.cells != names]
    footer: list[Row] = []
    while len(body) > 1 and len(footer) < MAX_TITLE_ROWS and _is_footer(body[-1], rows[first]):
        footer.insert(0, body.pop())
    if not names and _has_default_header(body):
        body = body[1:]
    labels = [text_of(name) for name in names]
    width = max(len(labels), *(len(row.cells) for row in body))
    check_count(width, MAX_COLUMNS, "columns")
    check_count(width * len(body), MAX_VALUES, "values")
    if cells_can_shift:
        labels = _aligned_names(labels, body)
    cells = list(zip_longest(labels, *(row.cells for row in body)))
    columns = columns_of([column[0] or "" for column in cells], [column[1:] for column in cells])
    table = Table(columns, [row.number for row in body], unit)
    table.declarations += declared_in(aside + footer)
    left_out = [row for row in aside if row.numbers > 1 and row.is_mostly_numbers]
    if left_out := left_out + [row for row in footer if not declared_in([row])]:
        row, more = left_out[0], f" and {len(left_out) - 1} more" if left_out[1:] else ""
        table.notices.append(f"Left out of the data: {unit} {row.number}, {quote(row.line)}{more}.")
    return table


def _lying_table(rows: list[Row], unit: str) -> Table | None:
    """A table with a row for each quantity, as `savetxt(file, [t, purity])` writes it."""
    if len(rows) > MAX_TITLE_ROWS:
        return None
    series = [row for row in rows if not row.is_comment and row.numbers > 1]
    others = [row for row in rows if row.is_comment or row.numbers < 2]
    if len(series) < 2:
        return None
    if series[2:] and _is_default_header(series[0]) and not series[1].starts_like_number:
        series = series[1:]
    names = [text_of(row.cells[0]) for row in series]
    if Kind.TIME in map(kind_of, names) and all(name and number_in(name) is None for name in names):
        skip = 1
    elif (
        len(series) <= 3 < series[0].numbers
        and all(row.is_comment or len(row.filled) < series[0].numbers - 1 for row in others)
        and all(number_in(name) is not None for name in names)
    ):
        names, skip = [""] * len(series), 0
    else:
        return None
    check_count(len(series) * max(len(row.cells) for row in series), MAX_VALUES, "values")
    points = list(zip_longest(*(row.cells[skip:] for row in series)))
    while all(map(is_blank, points[-1])):
        points.pop()
    columns = columns_of(names, list(zip(*points, strict=True)))
    table = Table(columns, range(1, len(points) + 1), "point", declarations=declared_in(others))
    table.notices.append("The table lies on its side: each row was read as a column.")
    return table


def _is_footer(row: Row, data: Row) -> bool:
    """A damaged last row is no footer: it must be reported."""
    if row.starts_like_number or row.is_lost:
        return False
    if row.numbers >= data.numbers and not data.starts_like_number:
        return False  # Each row starts with a label, and this one may well be "max".
    if not row.numbers or row.is_setting or _SUMMARY.match("".join(row.filled[:1])):
        return True
    return len(row.cells) != len(data.cells) and 2 * row.numbers < len(row.filled)


def _is_default_header(row: Row) -> bool:
    return row.filled == [str(number) for number in range(len(row.filled))]


def _has_default_header(body: list[Row]) -> bool:
    """pandas heads unnamed columns 0,1, which is also the first point of a noiseless curve."""
    if len(body) < 2 or not _is_default_header(body[0]):
        return False
    top, below = body[0].filled, body[1].filled
    has_index = len(below) == len(top) + 1 and below[0].isdigit()
    return len(top) > 2 or has_index or number_in(body[1].cells[0]) == 0


def _aligned_names(names: list[str], body: list[Row]) -> list[str]:
    """The names, once it is sure that each cell stands under its own."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    even = [row for row in body if len(row.cells) == width]
    numbers = Counter(row.numbers for row in even[:100]).most_common(1)[0][0]
    for row in body:
        if not width <= len(row.cells) <= max(width, len(names)) and row.numbers != numbers:
            raise _uneven(row, f"most lines have {width}")
    if not names:
        return names
    if any(number_in(cell) is not None for cell in even[0].cells[len(names) :]):
        first, second = (Column("", 0, [row.cells[at] for row in even]) for at in (0, 1))
        # R and pandas give an index no name, not even an empty one.
        if len(even[0].filled) == len(names) + 1 and (
            is_index(first, second) or not first.is_numeric
        ):
            return ["", *names]
        raise _uneven(even[0], f"the header has {len(names)}")
    if any(kind_of(name) is not Kind.UNKNOWN for name in names[width:]):
        raise _uneven(even[0], f"the header has {len(names)}")
    return names


def _uneven(row: Row, expected: str) -> InputError:
    count = len(row.cells)
    return InputError(
        f"line {row.number}, {quote(row.text)}, has {count} cell{'s' * (count != 1)}, but "
        f"{expected}; give one value for each column, or start the line with # to leave it out."
    )
