"""A measurement from curve files, or from curves in memory."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import require_grid, time_grid
from pied_core.errors import InputError
from pied_core.limits import Scale, checked
from pied_core.model.measurement import Measurement, Origin, shot_error
from pied_core.model.setup import CUSTOM, Setup
from pied_core.options import FileOptions
from pied_core.planning.choices import choose_setup
from pied_core.readers import CurveFile, read_curve
from pied_core.readers.limits import MAX_PURITY

CurveSource = str | Path | Curve

_DECLARABLE = ("dimension", "protocol", "state", "omega", "shots")


def load_curves(
    source: CurveSource, scaled: Mapping[float, CurveSource], options: FileOptions
) -> Measurement:
    """`source` is at noise scale 1. What the options leave out comes from its own declarations."""
    sources = {1.0: source} | {checked(Scale, scale): other for scale, other in scaled.items()}
    if len(sources) != 1 + len(scaled):
        raise InputError("The main curve is at scale 1; give the others distinct scales above 1.")
    files = {scale: _read(sources[scale], options) for scale in sorted(sources)}
    known, notices = _declared_and_given(files[1], options)
    setup, changes = choose_setup(known, "swap", None)
    shots = known.shots
    curves = {
        scale: _on_grid(file.curve, _name(sources[scale]), setup, shots)
        for scale, file in files.items()
    }
    for scale, curve in curves.items():
        if len(curve.t) != len(curves[1].t):
            raise InputError(
                f"{_name(sources[scale])} has {len(curve.t)} points and {_name(source)} has "
                f"{len(curves[1].t)}; measure every noise scale at the same times."
            )
    return Measurement(
        setup,
        Origin(device=options.device),
        highest_number(setup.dimension),
        curves,
        shots,
        provenance={
            "source" if scale == 1 else f"source at scale {scale:g}": _name(sources[scale])
            for scale in curves
        },
        notices=(*notices, *changes, *(text for file in files.values() for text in file.notices)),
    )


def _read(source: CurveSource, options: FileOptions) -> CurveFile:
    if isinstance(source, Curve):
        return CurveFile(source)
    if not isinstance(source, str | Path):
        raise InputError(f"A {type(source).__name__} is no curve; give a path or Curve(t, purity).")
    return read_curve(source, columns=options.columns, encoding=options.encoding)


def _name(source: CurveSource) -> str:
    return "The curve" if isinstance(source, Curve) else Path(source).name


def _declared_and_given(file: CurveFile, options: FileOptions) -> tuple[FileOptions, list[str]]:
    given = {name: value for name, value in options.given().items() if name in _DECLARABLE}
    declared = {name: getattr(file, name) for name in _DECLARABLE}
    if "state" not in given and file.state and file.state.split(":")[0] not in ("uniform", "spin"):
        what = "its own amplitudes" if file.state == CUSTOM else f"the state {file.state!r}"
        raise InputError(f"The file was measured with {what}; pass --state to say which.")
    notices = [
        f"The file declares the {name} {declared[name]}, and {value} was used instead."
        for name, value in given.items()
        if name != "state" and declared[name] not in (None, value)
    ]
    return FileOptions.of(declared | given), notices


def _on_grid(curve: Curve, name: str, setup: Setup, shots: int | None) -> Curve:
    """The curve at the unrounded times, with the largest error that is known for each point."""
    try:
        require_grid(curve.t, setup.dimension, setup.omega)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    parts = (curve.batches, curve.error)
    if max(np.abs(part).max() for part in parts if part is not None) > MAX_PURITY:
        raise InputError(f"{name} holds values past {MAX_PURITY}; give purities, not counts.")
    sampling = shots and shot_error(setup.protocol, curve.purity, shots * len(curve.batches))
    known = [each for each in (curve.error, curve.spread, sampling) if each is not None]
    largest = np.max(np.array(known), axis=0) if known else None
    return Curve(time_grid(len(curve.t), setup.omega), curve.batches, largest)
