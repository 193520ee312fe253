"""A folder of counts: one file for each circuit, or one for them all."""

import csv
import re
from pathlib import Path

from pied_core.errors import InputError
from pied_core.exchange.documents import Finder
from pied_core.exchange.keys import name_by_key
from pied_core.exchange.limits import MAX_CIRCUITS, MAX_FOLDER_BYTES, check_size
from pied_core.exchange.outcome_lines import outcome_list
from pied_core.exchange.reading import Reading, are_outcomes, within
from pied_core.exchange.tables import readings_in
from pied_core.export.setup_file import SETUP_FILE, TIMES_FILE, ExportSetup
from pied_core.ingest.formats.cells import number_in
from pied_core.ingest.formats.messages import listing, naming, quote
from pied_core.ingest.formats.plain_text import read_text
from pied_core.ingest.formats.sizes import MAX_BYTES
from pied_core.readers.content import Content
from pied_core.storage.run_folder import MANIFEST

_SUFFIXES = {".json", ".jsonl", ".csv", ".tsv", ".txt", ".xlsx", ".npz"}
_NOT_OF_THE_NAME = re.compile(
    r"(?i)(\.(qasm\d?|jsonl?|csv|tsv|txt))+$|[_.-]?(counts|results?)[_.-]?"
)


def is_counts_folder(folder: Path) -> bool:
    """Whether a folder is an export or holds files of counts, and is not that of a run."""
    if (folder / MANIFEST).exists() or (folder / "samples.jsonl").exists():
        return False
    return (folder / TIMES_FILE).is_file() or bool(_files_in(folder))


def readings_in_folder(
    folder: Path, export: ExportSetup | None, finder: Finder, encoding: str | None
) -> list[Reading]:
    """Each subfolder that holds counts for the circuits is one batch."""
    subfolders = sorted(p for p in folder.iterdir() if p.is_dir() and not p.name.startswith("."))
    files = {place: _files_in(place) for place in [folder, *subfolders]}
    if export:
        named = {p: [f for f in files[p] if export.circuit_named(f.name)] for p in files}
        files = named if any(named.values()) else files
    elif files[folder]:
        files = {folder: files[folder]}
    check_size(sum(map(len, files.values())), MAX_CIRCUITS, "files")
    sizes = (file.stat().st_size for group in files.values() for file in group)
    check_size(sum(sizes), MAX_FOLDER_BYTES, "bytes")
    times = {} if export else _listed_times(folder)
    batches = {
        place.name: readings
        for place, group in files.items()
        if (readings := _in_files(group, folder, finder, encoding, times))
    }
    if not batches:
        raise InputError(
            f"it is no run folder and holds no counts{_passed_over(folder)}. Run each circuit and "
            "save its counts beside it, as t0000.json for t0000.qasm, or give the path of a curve "
            "file."
        )
    for name, readings in batches.items() if len(batches) > 1 else ():
        for reading in readings:
            reading.batch = within(name, reading.batch or "")
    return [reading for readings in batches.values() for reading in readings]


def _passed_over(folder: Path) -> str:
    """Names the numbered files that may have been meant as counts."""
    names = sorted(
        file.name
        for file in folder.iterdir()
        if file.is_file() and re.search(r"\d", file.stem) and not file.suffix.startswith(".qasm")
    )
    more = f" or {len(names) - 1} more" if names[1:] else ""
    return f" in a form that is read, not in {quote(names[0])}{more}" if names else ""


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(
            file
            for file in folder.iterdir()
            if file.suffix.lower() in _SUFFIXES
            and file.name not in (SETUP_FILE, TIMES_FILE)
            and not file.name.startswith((".", "~$"))
            and file.is_file()
        )
    except OSError as error:
        raise InputError(
            f"{folder} cannot be read ({error.strerror}); check its permissions."
        ) from None


def _in_files(
    files: list[Path], top: Path, finder: Finder, encoding: str | None, times: dict[str, float]
) -> list[Reading]:
    found = {}
    for file in files:
        place = file.relative_to(top).as_posix()
        is_numbered = re.search(r"\d", file.stem) or _stem(file.name) in times
        with naming(place):
            content = Content.of_file(file, encoding)
            bare = outcome_list(content.text) if is_numbered else None
            readings = readings_in(Content(value=bare) if bare else content, finder)
        if len(readings) == 1:
            # One circuit's counts are of use only if something says which circuit it was.
            holds_counts = is_numbered or readings[0].t is not None
        else:
            holds_counts = are_outcomes(readings)
        if holds_counts:
            for reading in readings:
                reading.place = within(place, reading.place).removesuffix(", ")
            found[file.name] = readings
        elif is_numbered:
            finder.findings.notices.append(f"{place} holds no counts and was left out.")
    if len(found) > 1 and max(map(len, found.values())) > 1:
        names = listing([quote(name) for name in found])
        raise InputError(f"any of {names} could be the counts; give the path of one.")
    for name, (reading, *others) in found.items():
        if not others:
            reading.name = None
            reading.t = times.get(_stem(name), reading.t)
            name_by_key(reading, name if reading.t is not None else _stem(name))
    return [reading for readings in found.values() for reading in readings]


def _listed_times(folder: Path) -> dict[str, float]:
    """The times in a times.csv that has no setup.json beside it."""
    if not (folder / TIMES_FILE).is_file():
        return {}
    lines = read_text(folder / TIMES_FILE, limit=MAX_BYTES).splitlines()
    try:
        times = {_stem(row["file"]): number_in(row["t"]) for row in csv.DictReader(lines)}
    except (csv.Error, KeyError, TypeError):
        times = {"": None}
    if None in times.values():
        raise InputError(f"{TIMES_FILE} needs the columns file and t, with a number for each t.")
    return {name: time for name, time in times.items() if time is not None}


def _stem(name: str) -> str:
    return _NOT_OF_THE_NAME.sub("", name)
