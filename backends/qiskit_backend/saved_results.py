"""Turning Qiskit's results, as objects or as saved JSON, into records of counts.

This module works without Qiskit. Qiskit's own `RuntimeDecoder` is never used, because it imports
whichever modules a file names.
"""

import base64
import io
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pied_core.plugins import InputError

_MOST_ARRAY_BYTES = 2**26
"""Six times the ten million shots that a job at IBM may hold, at up to 8 bits a shot."""
_LONGEST_ARRAY_HEADER = 4096
_DEFAULT_NAME = re.compile(r"circuit-\d")
"""Qiskit numbers circuits in the order of their creation, which says nothing about their times."""


def decode(document: Any) -> Iterable[Any] | None:
    """Return one record for each circuit in a result, or None if the document is not Qiskit's."""
    kind, value = _opened(document)
    match kind:
        case "PrimitiveResult":
            return iter(value["pub_results"] if isinstance(value, Mapping) else list(value))
        case "SamplerPubResult" | "PubResult":
            metadata = _part(value, "metadata") or {}
            return [{"result": _part(value, "data"), "metadata": metadata.get("circuit_metadata")}]
        case "DataBin":
            fields = value["fields"] if "fields" in value else dict(value.items())
            return _sweep(dict(map(_packed_register, fields.items())))
        case "BitArray":
            return _sweep(dict([_packed_register(("", document))]))
        case "QuantumProgramResult":
            items = [{"memory": dict(item), "metadata": item.metadata} for item in value]
            return [{"result": items, "metadata": value.passthrough_data}]
        case "Result":
            results = (value if isinstance(value, Mapping) else value.to_dict())["results"]
            return (_experiment(each, number) for number, each in enumerate(results, start=1))
        case "SamplerResult":
            pairs = zip(_part(value, "quasi_dists"), _part(value, "metadata"), strict=True)
            return [{"quasi_dist": dict(each), "metadata": about} for each, about in pairs]
        case "QuasiDistribution" | "ProbDistribution":
            return [{"quasi_dist": dict(value), "shots": value.shots}]
        case "EstimatorPubResult":
            raise InputError("it is an Estimator's result; run the circuits with a Sampler.")
        case "ndarray":
            return [_array(document)]
        case None if isinstance(value, Mapping) and any(map(_is_encoded, value.values())):
            # The Executor's registers, or the user's own arrays, such as the times.
            return [{k: _array(v) if _is_encoded(v) else v for k, v in value.items()}]
    return None


def _opened(document: Any) -> tuple[str | None, Any]:
    """Return the name of the result's class, and the object or mapping that holds its parts."""
    # A subclass, such as a vendor's own result, is read as the Qiskit class that it extends.
    for kind in type(document).__mro__:
        if kind.__module__.startswith(("qiskit.", "samplomatic.")):
            return kind.__name__, document
    if not isinstance(document, Mapping):
        return None, None
    if "__type__" in document and "__value__" in document:
        return str(document["__type__"]), document["__value__"]
    if {"results", "backend_name", "success"} <= document.keys():
        return "Result", document
    has_both = all(isinstance(document.get(key), list) for key in ("quasi_dists", "metadata"))
    return "SamplerResult" if has_both and len(document) == 2 else None, document


def _part(value: Any, name: str) -> Any:
    return value.get(name) if isinstance(value, Mapping) else getattr(value, name)


def _experiment(result: Mapping[str, Any], number: int) -> dict[str, Any]:
    """Return the record of one circuit of a `Result`, with the bit strings of `get_counts`."""
    data, header = result.get("data") or {}, result.get("header") or {}
    if not result.get("success", True) or not {"counts", "probabilities"} & data.keys():
        raise InputError(f"circuit {number} failed or measured nothing; run it again.")
    name = None if _DEFAULT_NAME.match(str(header.get("name"))) else header.get("name")
    record = {"metadata": header.get("metadata"), "header": {"name": name} if name else None}
    if "counts" not in data:
        return record | {"probabilities": data["probabilities"]}
    counts, bits = data["counts"], header.get("memory_slots")
    if isinstance(bits, int) and bits < 1000 and all(key.startswith("0x") for key in counts):
        sizes = dict(reversed(header.get("creg_sizes") or ()))
        sizes = sizes if sum(sizes.values()) == bits else {"": bits}
        groups = re.compile("".join(f"(.{{{size}}})" for size in sizes.values()) + "$")
        spaced = (" ".join(groups.split(f"{int(key, 16):0{bits}b}")).strip() for key in counts)
        counts = dict(zip(spaced, counts.values(), strict=True))
        record |= {"registers": list(sizes), "measured_qubits": _qubits_of_measure_all(sizes)}
    return record | {"counts": counts, "shots": result.get("shots")}


