"""Finding the readings in a file's content, whether it is JSON, a text table or a workbook."""

import csv
from collections.abc import Sequence
from typing import Any

from pied_core.errors import InputError
from pied_core.exchange.columns import records_of, require_named_outcomes
from pied_core.exchange.documents import Finder
from pied_core.exchange.fields import Field, field_of
from pied_core.exchange.keys import keyed
from pied_core.exchange.python_text import is_printed_dict, parse_printed
from pied_core.exchange.reading import SUM_TOLERANCE, Reading
from pied_core.ingest.formats.cells import is_blank, number_in
from pied_core.ingest.formats.json_text import Document
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_ROWS, MAX_VALUES, check_count
from pied_core.readers.content import Content
from pied_core.readers.declarations import declared_in_line
from pied_core.readers.nested import is_own_result
from pied_core.readers.rows import COMMENT_MARK
from pied_core.readers.table import Table

_SEPARATORS = "\t;,|"


def readings_in(content: Content, finder: Finder) -> list[Reading]:
    if content.value is not None:
        return finder.find(content.value, holder=Field.AMOUNT)
    if content.is_json or is_printed_dict(content.text):
        return _in_document(_document(content), finder)
    try:
        tables = content.tables
    except InputError:
        if readings := _under_first_line(content.text, finder):
            return readings
        raise
    is_timed = any(field_of(c.name) is Field.TIME for table in tables for c in table.columns)
    if not is_timed and (readings := _under_first_line(content.text, finder)):
        return readings
    found = {table.title: _in_table(table, finder) for table in tables}
    return keyed(found, "")


def _document(content: Content) -> Document:
    try:
        return content.document
    except InputError as error:
        if "not valid JSON" not in str(error) or not is_printed_dict(content.text):
            raise
        try:
            return parse_printed(content.text)
        except InputError:
            raise error from None


def _in_document(document: Document, finder: Finder) -> list[Reading]:
    for comment in document.comments:
        finder.findings.add(declared_in_line(comment))
    if len(document.values) != 1:
        places = (f"line {line}" for line in document.lines)
        return finder.in_entries(zip(places, document.values, strict=True), Field.AMOUNT)
    top = document.values[0]
    return [] if is_own_result(top) else finder.find(top, holder=Field.AMOUNT)


def _in_table(table: Table, finder: Finder) -> list[Reading]:
    names = [column.name for column in table.columns]
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    if table.flaw or not rows:
        return []
    if any(names):
        readings = _in_rows(names, rows, [table.place(row) for row in range(len(rows))], finder)
    else:
        readings = finder.find(rows, holder=Field.AMOUNT) if _add_up_alike(rows) else []
    if readings:
        finder.findings.add(table.declarations)
        finder.findings.notices += table.notices
    return readings


def _add_up_alike(rows: Sequence[Sequence[Any]]) -> bool:
    """With no header, only equal totals tell a column for each outcome from one of times."""
    totals = [sum(number_in(cell) or 0 for cell in row) for row in rows]
    return max(totals) - min(totals) < SUM_TOLERANCE


def _under_first_line(text: str, finder: Finder) -> list[Reading]:
    """A plain table that no curve resembles: it has no times, or dicts of counts in its cells."""
    check_count(text.count("\n"), MAX_ROWS, "lines")
    numbered = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    lines = {n: line for n, line in numbered if not COMMENT_MARK.match(line)}
    if len(lines) < 2:
        return []
    separator = max(_SEPARATORS, key=next(iter(lines.values())).count)
    check_count(text.count(separator), MAX_VALUES, "values")
    try:
        names, *rows = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            for line in lines.values()
        )
    except csv.Error:
        return []
    filled = [
        (n, row) for n, row in zip([*lines][1:], rows, strict=True) if not all(map(is_blank, row))
    ]
    if not filled or len(filled[0][1]) > len(names):
        return []
    # The first line may be a title, or the first point of a curve with no header.
    if all(field_of(name) is Field.OTHER for name in names) and not is_blank(names[0]):
        return []
    even = [(row + [""] * len(names))[: len(names)] for _, row in filled]
    readings = _in_rows(names, even, [f"line {n}" for n, _ in filled], finder)
    for number, row in filled if readings else ():
        if len(row) != len(names):
            raise InputError(
                f"line {number}, {quote(lines[number])}, has {len(row)} cells and the header "
                f"has {len(names)}; give one for each column."
            )
    for number, line in numbered if readings else ():
        if number not in lines:
            finder.findings.add(declared_in_line(line))
    return readings


def _in_rows(
    names: list[str], rows: Sequence[Sequence[Any]], places: list[str], finder: Finder
) -> list[Reading]:
    records = records_of(names, rows)
    if not records:
        return []
    if len(records) != len(rows) or ("counts" in records[0] and "counts" not in names):
        places = [f"column {number}" for number in range(2, len(records) + 2)]
    readings = finder.in_entries(zip(places, records, strict=True))
    require_named_outcomes(records)
    return readings
