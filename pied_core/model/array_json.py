"""Write purity curves and tables of counts into a result's JSON, and read them back."""

import base64
import zlib
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from pied_core.analysis.curve import Curve
from pied_core.analysis.outcome_counts import CountTable, OutcomeCounts
from pied_core.analysis.purity_curves import PurityCurves
from pied_core.errors import InputError

_Json = dict[str, Any]


def _write_curve(curve: Curve) -> _Json:
    error = None if curve.error is None else curve.error.tolist()
    return {"t": curve.t.tolist(), "purity": curve.batches.tolist(), "error": error}


def _write_curves(purity: PurityCurves) -> _Json:
    return {
        "curves": {scale: _write_curve(curve) for scale, curve in purity.curves.items()},
        "start_repeats": purity.start_repeats and _write_curve(purity.start_repeats),
    }


def _read_curves(value: _Json) -> PurityCurves:
    curves = {float(scale): Curve(**curve) for scale, curve in value["curves"].items()}
    return PurityCurves(curves, value["start_repeats"] and Curve(**value["start_repeats"]))


def _write_table(table: CountTable) -> _Json:
    """Compress a table of counts for JSON, to about a third of its length as a list."""
    packed = base64.b64encode(zlib.compress(table.tobytes(), 1)).decode()
    return {"shape": table.shape, "dtype": table.dtype.str, "zlib_base64": packed}


def _read_table(value: _Json) -> CountTable:
    content = zlib.decompress(base64.b64decode(value["zlib_base64"]))
    return np.frombuffer(content, value["dtype"]).reshape(value["shape"])


def _write_counts(counts: OutcomeCounts) -> _Json:
    sweep, start = _write_table(counts.sweep), _write_table(counts.start)
    return {"scales": counts.scales, "sweep": sweep, "start": start}


def _read_counts(value: _Json) -> OutcomeCounts:
    sweep, start = _read_table(value["sweep"]), _read_table(value["start"])
    return OutcomeCounts(tuple(value["scales"]), sweep, start)


def _validator(read: Callable[[_Json], object]) -> PlainValidator:
    def validate(value: object) -> object:
        try:
            return read(value) if isinstance(value, dict) else value
        except (AttributeError, KeyError, TypeError, ValueError, zlib.error):
            raise InputError(
                'The "basis" of this result is damaged; analyse its run or curve again.'
            ) from None

    return PlainValidator(validate)


CurvesInJson = Annotated[PurityCurves, _validator(_read_curves), PlainSerializer(_write_curves)]
CountsInJson = Annotated[OutcomeCounts, _validator(_read_counts), PlainSerializer(_write_counts)]
