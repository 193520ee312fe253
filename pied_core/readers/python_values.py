"""Lists, arrays and DataFrames from Python, known by their shape, so that pandas is not needed."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np


def is_scalar(value: object) -> bool:
    if value is None or isinstance(value, str | int | float):
        return True
    return isinstance(value, Number | np.generic | bytes) or type(value).__name__ == "NAType"


def listed(value: Any) -> Sequence[Any] | None:
    """The entries of a list, a tuple or an array, or None for any other value."""
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    return value if is_array or isinstance(value, list | tuple) else None


def without_pandas(value: Any) -> Any:
    """A DataFrame as its columns, index and rows; a Series as a list or, by its index, a dict."""
    if isinstance(value, dict | list) or is_scalar(value):
        return value
    if hasattr(value, "iloc") and hasattr(value, "columns"):
        if any(name is not None for name in value.index.names):
            value = value.reset_index(allow_duplicates=True)
        table = {"columns": list(value.columns), "data": value.to_numpy(dtype=object).tolist()}
        return table if _only_numbers_rows(value.index) else table | {"index": list(value.index)}
    if hasattr(value, "iloc"):
        return list(value) if _only_numbers_rows(value.index) else dict(value.items())
    if hasattr(value, "iter_rows") and hasattr(value, "columns"):
        return {"columns": list(value.columns), "data": list(map(list, value.iter_rows()))}
    return value


def as_json_value(value: Any, depth: int = 4) -> Any:
    """The top levels of a value, in the types that a JSON file would give."""
    value = without_pandas(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if not depth:
        return value if is_scalar(value) else None
    if isinstance(value, Mapping):
        return {str(key): as_json_value(each, depth - 1) for key, each in value.items()}
    entries = listed(value)
    return value if entries is None else [as_json_value(each, depth - 1) for each in entries]


def _only_numbers_rows(index: Any) -> bool:
    return list(index) == list(range(len(index)))
