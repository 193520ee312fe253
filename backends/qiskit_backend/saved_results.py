"""Qiskit's results, as objects or as it saves them, turned into records of counts.

This needs no Qiskit. Its own `RuntimeDecoder` imports the modules that a file names, and so is
never used.
"""

import base64
import io
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pied_core.plugins import InputError

_MOST_ARRAY_BYTES = 2**26
"""Six times the ten million shots that a job at IBM may hold, at up to 8 bits a shot."""
_LONGEST_ARRAY_HEADER = 4096


def decode(document: Any) -> Iterable[dict[str, Any]] | None:
    """One record for each circuit in a result, or None if the document is not Qiskit's."""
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
            return _sweep(dict([_packed_register(("c", document))]))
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
        case None if isinstance(value, Mapping) and any(map(_is_zipped, value.values())):
            # The user's own arrays, such as the times, saved beside a result.
            zipped = {k: _unzipped(v["__value__"]) for k, v in value.items() if _is_zipped(v)}
            return [{**value, **zipped}]
    return None


def _opened(document: Any) -> tuple[str | None, Any]:
    """The name of the result's class, and the object or the mapping that holds its parts."""
    # A subclass, such as a vendor's own result, is read as the Qiskit class that it extends.
    for kind in type(document).__mro__:
        if kind.__module__.startswith("qiskit."):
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
    data, header = result.get("data") or {}, result.get("header") or {}
    if not result.get("success", True) or not {"counts", "probabilities"} & data.keys():
        raise InputError(f"circuit {number} failed or measured nothing; run it again.")
    if "counts" not in data:
        return {"probabilities": data["probabilities"], "metadata": header.get("metadata")}
    counts, bits = data["counts"], header.get("memory_slots")
    if isinstance(bits, int) and bits < 1000 and all(key.startswith("0x") for key in counts):
        counts = {f"{int(key, 16):0{bits}b}": count for key, count in counts.items()}
    return {"counts": counts, "shots": result.get("shots"), "metadata": header.get("metadata")}


def _packed_register(field: tuple[str, Any]) -> tuple[str, tuple[NDArray[np.uint8], int]]:
    name, (kind, value) = field[0], _opened(field[1])
    if kind != "BitArray":
        raise InputError(f"its field {name!r:.40} holds no bits; run the circuits with a Sampler.")
    array, bits = _part(value, "array"), int(_part(value, "num_bits"))
    array = _unzipped(array["__value__"]) if isinstance(array, Mapping) else array
    if array.dtype != np.uint8 or array.ndim < 2 or array.shape[-1] != math.ceil(bits / 8):
        raise ValueError("the array does not hold its bits")
    return name, (array, bits)


def _is_zipped(value: Any) -> bool:
    is_array = isinstance(value, Mapping) and value.get("__type__") == "ndarray"
    return is_array and isinstance(value.get("__value__"), str)


def _unzipped(text: str) -> NDArray[Any]:
    """A zipped .npy file. Its header is checked before its content is unpacked."""
    try:
        zipped = base64.b64decode(text)
        start = io.BytesIO(zlib.decompressobj().decompress(zipped, _LONGEST_ARRAY_HEADER))
        np.lib.format.read_magic(start)
        shape, is_transposed, dtype = np.lib.format.read_array_header_1_0(start)
        size = dtype.itemsize * math.prod(max(length, 1) for length in shape)
        if size > _MOST_ARRAY_BYTES:
            raise InputError(
                f"an array in it unpacks to more than {_MOST_ARRAY_BYTES // 2**20} MiB; "
                "save get_counts() of each circuit instead."
            )
        unzip = zlib.decompressobj()
        data = unzip.decompress(zipped, start.tell() + size + 1)
    except zlib.error as error:
        raise ValueError(error) from None
    # Only the end of the stream has the checksum.
    if dtype.hasobject or not unzip.eof:
        raise ValueError("the array is cut short, or holds objects")
    array = np.frombuffer(data, dtype, offset=start.tell())
    return array.reshape(shape, order="F" if is_transposed else "C")


def _sweep(registers: dict[str, tuple[NDArray[np.uint8], int]]) -> Iterator[Any]:
    """The records of a sweep, nested as its parameters were."""
    shape = next(iter(registers.values()))[0].shape[:-2] if registers else (0,)
    if not shape:
        unpacked = {
            name: np.unpackbits(array, axis=-1)[:, -bits:]
            for name, (array, bits) in registers.items()
        }
        yield {"memory": unpacked}
    for point in range(shape[0]) if shape else ():
        yield _sweep({name: (array[point], bits) for name, (array, bits) in registers.items()})
