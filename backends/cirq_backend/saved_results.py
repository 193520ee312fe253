"""Turning Cirq's results, as objects or as `cirq.to_json` saves them, into records of counts.

This module works without Cirq. Cirq's `read_json` is never used, because it would build any class
that a file names.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pied_core.plugins import InputError

_RESULT_TYPES = ("ResultDict", "Result", "TrialResult", "cirq.google.EngineResult")


def decode(document: Any) -> list[dict[str, Any]] | None:
    """Return the measured bits and the time t of a Cirq result, or None for any other document."""
    if isinstance(document, Mapping):
        if document.get("cirq_type") not in _RESULT_TYPES:
            return None
        packed = document.get("records") or document["measurements"]
        records = {key: _unpacked(value) for key, value in packed.items()}
        parameters = document["params"]["param_dict"]
    elif any(kind.__module__ == "cirq.study.result" for kind in type(document).__mro__):
        records, parameters = document.records, document.params.param_dict.items()
    else:
        return None
    if any(np.ndim(bits) == 3 and bits.shape[1] != 1 for bits in records.values()):
        raise InputError("it measures one key several times; measure once, at the circuit's end.")
    memory = {key: bits.reshape(len(bits), -1) for key, bits in records.items()}
    values = {_name(symbol): value for symbol, value in parameters}
    # A PIED circuit has one parameter, whatever it is called.
    time = values.popitem()[1] if len(values) == 1 else values.get("time", values.get("t"))
    return [{"memory": memory, "t": time}]


def _name(symbol: Any) -> str:
    return str(symbol.get("name") if isinstance(symbol, Mapping) else symbol)


def _unpacked(record: Mapping[str, Any]) -> NDArray[np.uint8]:
    if not record["binary"]:
        raise InputError("its measurements are not bits; run the exported circuits as they are.")
    packed = np.frombuffer(bytes.fromhex(record["packed_digits"]), np.uint8)
    count = math.prod(map(int, record["shape"]))
    if len(packed) != math.ceil(count / 8):
        raise ValueError("the digits do not fill their shape")
    return np.unpackbits(packed, count=count).reshape(record["shape"])
