"""Telling counts from a purity curve, in a file, a folder or a Python value."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from pied_core.errors import InputError
from pied_core.exchange.counts import Counts
from pied_core.exchange.documents import Finder
from pied_core.exchange.fields import Field, field_of
from pied_core.exchange.folders import readings_in_folder
from pied_core.exchange.reading import Reading, are_outcomes
from pied_core.exchange.tables import readings_in
from pied_core.export.setup_file import ExportSetup
from pied_core.files import user_path
from pied_core.ingest.formats.cells import number_in
from pied_core.ingest.formats.messages import naming
from pied_core.readers import CurveFile
from pied_core.readers.content import Content
from pied_core.readers.curves import curve_in, requested_columns
from pied_core.readers.names import Kind, kind_of

_PURITY_KINDS = (Kind.PURITY, Kind.VAGUE_PURITY, Kind.ONE_BATCH)


def read_measured(
    source: object, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> CurveFile | Counts:
    """The curve or the counts in a source. What names a purity is always read as a curve."""
    requested = requested_columns(columns)
    finder = Finder(requested.get("t"))
    path = user_path(source) if isinstance(source, str | PathLike) else None
    with naming(name_of(source)):
        if path is None:
            return _curve_or_counts(Content(value=source), requested, finder, None)
        if not path.is_dir():
            return _curve_or_counts(Content.of_file(path, encoding), requested, finder, path)
        export = ExportSetup.near(path)
        return _counts(readings_in_folder(path, export, finder, encoding), finder, export)


def name_of(source: object) -> str:
    return str(source) if isinstance(source, str | PathLike) else f"The {type(source).__name__}"


def _curve_or_counts(
    content: Content, requested: Mapping[str, str], finder: Finder, path: Path | None
) -> CurveFile | Counts:
    outcome: CurveFile | InputError
    try:
        outcome = curve_in(content, requested)
    except InputError as error:
        outcome = error
    is_surely_curve = "purity" in requested or (
        isinstance(outcome, CurveFile) and _names_purities(outcome)
    )
    try:
        readings = [] if is_surely_curve else readings_in(content, finder)
    except InputError:
        saw_counts = finder.findings.saw_counts
        if saw_counts or (saw_counts is None and isinstance(outcome, InputError)):
            raise
        readings = []
    if readings and are_outcomes(readings):
        finder.findings.notices += content.notices
        return _counts(readings, finder, ExportSetup.near(path) if path else None)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _names_purities(file: CurveFile) -> bool:
    """Whether the curve reader went by a name that no file of counts would have.

    It also takes the one column with an unknown name. That stands if it runs like a purity, which
    is highest at t = 0; a column of durations beside the counts does not.
    """
    name, purity = file.purity_names[0], file.curve.purity
    is_of_counts = field_of(name) in (Field.COUNT_OF, Field.ERROR, Field.OUTCOME)
    if not name or number_in(name) is not None or is_of_counts:
        return False
    if kind_of(name) in _PURITY_KINDS:
        return field_of(name) is not Field.AMOUNT or bool(np.abs(purity).max() < 2)
    return bool(
        np.median(purity) < purity[0] < 1.5 and purity[0] > 0.2 and field_of(name) is Field.OTHER
    )


def _counts(readings: list[Reading], finder: Finder, export: ExportSetup | None) -> Counts:
    declared = finder.findings.declared()
    return Counts(readings, declared, tuple(finder.findings.notices), export)
