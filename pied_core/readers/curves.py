"""A purity curve from a file."""

import csv
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pied_core.analysis.curve import Curve
from pied_core.errors import InputError
from pied_core.readers.files import read_text


@dataclass(frozen=True)
class CurveFile:
    """A curve, and what its file declares about the experiment."""

    curve: Curve
    dimension: int | None = None
    shots: int | None = None
    omega: float | None = None
    protocol: str | None = None
    state: str | None = None
    notices: tuple[str, ...] = ()


def read_curve(
    path: str | Path, *, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> CurveFile:
    """The curve in a CSV or JSON file."""
    text = read_text(path, limit=2**26, encoding=encoding)
    if text.startswith("{"):
        found = json.loads(text)
    else:
        rows = csv.reader(text.splitlines())
        found = {name.strip(): cells for name, *cells in zip(*rows, strict=True)}
    named = {"t": "Time", "purity": "Purity"} if "Time" in found else {"t": "t", "purity": "Tr"}
    named |= {"error": "err", **(columns or {})}
    if named["t"] not in found or named["purity"] not in found:
        raise InputError(f"{path} has no columns of times and purities; name them t and Tr.")
    curve = Curve(found[named["t"]], found[named["purity"]], found.get(named["error"]))
    return CurveFile(curve, found.get("Parameter d"), found.get("Parameter shots"))
