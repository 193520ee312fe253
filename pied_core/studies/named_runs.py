"""Opening the runs of a study one after another, each with the name by which the user knows it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pied_core.analysis.curve import Curve
from pied_core.errors import InputError
from pied_core.evaluation.sources import Source, open_source
from pied_core.execution.progress import progress_bar
from pied_core.model.measurement import Measurement
from pied_core.model.result import Result
from pied_core.model.settings import AnalysisSettings
from pied_core.options import AnalyzeOptions


class NamedRun(NamedTuple):
    """One run of a study. Its name is its path, or "run 2" for the second value of a list."""

    name: str
    measurement: Measurement
    settings: AnalysisSettings


def as_runs(source: Source) -> Sequence[Source]:
    """Return the runs in a list of paths, results or curves. Any other value is a single run."""
    if isinstance(source, list | tuple) and source:
        # A list of counts, with one entry for each time, is a single run.
        is_several = all(isinstance(each, str | Path | Result | Curve) for each in source)
        return source if is_several else [source]
    return [source]


def open_runs(sources: Sequence[Source], options: AnalyzeOptions) -> Iterator[NamedRun]:
    """Yield the runs one at a time, so that a large study holds only one in memory."""
    if options.scaled and len(sources) > 1:
        raise InputError("--scaled gives the other noise scales of one curve; give only one PATH.")
    with progress_bar("Analysing", len(sources)) as advance:
        for place, source in enumerate(sources, start=1):
            name = str(source) if isinstance(source, str | Path) else f"run {place}"
            try:
                run = NamedRun(name, *open_source(source, options))
            except InputError as error:
                if len(sources) == 1 or name in str(error):
                    raise
                raise InputError(f"{name}: {error}") from None
            yield run
            advance(1)
