"""Telling the header from the titles above it and the data below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from pied_core.ingest.formats.cells import starts_like_number, text_of
from pied_core.ingest.formats.sizes import MAX_TITLE_ROWS
from pied_core.readers.names import Kind
from pied_core.readers.rows import Row

_ROLES = {Kind.TIME, Kind.PURITY, Kind.ERROR, Kind.DEVIATION, Kind.BATCH}
_PURITIES = {Kind.PURITY, Kind.VAGUE_PURITY, Kind.ONE_BATCH}
_PROSE_WORDS = {"vs", "vs.", "versus", "against", "over", "and", "of", "for", "curve", "results"}
_MOST_ROWS_UNDER_HEADER = 50


class Header(NamedTuple):
    names: Sequence[Any]
    titles: list[Row]
    data_start: int


def first_full_row(rows: list[Row]) -> int | None:
    """The first row that holds as many numbers as most rows do."""
    live = (index for index, row in enumerate(rows) if not row.is_comment)
    counts = {index: rows[index].numbers for index in islice(live, MAX_TITLE_ROWS + 100)}
    data = [
        index
        for index, count in counts.items()
        if count > 1 and not rows[index].is_setting and Kind.TIME not in rows[index].kinds
    ]
    named = next((index for index in counts if _names_both(rows[index])), None)
    if named is not None:
        below = [index for index in data if index > named]
        if not below:
            return data[0] if data else next((i for i in counts if i > named and counts[i]), None)
        # A row or two of settings may stand above the real header.
        if len(data) - len(below) <= 2:
            data = below
    if not data:
        return None
    usual = Counter(counts[index] for index in reversed(data)).most_common(1)[0][0]
    return next(index for index in data if counts[index] >= usual)


def find_header(rows: list[Row], first: int) -> Header:
    near = reversed(range(max(first - _MOST_ROWS_UNDER_HEADER, 0), first))
    best = max(near, key=lambda index: _merit(rows[index], rows[first]), default=None)
    if best is None or not _merit(rows[best], rows[first]):
        # A damaged first row must be reported, not passed over as a title.
        while first and _is_damaged_data(rows[first - 1], rows[first]):
            first -= 1
        best = first - 1
        if best < 0 or not _could_be_header(rows[best], rows[first]):
            return Header([], rows[:first], first)
    names, titles = rows[best].cells, rows[:best]
    for index in range(best + 1, first):
        row = rows[index]
        if row.is_comment or row.is_setting:
            titles.append(row)
        elif row.numbers or row.starts_like_number or row.is_lost:
            return Header(names, titles, index)
        elif len(row.cells) == len(names):
            names = [_with_unit(*pair) for pair in zip_longest(names, row.cells)]
    return Header(names, titles, first)


def _names_both(row: Row) -> bool:
    return row.numbers < 2 and {Kind.TIME, Kind.PURITY} <= row.kinds


def _merit(row: Row, data: Row) -> int:
    """How much of the curve a row names, or 0 if it cannot be the header."""
    kinds = row.kinds
    has_time = Kind.TIME in kinds
    if row.is_comment or _is_words(row):
        fits = has_time and _fits(row, data)
    elif row.numbers:
        fits = has_time and not row.is_setting  # t,1,2,3
    else:
        fits = _fits(row, data) or (has_time and len(row.filled) > 1)
    return len(kinds & _ROLES) + has_time + bool(kinds & _PURITIES) if fits else 0


def _is_words(row: Row) -> bool:
    return bool(row.text) and not re.search("[,;|\t]", row.text)


def _fits(row: Row, data: Row) -> bool:
    """Whether it has a name for each column, but perhaps for an index."""
    names = row.filled
    if _PROSE_WORDS & {name.lower() for name in names} and (row.is_comment or _is_words(row)):
        return False
    if len(names) == 1 and text_of(row.cells[0]):
        return False
    return len(data.filled) - 1 <= len(names) <= len(data.cells)


def _could_be_header(row: Row, data: Row) -> bool:
    return not (row.is_comment or row.is_setting or row.numbers) and _fits(row, data)


def _is_damaged_data(row: Row, below: Row) -> bool:
    if row.is_comment or row.is_setting or row.number + 1 != below.number:
        return False
    if len(row.cells) == len(below.cells):
        return row.numbers > 0 or row.is_lost
    return all(map(starts_like_number, row.filled)) and row.numbers > 0


def _with_unit(name: object, unit: object) -> str:
    name, unit = text_of(name), text_of(unit)
    return f"{name} ({unit.strip('()[]')})" if name and unit else name or unit
