"""Reading Excel workbooks and NumPy files."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats import faults
from pied_core.ingest.formats.cells import text_of
from pied_core.ingest.formats.faults import check_count, quote
from pied_core.ingest.formats.tables import COMMENT_MARK, Row, Sheet

_NPY_SIGNATURE = b"\x93NUMPY"
_NO_PICKLES = "holds Python objects, which could run code and are never loaded"


def is_binary(data: bytes) -> bool:
    """Say whether the bytes start like a zip archive (xlsx, npz) or an npy file."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _NPY_SIGNATURE))


def read_binary(data: bytes, notices: list[str]) -> object:
    """Return an array as nested lists, or a dict of such arrays or of worksheets, by name."""
    if data.startswith(_NPY_SIGNATURE):
        with _damaged("NumPy file"):
            array = _array(data)
        if array is None:
            raise InputError(f"it {_NO_PICKLES}; save plain arrays with numpy.savez.")
        return _as_lists(array)
    with _damaged("xlsx or npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > faults.MAX_BYTES:
        raise InputError(
            f"it unpacks to more than {faults.MAX_BYTES // 2**20} MiB; keep only the measurements."
        )
    names = archive.namelist()
    check_count(len(names), faults.MAX_COLUMNS, "parts")
    if "xl/workbook.xml" in names:
        return _read_workbook(data)
    if any(name.endswith(".npy") for name in names):
        return _read_npz(archive, notices)
    raise InputError("it is a zip archive but no xlsx or npz file; unpack it, or save it as CSV.")


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    """Turn any error of a library that reads a damaged file into one plain message."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(f"it is a damaged or incomplete {kind}; save it again.") from None


def _read_npz(archive: zipfile.ZipFile, notices: list[str]) -> dict[str, Any]:
    arrays, values = {}, 0
    for member in (name for name in archive.namelist() if name.endswith(".npy")):
        with _damaged("npz file"):
            array = _array(archive.read(member), values)
        if array is None:
            notices.append(f"The array {quote(member.removesuffix('.npy'))} {_NO_PICKLES}.")
        else:
            values += array.size
            arrays[member.removesuffix(".npy")] = _as_lists(array)
    return arrays


def _array(data: bytes, values_so_far: int = 0) -> Any:
    """Return the array, or None if it is pickled. Its size is checked before it is loaded."""
    stream, npy = io.BytesIO(data), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    count = math.prod(max(size, 1) for size in shape) * len(dtype.names or "1")
    check_count(values_so_far + count, faults.MAX_VALUES, "values")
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


def _read_workbook(data: bytes) -> dict[str, Sheet]:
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
                check_count(values, faults.MAX_VALUES, "cells")
                if cells:
                    check_count(len(rows) + 1, faults.MAX_ROWS, "rows")
                    rows.append(_sheet_row(number, cells))
            sheets[sheet.title] = Sheet(rows, f"sheet {quote(sheet.title)}, row")
    return sheets


def _sheet_row(number: int, cells: tuple[Any, ...]) -> Row:
    mark = COMMENT_MARK.match(f"{cells[0]}\t") if isinstance(cells[0], str) else None
    if mark is None or text_of(cells[0]) == "#":
        return Row(number, cells)
    return Row(number, (cells[0][mark.end() :], *cells[1:]), is_comment=True)
