"""Turning the results of SDKs into plain records.

Each backend decodes its own SDK's results through a hook. pytket and Braket have no backend in
PIED, and are recognised here by their attributes. No SDK is imported.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from pied_core.errors import InputError

Records = Iterable[object]
Decoder = Callable[[object], Records | None]


def sdk_records(document: object, decode_by_backend: Decoder) -> Records | None:
    """Return the records in an SDK's result, or None for anything else."""
    records = decode_by_backend(document)
    return (_pytket(document) or _braket(document)) if records is None else iter(records)


def _package_of(document: object) -> str:
    return type(document).__module__.partition(".")[0]


def _pytket(document: Any) -> Records | None:
    """Decode a `BackendResult`, or its `to_dict()`."""
    if _package_of(document) == "pytket" and hasattr(document, "get_counts"):
        document = document.to_dict()
    if not (isinstance(document, Mapping) and {"bits", "qubits"} <= document.keys()):
        return None
    shots, counts = document.get("shots"), document.get("counts")
    if isinstance(shots, Mapping):
        bits = _unpacked(shots)
    elif isinstance(counts, list):
        bits = np.vstack([_unpacked(each["outcome"]) for each in counts])
    else:
        return None
    names = [(name, index) for name, index in document["bits"]]
    registers = {
        name: bits[
            :, sorted((k for k, bit in enumerate(names) if bit[0] == name), key=names.__getitem__)
        ]
        for name, _ in sorted(names)
    }
    if not isinstance(counts, list) or isinstance(shots, Mapping):
        return [{"memory": registers}]
    labels = (
        " ".join("".join(map(str, part)) for part in row)
        for row in zip(*registers.values(), strict=True)
    )
    pairs = [(label, each["count"]) for label, each in zip(labels, counts, strict=True)]
    return [{"counts": pairs, "registers": list(registers)}]


def _unpacked(outcomes: Mapping[str, Any]) -> Any:
    """Return a row of bits for each outcome, which pytket packs into bytes."""
    return np.unpackbits(np.array(outcomes["array"], np.uint8), axis=1)[:, : outcomes["width"]]


def _braket(document: Any) -> Records | None:
    """Decode Braket's result objects and program sets. A task's own JSON needs no decoding."""
    if isinstance(document, Mapping) and isinstance(document.get("source"), Mapping):
        program = document["source"]
        inputs = program.get("inputs") or {}
        return [
            run
            | {
                "source": program["source"],
                "inputs": {k: v[run["inputsIndex"]] for k, v in inputs.items()},
            }
            for run in document.get("executableResults", ())
        ]
    if _package_of(document) != "braket":
        return None
    if hasattr(document, "entries"):
        return list(document.entries)
    if hasattr(document, "braketSchemaHeader"):
        return [document.dict()]
    if hasattr(document, "measurement_counts"):
        action = getattr(document.additional_metadata, "action", None)
        counts = document.measurement_counts
        inputs, source = getattr(action, "inputs", None), getattr(action, "source", None)
    elif hasattr(document, "counts"):
        counts, inputs, source = document.counts, document.inputs, document.program
    else:
        raise InputError(f"a {type(document).__name__} holds no counts; give the task's result.")
    qubits = document.measured_qubits
    return [{"counts": counts, "inputs": inputs, "source": source, "measured_qubits": qubits}]
