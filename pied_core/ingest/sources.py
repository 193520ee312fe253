"""Reading a file, a folder or a Python value as either a purity curve or saved counts."""

import os
from pathlib import Path

from pied_core.errors import InputError
from pied_core.files import user_path
from pied_core.ingest.counts import SavedCounts
from pied_core.ingest.curve_columns import ROLES
from pied_core.ingest.curves import CurveFile, curve_in
from pied_core.ingest.declarations import settle
from pied_core.ingest.folders import FileReader
from pied_core.ingest.formats.content import read_file
from pied_core.ingest.formats.faults import listing, naming, quote
from pied_core.ingest.formats.python_values import is_scalar
from pied_core.ingest.layouts import Choices
from pied_core.ingest.outcomes import label_of
from pied_core.ingest.own_output import other_output_in, result_in
from pied_core.ingest.reading import Reading, pattern_of
from pied_core.ingest.walker import Walker, are_counts


def read_measured(source: object, choices: Choices | None = None) -> CurveFile | SavedCounts:
    """Read a user's measurements as a purity curve or as counts.

    A table with a column that is named as a purity is read as a curve.

    Args:
        source: The path of a file or a folder, a list of paths, or a Python value.
        choices: The columns, register, bits and encoding that the user chose.
    """
    walker = Walker(choices or Choices())
    for role in walker.choices.columns.keys() - ROLES:
        raise InputError(f"{quote(role)} is no role of a column; choose from {', '.join(ROLES)}.")
    with naming(name_of(source)):
        if isinstance(source, list | tuple) and source and all(map(_is_path, source)):
            files = [user_path(path).absolute() for path in source]
            reader = FileReader(Path(os.path.commonpath([file.parent for file in files])), walker)
            return _counts(reader.read_files(files), walker, reader)
        if not isinstance(source, str | os.PathLike):
            return _curve_or_counts(source, walker, None)
        if (path := user_path(source)).is_dir():
            reader = FileReader(path, walker)
            return _counts(reader.read_folder(), walker, reader)
        content = read_file(path, walker.choices.encoding, walker.notices)
        return _curve_or_counts(content, walker, path)


def name_of(source: object) -> str:
    """Return what messages call a source: its path, or else its type."""
    return str(source) if isinstance(source, str | os.PathLike) else f"The {type(source).__name__}"


def _is_path(entry: object) -> bool:
    is_text = isinstance(entry, str) and not label_of(entry) and "{" not in entry
    return is_text or isinstance(entry, os.PathLike)


def _curve_or_counts(content: object, walker: Walker, path: Path | None) -> CurveFile | SavedCounts:
    if top := result_in(content):
        # A result's "basis" repeats the curve, for PIED's own use.
        content = top | {"basis": None, "primes_up_to": len(top["modes"]) + 1}
    elif other := other_output_in(content):
        raise InputError(f"it holds no measurement, since it is {other}.")
    readings = walker.walk(content)
    if walker.errors and not walker.curve_reason:
        raise walker.errors[0]
    # The counts of a single circuit are no sweep, so beside a table they are only metadata.
    is_sweep = len(readings) > 1 or not walker.tables
    if is_sweep and are_counts(readings) and not walker.curve_reason:
        reader = FileReader(path.parent, walker) if path else None
        if path and reader:
            reader.name_by_program(readings)
            if not reader.export and readings[0].t is None:
                _note_other_jobs(path, walker.notices)
        return _counts(readings, walker, reader)
    if readings[1:] and readings[0].is_named:
        walker.notices.append(f"The counts in it were not used, because {walker.curve_reason}.")
    return curve_in(walker.tables, walker.choices, walker.notes, walker.notices)


def _note_other_jobs(path: Path, notices: list[str]) -> None:
    """Warn if job2.json lies beside job1.json, since the file read may hold only some times."""
    pattern = pattern_of(path.name)
    names = {f.name for f in path.parent.glob(f"*{path.suffix}") if pattern_of(f.name) == pattern}
    if path.suffix and (others := sorted(names - {path.name})):
        notices.append(
            f"{path.name} was read as the whole sweep over the times. If the sweep continues in "
            f"{listing(others)}, give their folder instead."
        )


def _counts(readings: list[Reading], walker: Walker, reader: FileReader | None) -> SavedCounts:
    if reader and not readings:
        raise reader.no_counts()
    # The readings show their own batches, and in a table of counts "state" may head the outcomes.
    stated = [
        (key, value)
        for key, value in walker.declared + walker.notes
        if key != "batches" and (key != "state" or (is_scalar(value) and not label_of(value)))
    ]
    declared = settle(stated, walker.notices)
    export = reader.export if reader else None
    notices = tuple(dict.fromkeys(walker.notices))
    return SavedCounts(readings, declared, notices, export, walker.choices, walker.counts_reason)
