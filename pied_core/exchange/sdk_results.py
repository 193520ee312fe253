"""The results of SDKs as plain records.

Backends decode their own SDK's results through a hook. pytket and Braket have no backend in PIED,
and are read here by their shape. No SDK is imported, and nothing that a document names is.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from pied_core.errors import InputError

Records = Iterable[object]
Decoder = Callable[[object], Records | None]


def sdk_records(document: object, decode_by_backend: Decoder) -> Records | None:
    """The records in an SDK's result, or None for anything else."""
    records = decode_by_backend(document)
    if records is None:
        return _pytket(document) or _braket(document)
    return iter(records)


def _package_of(document: object) -> str:
    return type(document).__module__.partition(".")[0]


def _pytket(document: Any) -> Records | None:
    """A `BackendResult`, or its `to_dict()`."""
    if _package_of(document) == "pytket" and hasattr(document, "get_counts"):
        return [{"counts": document.get_counts()}]
    if not (isinstance(document, Mapping) and {"bits", "qubits"} <= document.keys()):
        return None
    shots, counts = document.get("shots"), document.get("counts")
    if isinstance(shots, Mapping):
        return [{"memory": _unpacked(shots, document["bits"])}]
    if not isinstance(counts, list):
        return None
    pairs = [(_unpacked(each["outcome"], document["bits"]), each["count"]) for each in counts]
    return [{"counts": [(bits[0].tolist(), count) for bits, count in pairs]}]


def _unpacked(outcomes: Mapping[str, Any], names: list[Any]) -> Any:
    """pytket packs each shot's bits into bytes, in the order of `names`."""
    bits = np.unpackbits(np.array(outcomes["array"], np.uint8), axis=1)[:, : outcomes["width"]]
    return bits[:, sorted(range(len(names)), key=names.__getitem__)]


def _braket(document: Any) -> Records | None:
    """Braket's result objects. The JSON that it stores needs no decoding."""
    if _package_of(document) != "braket":
        return None
    if hasattr(document, "entries"):
        return list(document.entries)
    if hasattr(document, "braketSchemaHeader"):
        return [document.dict()]
    if hasattr(document, "measurement_counts"):
        counts = document.measurement_counts
        inputs = getattr(getattr(document.additional_metadata, "action", None), "inputs", None)
    elif hasattr(document, "counts"):
        counts, inputs = document.counts, document.inputs
    else:
        raise InputError(f"a {type(document).__name__} holds no counts; give the task's result.")
    return [{"counts": counts, "inputs": inputs, "measured_qubits": document.measured_qubits}]
