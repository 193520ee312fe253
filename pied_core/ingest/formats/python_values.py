"""Lists, arrays and DataFrames, recognised by their attributes so that pandas is not needed."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import text_of
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.formats.tables import Table


def is_scalar(value: object) -> bool:
    """Say whether a value is a single number or text, or is missing."""
    if value is None or isinstance(value, str | int | float):
        return True
    return isinstance(value, Number | np.generic | bytes) or type(value).__name__ == "NAType"


def is_list(value: object) -> bool:
    """Say whether a value is a list, a tuple or an array with at least one axis."""
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def without_frames(value: Any) -> Any:
    """Turn a DataFrame into a `Table` and a Series into a list or a dict. Keep other values.

    A DataFrame may be pandas' or Polars', or be saved as JSON in pandas' orient "split".
    """
    if isinstance(value, Mapping):
        return _split_frame(value) or value
    if hasattr(value, "iter_rows") and hasattr(value, "columns"):
        return _table(value.columns, list(value.iter_rows()), None)
    if not hasattr(value, "iloc"):
        return value.item() if isinstance(value, np.ndarray) and not value.ndim else value
    is_frame = hasattr(value, "columns")
    if is_frame and any(name is not None for name in value.index.names):
        value = value.reset_index(allow_duplicates=True)
    index = None if list(value.index) == list(range(len(value))) else list(value.index)
    if is_frame:
        return _table(value.columns, value.to_numpy(dtype=object).tolist(), index)
    return dict(value.items()) if index else list(value)


def _split_frame(node: Mapping[Any, Any]) -> dict[Any, Any] | None:
    """Replace the keys "columns", "index" and "data" by one table, and keep any others."""
    names, rows, index = (node.get(key, ()) for key in ("columns", "data", "index"))
    if not is_list(rows) or not len(rows) or isinstance(rows[0], Mapping):
        return None
    index = index if is_list(index) and len(index) == len(rows) else None
    if index is not None and "name" in node and is_scalar(rows[0]):
        names, rows = [node["name"]], [[cell] for cell in rows]
    if not is_list(names) or not len(names):
        return None
    others = {key: node[key] for key in node if key not in ("columns", "index", "name")}
    return others | {"data": _table(names, rows, index)}


def _table(names: Sequence[Any], rows: Sequence[Any], index: Sequence[Any] | None) -> Table:
    for number, row in enumerate(rows, start=1):
        if not is_list(row) or len(row) != len(names):
            raise InputError(
                f"entry {number} of 'data' is {quote(row)}; "
                f"give a list with a value for each of the {len(names)} columns."
            )
    columns = zip(map(text_of, names), zip(*rows, strict=True), strict=False)
    return Table.of(columns, range(1, len(rows) + 1), index=index)
