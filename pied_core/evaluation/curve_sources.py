"""Making a measurement from curves or saved counts, in files or in memory."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import exact_limit, fewest_points, require_grid, time_grid
from pied_core.analysis.purity_curves import shot_error
from pied_core.choices import choose_setup
from pied_core.errors import InputError
from pied_core.evaluation.declared_setup import declared_by, require_one_experiment, settled_options
from pied_core.ingest.counts import Purities, SavedCounts
from pied_core.ingest.curves import MAX_PURITY, CurveFile
from pied_core.ingest.formats.faults import naming
from pied_core.ingest.layouts import Choices
from pied_core.ingest.sources import name_of, read_measured
from pied_core.limits import Scale, checked
from pied_core.model.measurement import Measurement, Origin
from pied_core.model.setup import PhysicalSetup
from pied_core.model.usage import Usage
from pied_core.options import FileOptions

# Aliasing below this fraction of every gap does not weaken the search for a lost entry.
_NEGLIGIBLE_ALIASING = 1e-3


def load_curves(
    source: object, scaled: Mapping[float, object], options: FileOptions
) -> Measurement:
    """Read the measurement in a source.

    Args:
        source: A curve or counts at noise scale 1, as a path or a Python value.
        scaled: The source at each higher noise scale, for ZNE.
        options: What the user says about the experiment. The rest is taken from the source.
    """
    sources = {1.0: source} | {checked(Scale, scale): other for scale, other in scaled.items()}
    if len(sources) != 1 + len(scaled):
        raise InputError("The main curve is at scale 1; give the others distinct scales above 1.")
    contents = {scale: _read(sources[scale], options) for scale in sorted(sources)}
    names = {scale: _name(sources[scale]) for scale in contents}
    declarations = {scale: declared_by(contents[scale], names[scale]) for scale in contents}
    known, notices = settled_options(declarations[1], options)
    setup, changes = choose_setup(known, "swap")
    require_one_experiment(declarations, names, setup)
    if known.protocol is None and not isinstance(source, Curve):
        notices.append(
            f"{names[1]} declares no protocol, so the paper's, swap, was taken; if it was measured "
            "with echo or bell, pass --protocol."
        )
    notices += changes
    curves: dict[float, Curve] = {}
    found = {s: _purities(contents[s], sources[s], setup, known.shots) for s in contents}
    for scale, content in contents.items():
        if len(found[scale].curves) > 1 and scaled:
            raise InputError(f"{names[scale]} holds its own noise scales; leave out --scaled.")
        sampled = known.shots if isinstance(content, CurveFile) else None
        for own_scale, curve in found[scale].curves.items():
            curves[scale if scaled else own_scale] = _on_grid(curve, names[scale], setup, sampled)
        notices += [*content.notices, *found[scale].notices]
    _require_same_times(curves, names)
    export = contents[1].export if isinstance(contents[1], SavedCounts) else None
    points, times_assumed = len(curves[1].t), any(each.times_assumed for each in found.values())
    limit = _limit(points, setup, declarations[1].get("primes_up_to"))
    if times_assumed and not export:
        _require_no_lost_entries(points, setup, limit, names[1])
    provenance = {"source" if s == 1 else f"source at scale {s:g}": names[s] for s in names}
    return Measurement.of_curves(
        setup,
        Origin(device=options.device or (export and export.device)),
        min(limit, export.limit) if export else limit,
        curves,
        found[1].shots,
        counts=found[1].counts,
        provenance=provenance | ({"setup": "the export's setup.json"} if export else {}),
        notices=tuple(dict.fromkeys(notices)),
        usage=Usage(twirl=found[1].twirl),
        times_assumed=times_assumed,
        registers_assumed=declarations[1].get("dimension") != setup.dimensions,
    )


def _read(source: object, options: FileOptions) -> CurveFile | SavedCounts:
    if isinstance(source, Curve):
        return CurveFile(source, {})
    columns = {role: str(wanted).strip() for role, wanted in (options.columns or {}).items()}
    return read_measured(source, Choices(columns, options.register, options.bits, options.encoding))


def _name(source: object) -> str:
    if isinstance(source, str | Path):
        return Path(source).name or str(source)
    return "The curve" if isinstance(source, Curve) else name_of(source)


def _purities(
    content: CurveFile | SavedCounts, source: object, setup: PhysicalSetup, shots: int | None
) -> Purities:
    if isinstance(content, CurveFile):
        return Purities({1.0: content.curve}, shots, [])
    with naming(name_of(source)):
        return content.purities(setup, shots)


def _limit(points: int, setup: PhysicalSetup, declared: int | None) -> int:
    """Return N: as far as the grid is exact, unless the curve was measured to reach further."""
    first, second = setup.dimensions
    exact, highest = exact_limit(points, first, second), highest_number(first, second)
    # Unequal registers are measured on the exact grid for one N, which follows from that grid.
    usual = exact if first != second and exact >= 2 else highest
    return max(exact, min(max(declared or usual, 2), highest))


def _require_no_lost_entries(points: int, setup: PhysicalSetup, limit: int, name: str) -> None:
    """Refuse a list without times that is so short that entries may have been lost."""
    bounds = setup.bounds(limit, points)
    if (bounds.aliasing > _NEGLIGIBLE_ALIASING * bounds.gap)[2:].any():
        raise InputError(
            f"{name} has {points} entries and no times. At d = {setup.registers}, a grid of fewer "
            f"than {fewest_points(*setup.dimensions, limit)} points aliases high Fourier modes. "
            "Check the dimension, and that no entry is missing; if both are right, give each "
            "entry its time."
        )


def _on_grid(curve: Curve, name: str, setup: PhysicalSetup, shots: int | None) -> Curve:
    """Return the curve at the unrounded times, with the largest error known for each point."""
    try:
        require_grid(curve.t, setup.omega)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    parts = (curve.batches, curve.error)
    if max(np.abs(part).max() for part in parts if part is not None) > MAX_PURITY:
        raise InputError(f"{name} holds values past {MAX_PURITY}; give purities, not counts.")
    sampling = shots and shot_error(setup.protocol, curve.purity, shots * len(curve.batches))
    known = [each for each in (curve.error, curve.spread, sampling) if each is not None]
    largest = np.max(np.array(known), axis=0) if known else None
    return Curve(time_grid(len(curve.t), setup.omega), curve.batches, largest)


def _require_same_times(curves: Mapping[float, Curve], names: Mapping[float, str]) -> None:
    if min(curves) != 1:
        raise InputError(
            f"{names[1]} begins at the noise scale {min(curves):g}; add the circuits that are "
            "not folded, at scale 1."
        )
    for scale, curve in curves.items():
        if len(curve.t) != len(curves[1].t):
            raise InputError(
                f"{names.get(scale, f'The scale {scale:g}')} has {len(curve.t)} points and "
                f"{names[1]} has {len(curves[1].t)}; measure every noise scale at the same times."
            )