def _qubits_of_measure_all(sizes: Mapping[str, int]) -> list[int] | None:
    """Return the qubit of each bit, from the left, in the register that `measure_all` adds."""
    return list(reversed(range(sizes["meas"]))) if "meas" in sizes else None


def _packed_register(field: tuple[str, Any]) -> tuple[str, tuple[NDArray[np.uint8], int]]:
    name, (kind, value) = field[0], _opened(field[1])
    if kind != "BitArray":
        raise InputError(f"its field {name!r:.40} holds no bits; run the circuits with a Sampler.")
    array, bits = _part(value, "array"), int(_part(value, "num_bits"))
    array = _array(array) if isinstance(array, Mapping) else array
    if array.dtype != np.uint8 or array.ndim < 2 or array.shape[-1] != math.ceil(bits / 8):
        raise ValueError("the array does not hold its bits")
    return name, (array, bits)


def _sweep(registers: dict[str, tuple[NDArray[np.uint8], int]]) -> Iterator[Any]:
    """Yield a record of shots for each parameter value of a PUB, nested as the values were."""
    shape = next(iter(registers.values()))[0].shape[:-2] if registers else (0,)
    if not shape:
        unpacked = {
            name: np.unpackbits(array, axis=-1)[:, -bits:]
            for name, (array, bits) in registers.items()
        }
        qubits = _qubits_of_measure_all({name: bits for name, (_, bits) in registers.items()})
        yield {"memory": unpacked, "measured_qubits": qubits}
    for point in range(shape[0]) if shape else ():
        yield _sweep({name: (array[point], bits) for name, (array, bits) in registers.items()})


def _is_encoded(value: Any) -> bool:
    """Say whether a value is an array as `RuntimeEncoder` saves it, or as IBM's service does."""
    if not isinstance(value, Mapping):
        return False
    is_tensor = value.get("dtype") == "bool" and {"data", "shape"} <= value.keys()
    return is_tensor or value.get("__type__") == "ndarray"


def _array(encoded: Mapping[str, Any]) -> Any:
    """Decode an array. Its size is checked before its content is unpacked."""
    if not isinstance(text := encoded.get("__value__", encoded.get("data")), str):
        return text
    data = base64.b64decode(text)
    if "__value__" not in encoded:
        count = math.prod(encoded["shape"])
        size = math.ceil(count / 8)
        packed = np.frombuffer(data if len(data) == size else _unzipped(data, size), np.uint8)
        return np.unpackbits(packed, bitorder="little")[:count].reshape(encoded["shape"])
    start = io.BytesIO(_unzipped(data, _LONGEST_ARRAY_HEADER, is_start=True))
    np.lib.format.read_magic(start)
    shape, is_transposed, dtype = np.lib.format.read_array_header_1_0(start)
    size = dtype.itemsize * math.prod(max(length, 1) for length in shape)
    array = np.frombuffer(_unzipped(data, start.tell() + size), dtype, offset=start.tell())
    return array.reshape(shape, order="F" if is_transposed else "C")


def _unzipped(zipped: bytes, size: int, *, is_start: bool = False) -> bytes:
    """Unpack a stream of `size` bytes, or with `is_start` only the start of a longer stream."""
    if size > _MOST_ARRAY_BYTES:
        raise InputError(
            f"an array in it unpacks to more than {_MOST_ARRAY_BYTES // 2**20} MiB; "
            "save get_counts() of each circuit instead."
        )
    unzip = zlib.decompressobj()
    try:
        data = unzip.decompress(zipped, size + 1)
    except zlib.error as error:
        raise ValueError(error) from None
    # Only the end of the stream has the checksum.
    if not (is_start or unzip.eof):
        raise ValueError("the array is cut short")
    return data
