"""Opening whatever holds a measurement: a curve, counts, a run folder or a result.

The readers of files are imported on first use, since they add 0.1 s to the start of every run.
"""

from pathlib import Path

from pied_core.choices import choose_settings, chosen_state
from pied_core.errors import InputError
from pied_core.execution.run_state import RunState
from pied_core.export.setup_file import SETUP_FILE, TIMES_FILE
from pied_core.files import user_path
from pied_core.ingest.formats.faults import naming
from pied_core.limits import checked
from pied_core.model.measurement import Measurement
from pied_core.model.result import Result
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import registers_name
from pied_core.options import AnalyzeOptions, FileOptions
from pied_core.storage.run_folder import MANIFEST, RunFolder

Source = object
"""A path, a `Curve`, a `Result`, or counts in any form that `ingest` reads."""


def open_source(source: Source, options: AnalyzeOptions) -> tuple[Measurement, AnalysisSettings]:
    """Return the measurement in a source, and the settings to analyse it with.

    A stored run or a result keeps its own settings, apart from those that the options change.
    """
    if isinstance(source, str | Path) and _describes_its_folder(user_path(source)):
        source = Path(source).parent
    if isinstance(source, str | Path) and options.estimator == "weighted":
        source = _saved_result(user_path(source)) or source
    if isinstance(source, Result):
        measurement, settings = source.measurement, source.settings
    elif isinstance(source, str | Path) and _is_run(user_path(source)):
        stored = RunState.read(RunFolder(source))
        measurement, settings = stored.measurement(), stored.manifest.analysis
    else:
        from pied_core.evaluation.curve_sources import load_curves

        measurement = load_curves(source, options.scaled, options)
        return measurement, choose_settings(
            AnalysisSettings(), options, scaled=len(measurement.curves) > 1
        )
    _require_as_stored(measurement, options)
    return measurement, choose_settings(settings, options)


def _describes_its_folder(path: Path) -> bool:
    is_of_export = path.name == SETUP_FILE and path.with_name(TIMES_FILE).is_file()
    return is_of_export or path.name == MANIFEST


def _saved_result(path: Path) -> Result | None:
    """Read a result's JSON whole, since only its "basis" has the counts of every outcome."""
    from pied_core.ingest.formats.content import read_file
    from pied_core.ingest.own_output import result_in

    with naming(path):
        top = result_in(read_file(path, None, [])) if path.is_file() else None
        return checked(Result, top) if top else None


def _is_run(path: Path) -> bool:
    from pied_core.ingest.folders import is_counts_folder

    return path.is_dir() and not is_counts_folder(path)


def _require_as_stored(measurement: Measurement, options: AnalyzeOptions) -> None:
    setup = measurement.setup
    stored = setup.model_dump() | {"shots": measurement.shots, "device": measurement.origin.device}
    stored["dimension"] = setup.registers
    given = options.given()
    if options.dimension:
        given["dimension"] = registers_name(options.dimension)
    stored["state_b"] = setup.state_b or setup.state
    for name, size in zip(("state", "state_b"), setup.dimensions, strict=True):
        if name in given:
            given[name] = chosen_state(given[name], size)[0]
    for name in ("scaled", *FileOptions.model_fields):
        if name in given and given[name] != stored.get(name):
            held = f"has the {name} {stored[name]}" if name in stored else "is not read from a file"
            raise InputError(f"The run {held}; leave out --{name.replace('_', '-')}.")
