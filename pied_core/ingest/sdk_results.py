"""Turning the results of SDKs into plain records.

Each backend decodes its own SDK's results through a hook. pytket and Braket have no backend in
PIED, and are recognised here by their attributes. No SDK is imported.
"""

from collections import defaultdict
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
    if not isinstance(shots, Mapping) and not isinstance(counts, list):
        return None
    places: dict[str, list[int]] = defaultdict(list)
    for place, (name, _) in sorted(enumerate(document["bits"]), key=lambda item: item[1]):
        places[name].append(place)
    if isinstance(shots, Mapping):
        return [{"memory": {name: _unpacked(shots)[:, own] for name, own in places.items()}}]
    rows = ((_unpacked(each["outcome"])[0].astype(str), each["count"]) for each in counts or ())
    pairs = [(" ".join("".join(bits[own]) for own in places.values()), n) for bits, n in rows]
    return [{"counts": pairs, "registers": list(places)}]


def _unpacked(outcomes: Mapping[str, Any]) -> Any:
    """Return a row of bits for each outcome, which pytket packs into bytes."""
    return np.unpackbits(np.array(outcomes["array"], np.uint8), axis=1)[:, : outcomes["width"]]


def _braket(document: Any) -> Records | None:
    """Decode Braket's result objects and program sets. A task's own JSON needs no decoding."""
    if isinstance(document, Mapping) and {"executableResults", "source"} <= document.keys():
        program = document["source"]
        # In S3, these are the paths of other files, which are read in their turn.
        return None if isinstance(program, str) else _runs(program, document["executableResults"])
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


def _runs(program: Mapping[str, Any], results: Iterable[Any]) -> Records:
    """Attach to each result in a Braket program set its OpenQASM source and its input values."""
    for result in results:
        inputs = {k: v[result["inputsIndex"]] for k, v in (program.get("inputs") or {}).items()}
        yield result | {"source": program["source"], "inputs": inputs}
