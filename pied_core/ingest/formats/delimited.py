"""Splitting text into rows of cells: CSV, TSV, and tables that are aligned with spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import count_numbers, is_value, starts_like_number
from pied_core.ingest.formats.faults import MAX_ROWS, MAX_TITLE_ROWS, MAX_VALUES, check_count
from pied_core.ingest.formats.tables import COMMENT_MARK, Row, Sheet

_LONGEST_HEADER = 50_000
_SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", _SPACES, ":")
_DICT_OR_LIST = re.compile(r'(?:Counter\()?\{[^}]*+\}?\)?|(?<=")\[[^"]*+')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_DECORATION = re.compile(r"\s*+(?:```.*|(?=[-=+|:\s]++$).*?(?:---|===).*)")
_TRAILING_COMMENT = re.compile(r"(?<=\d) ++#(?:[ a-z].*)?$")
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NAME_WITH_UNIT = re.compile(r"\S+(?: (?:\([^()]*\)|\[[^\[\]]*\]))?")


def read_delimited(text: str) -> Sheet:
    """Detect the separator, and split each line of the text into cells."""
    check_count(text.count("\n"), MAX_ROWS, "lines")
    lines = text.split("\n")
    stated = _SEPARATOR_LINE.fullmatch(lines[0])
    if stated:
        lines[0] = ""
    comments = _take_comments(lines)
    first_lines = islice(filter(None, lines), MAX_TITLE_ROWS + 100)
    # The commas and spaces inside a printed dict or list say nothing about the separator.
    sample = [_DICT_OR_LIST.sub("0x0", line[:2000]) for line in first_lines if not line.isdigit()]
    separator = stated[1] if stated else max(_SEPARATORS, key=lambda mark: _fit(sample, mark))
    if separator == _SPACES:
        rows = list(_spaced_rows(lines))
    else:
        check_count(text.count(separator), MAX_VALUES, "values")
        rows = list(_separated_rows(lines, separator))
    rows += [
        Row(number, _split(_unmarked(line), separator), line, is_comment=True)
        for number, line in comments.items()
    ]
    rows.sort(key=lambda row: row.number)
    _resplit_headers(rows)
    return Sheet(rows, "line", cells_can_shift=True)


def _take_comments(lines: list[str]) -> dict[int, str]:
    """Return the comment lines by number. Erase them, and lines such as "-----", from `lines`."""
    comments = {}
    for index, line in enumerate(lines):
        if line[:1].isdigit():
            if "#" in line and '"' not in line:
                lines[index] = _TRAILING_COMMENT.sub("", line)
        elif COMMENT_MARK.match(line):
            comments[index + 1], lines[index] = line, ""
        elif _DECORATION.fullmatch(line):
            lines[index] = ""
    return comments


def _unmarked(line: str) -> str:
    mark = COMMENT_MARK.match(line)
    return line[mark.end() if mark else 0 :][:_LONGEST_HEADER]


def _fit(sample: list[str], separator: str) -> tuple[int, int]:
    """Score a separator by the amount of text that it splits into values, then by even rows."""
    covered, widths = 0, set()
    for line in sample:
        cells = _split(line, separator)
        values = [cell.strip().strip(",") for cell in cells if is_value(cell)]
        if len(values) > 1:
            covered += sum(map(len, values))
            widths.add(len(cells))
    if not covered:
        return 0, sum(separator in line for line in sample) if separator not in " :" else 0
    return covered, -len(widths)


def _split(line: str, separator: str) -> list[str]:
    if separator != _SPACES:
        if '"' not in line:
            return line.split(separator)
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    if '"' not in line:
        return line.split(maxsplit=MAX_VALUES)
    return [match[2] or match[1] for match in islice(_QUOTED_OR_WORD.finditer(line), MAX_VALUES)]


def _spaced_rows(lines: list[str]) -> Iterator[Row]:
    values = 0
    for number, line in enumerate(lines, start=1):
        if cells := _split(line, _SPACES):
            values += len(cells)
            check_count(values, MAX_VALUES, "values")
            yield Row(number, cells, line)


def _separated_rows(lines: list[str], separator: str) -> Iterator[Row]:
    start = 0
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            # A quoted note may span lines, but a stray quote must not swallow measurements.
            for line in lines[start + 1 : reader.line_num]:
                if count_numbers(line.partition('"')[0].split(separator)) > 1:
                    raise csv.Error
            if cells:
                yield Row(start + 1, cells, lines[start])
            start = reader.line_num
    except (csv.Error, ValueError):
        raise InputError(
            f"line {start + 1} has a quote that is not closed, or an overlong cell; fix that line."
        ) from None


def _resplit_headers(rows: list[Row]) -> None:
    """Split a header line with another separator, if that gives it as many cells as the data rows.

    NumPy writes a header as it was typed, and names may contain spaces.
    """
    start = islice((row for row in rows if not row.is_comment), MAX_TITLE_ROWS + 100)
    data = [row for row in start if row.cells[1:] and count_numbers(row.cells[:20]) > 1]
    if not data:
        return
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    first = next(row.number for row in data if len(row.cells) == width)
    above = [index for index, row in enumerate(rows) if row.number < first]
    for index in above[-MAX_TITLE_ROWS:]:
        row = rows[index]
        line = _unmarked(row.text).strip()
        if len(row.cells) == width or not line or starts_like_number(line.split()[0]):
            continue
        readings = [_split(line, separator) for separator in _SEPARATORS[:4]]
        readings.append(re.split(r"\s{2,}|\t", line))
        if not re.search("[,;\t]", line):
            readings.append(_NAME_WITH_UNIT.findall(line))
        # A header that lacks only the name of an index column is already right.
        if len(row.cells) != width - 1 or len(row.cells) == 1:
            cells = next((cells for cells in readings if len(cells) == width), row.cells)
            rows[index] = row._replace(cells=cells)
