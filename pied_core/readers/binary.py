"""Excel workbooks and NumPy files."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import text_of
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MAX_VALUES, check_count
from pied_core.readers.grid import table_from_rows
from pied_core.readers.nested import tables_in
from pied_core.readers.rows import COMMENT_MARK, Row
from pied_core.readers.table import Table

_NPY_SIGNATURE = b"\x93NUMPY"
_NO_PICKLES = "holds Python objects, which could run code and are never loaded"


def is_binary_table(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _NPY_SIGNATURE))


def read_binary(data: bytes, notices: list[str]) -> list[Table]:
    if data.startswith(_NPY_SIGNATURE):
        with _damaged("NumPy file"):
            array = _array(data)
        if array is None:
            raise InputError(f"it {_NO_PICKLES}; save plain arrays with savez(t=…, purity=…).")
        return list(tables_in(_as_lists(array), "", []))
    with _damaged("xlsx or npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(
            f"it unpacks to more than {MAX_BYTES // 2**20} MiB; keep only the curve in the file."
        )
    names = archive.namelist()
    check_count(len(names), MAX_COLUMNS, "parts")
    if "xl/workbook.xml" in names:
        return _read_workbook(data)
    if any(name.endswith(".npy") for name in names):
        return _read_npz(archive, notices)
    raise InputError("it is a zip archive but no xlsx or npz file; unpack it, or save it as CSV.")


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    """The libraries answer a damaged file with errors of many types, from zlib to XML."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(f"it is a damaged or incomplete {kind}; save it again.") from None


def _read_npz(archive: zipfile.ZipFile, notices: list[str]) -> list[Table]:
    arrays, pickled, values = {}, [], 0
    for member in archive.namelist():
        if not member.endswith(".npy"):
            continue
        with _damaged("npz file"):
            array = _array(archive.read(member), values)
        if array is None:
            pickled.append(quote(member.removesuffix(".npy")))
        else:
            values += array.size
            arrays[member.removesuffix(".npy")] = _as_lists(array)
    tables = list(tables_in(arrays, "", []))
    if pickled and not tables:
        raise InputError(f"{pickled[0]} {_NO_PICKLES}; save it as a plain array of numbers.")
    notices += [f"The array {name} {_NO_PICKLES}." for name in pickled]
    return tables


def _array(data: bytes, values_so_far: int = 0) -> Any:
    """The array, or None for a pickled one. Its header is checked before memory is set aside."""
    stream, npy = io.BytesIO(data), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    count = math.prod(max(size, 1) for size in shape) * len(dtype.names or "1")
    check_count(values_so_far + count, MAX_VALUES, "values")
    if math.prod(shape) * dtype.itemsize > len(data):
        raise EOFError
    return np.load(io.BytesIO(data), allow_pickle=False)


def _as_lists(array: Any) -> Any:
    if array.dtype.names:
        return {name: _as_lists(array[name]) for name in array.dtype.names}
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    elif array.dtype.kind in "mM":
        # As a list, a date would turn into a count of nanoseconds.
        array = array.astype(str)
    return array.item() if array.size == 1 else array.tolist()


def _read_workbook(data: bytes) -> list[Table]:
    import openpyxl

    sheets, values = {}, 0
    with _damaged("xlsx file"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            # Some programs write a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            rows: list[Row] = []
            for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
                values += len(cells) or 1
                check_count(values, MAX_VALUES, "cells")
                if cells:
                    check_count(len(rows) + 1, MAX_ROWS, "rows")
                    rows.append(_sheet_row(number, cells))
            sheets[sheet.title] = rows
    tables = []
    for title, rows in sheets.items():
        table = table_from_rows(rows, f"sheet {quote(title)}, row")
        table.title = title
        tables.append(table)
    # A sheet of notes speaks for the whole workbook.
    notes = [found for table in tables if not table.columns for found in table.declarations]
    for table in tables:
        table.declarations += notes
    return tables


def _sheet_row(number: int, cells: tuple[Any, ...]) -> Row:
    mark = COMMENT_MARK.match(f"{cells[0]}\t") if isinstance(cells[0], str) else None
    if mark is None or text_of(cells[0]) == "#":
        return Row(number, cells)
    return Row(number, (cells[0][mark.end() :], *cells[1:]), is_comment=True)
