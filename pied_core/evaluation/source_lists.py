"""Opening the measurements that a calibration is fitted to, however the user has listed them."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from pied_core.evaluation.sources import Source, open_source
from pied_core.model.measurement import Measurement
from pied_core.model.result import Result
from pied_core.options import AnalyzeOptions, CalibrateOptions


def open_each(sources: object, options: CalibrateOptions) -> list[Measurement]:
    """Return the measurement in one source, in each of a list, or in `{dimension: source}`."""
    return [
        open_source(source, AnalyzeOptions.of(options.given() | {"dimension": size}))[0]
        for size, source in _with_dimensions(sources, options.dimension)
    ]


def _with_dimensions(sources: object, default: object) -> list[tuple[object, Source]]:
    is_table = hasattr(sources, "columns")
    if is_table or isinstance(sources, str | Path | Result) or not isinstance(sources, Iterable):
        return [(default, sources)]
    pairs = [
        entry if isinstance(entry, tuple) and len(entry) == 2 else (default, entry)
        for entry in (sources.items() if isinstance(sources, Mapping) else sources)
    ]
    # A list or a dict of counts, one for each time, is a single curve.
    is_counts = any(isinstance(source, Mapping) for _, source in pairs)
    return [(default, sources)] if is_counts else pairs
