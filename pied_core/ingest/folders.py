"""Reading counts from several files: one for each circuit, for each job, or for them all."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from pied_core.errors import InputError
from pied_core.export.setup_file import MOST_CIRCUITS, SETUP_FILE, TIMES_FILE, ExportSetup
from pied_core.ingest.formats.cells import natural_order, text_of
from pied_core.ingest.formats.content import read_file
from pied_core.ingest.formats.delimited import read_delimited
from pied_core.ingest.formats.faults import MAX_BYTES, check_count, naming, quote, within
from pied_core.ingest.formats.plain_text import read_text
from pied_core.ingest.headers import table_in_sheet
from pied_core.ingest.own_output import other_output_in, result_in
from pied_core.ingest.reading import Reading, join, name_by_key, number_as_batches, time_in
from pied_core.ingest.schema import CIRCUIT_NAME
from pied_core.ingest.walker import Walker, are_counts
from pied_core.storage.run_folder import MANIFEST, SAMPLES

MAX_FOLDER_BYTES = 2**30
_DEEPEST_FOLDER = 5
_NUMBER = re.compile(r"\d")
_SUFFIXES = {".json", ".jsonl", ".csv", ".tsv", ".txt", ".xlsx", ".npz", ".npy"}
_NOT_OF_THE_NAME = re.compile(
    r"(?i)(\.(qasm\d?|jsonl?|csv|tsv|txt|xlsx|np[yz]))+$|[_.-]?(counts|results?)[_.-]?"
)
# Braket stores a program set as programs/0/executables/0.json.
_LEADS_TO_RESULTS = re.compile(r"\d|^(programs|executables)$")


def is_counts_folder(folder: Path) -> bool:
    """Say whether a folder may hold saved counts. A folder that `pied run` wrote is excluded.

    A folder qualifies if `pied export` wrote it, or if it has files in a format that PIED reads.
    """
    return not _is_run(folder) and ((folder / TIMES_FILE).is_file() or any(_files_in(folder)))


class FileReader:
    """Reads the counts in files that lie in or under one folder, which may be an export.

    Attributes:
        export: The content of setup.json, if `pied export` wrote `folder` or its parent.
    """

    def __init__(self, folder: Path, walker: Walker) -> None:
        self._folder, self._walker = folder, walker
        self._has_notices = False
        self.export = ExportSetup.near(folder)

    def read_folder(self) -> list[Reading]:
        """Return each circuit's counts from the files in the folder and its subfolders."""
        files = list(_files_in(self._folder))
        if self.export:
            return self.read_files(
                [f for f in files if CIRCUIT_NAME.search(self._place(f))] or files
            )
        own = [file for file in files if file.parent == self._folder]
        return self.read_files(own) or self.read_files(sorted(set(files) - set(own)))

    def read_files(self, files: Sequence[Path]) -> list[Reading]:
        """Return each circuit's counts from the given files.

        Each subfolder holds either one batch (a repeat of all the times) or some of the times.
        """
        check_count(len(files), MOST_CIRCUITS, "files")
        check_count(sum(f.stat().st_size for f in files if f.exists()), MAX_FOLDER_BYTES, "bytes")
        folders: dict[Path, dict[str, list[Reading]]] = defaultdict(dict)
        for file in files:
            readings, path = self._read(file), file
            # In t0004/results.json, the folder is what names the circuit.
            is_circuit = len(readings) == 1 or CIRCUIT_NAME.search(file.parent.name)
            if is_circuit and file.parent != self._folder and not _NUMBER.search(file.stem):
                path = file.parent
            if readings and self._name(readings, path.name):
                folders[path.parent][file.relative_to(path.parent).as_posix()] = readings
        jobs = {self._place(folder): join(groups) for folder, groups in folders.items()}
        order = sorted(jobs, key=natural_order)
        for number, job in enumerate(order if order[1:] else ()):
            for reading in jobs[job]:
                reading.job, reading.nesting = job, (number, *reading.nesting)
        return [reading for job in order for reading in jobs[job]]

    def name_by_program(self, readings: list[Reading]) -> None:
        """Identify results by the OpenQASM text that an SDK saved in their metadata.

        The text is replaced by the name of the exported .qasm file that has the same text.
        """
        for reading in readings:
            if reading.hint and "OPENQASM" in reading.hint:
                reading.hint = self._names_by_program.get(hash(tuple(reading.hint.split())))

    def no_counts(self) -> InputError:
        """Return the error for a folder without counts. It names the files that were skipped."""
        others = [f.name for f in self._folder.iterdir() if _NUMBER.search(f.stem)]
        others = [name for name in others if ".qasm" not in Path(name).suffix]
        more = f" or {len(others) - 1} more" if others[1:] else ""
        skipped = f" in a form that is read, not in {quote(min(others))}{more}" if others else ""
        return InputError(
            f"it is no run folder and holds no counts{skipped}. Run each circuit and save its "
            "counts beside it, as t0000.json for t0000.qasm, or give the path of a curve file."
        )

    def _read(self, file: Path) -> list[Reading]:
        place, walker = self._place(file), self._walker
        notices, walker.notices, walker.tables = walker.notices, [], []
        with naming(place):
            content = read_file(file, walker.choices.encoding, walker.notices)
            readings = (
                [] if result_in(content) or other_output_in(content) else walker.walk(content)
            )
            if walker.errors:
                raise walker.errors[0]
        if len(readings) != 1 and not are_counts(readings):
            readings = []
            notices += [f"{place} holds no counts and was left out."] * bool(
                _NUMBER.search(file.stem)
            )
        # The files of one folder are written alike, so the notices of the first stand for all.
        elif walker.notices and not self._has_notices:
            notices += [f"In {place}, and perhaps in others: {each}" for each in walker.notices]
            self._has_notices = True
        walker.notices = notices
        for reading in readings:
            reading.place = within(place, reading.place)
        self.name_by_program(readings)
        return readings

    def _name(self, readings: list[Reading], name: str) -> bool:
        """Name a file's counts after the file. Return whether their circuits can be identified."""
        stem, exported = _stem(name), CIRCUIT_NAME.findall(name)
        is_circuit = stem in self._times or len(exported) == 1 or time_in(stem) is not None
        if readings[1:] and (not is_circuit or len({(r.t, r.name, r.hint) for r in readings}) > 1):
            return True
        number_as_batches(readings)
        for reading in readings:
            reading.hint = reading.name if CIRCUIT_NAME.search(reading.name or "") else reading.hint
            reading.t, reading.name = self._times.get(stem, reading.t), None
            name_by_key(reading, stem if reading.t is None else name)
        is_named = _NUMBER.search(name) or CIRCUIT_NAME.search(reading.hint or "")
        return bool(is_named) or reading.t is not None

    def _place(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    @cached_property
    def _times(self) -> dict[str, float]:
        """The time of each file in a times.csv that has no setup.json beside it."""
        if self.export or not (self._folder / TIMES_FILE).is_file():
            return {}
        text = read_text(self._folder / TIMES_FILE, limit=MAX_BYTES)
        with naming(TIMES_FILE):
            table = table_in_sheet(read_delimited(text))
            columns = {column.name.lower(): column for column in table.columns}
            if not {"file", "t"} <= columns.keys():
                raise InputError("it needs the columns file and t.")
            names = (_stem(text_of(cell)) for cell in columns["file"].cells)
            return dict(zip(names, table.numbers(columns["t"]).tolist(), strict=True))

    @cached_property
    def _names_by_program(self) -> dict[int, str]:
        files = [*self._folder.glob("*.qasm")] or [*self._folder.resolve().parent.glob("*.qasm")]
        texts = ((read_text(f, limit=MAX_BYTES), f.stem) for f in files if self.export)
        return {hash(tuple(text.split())): name for text, name in texts}


def _is_run(folder: Path) -> bool:
    return (folder / MANIFEST).exists() or (folder / SAMPLES).exists()


def _files_in(folder: Path, depth: int = 0) -> Iterator[Path]:
    """List the files that may hold counts. Deep subfolders are searched only if numbered."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(
            f"{folder} cannot be read ({error.strerror}); check its permissions."
        ) from None
    for path in paths:
        if path.suffix.lower() in _SUFFIXES and path.is_file():
            yield from [path] if path.name not in (SETUP_FILE, TIMES_FILE) else []
        elif depth and (depth == _DEEPEST_FOLDER or not _LEADS_TO_RESULTS.search(path.name)):
            continue
        elif path.is_dir() and not _is_run(path):
            yield from _files_in(path, depth + 1)


def _stem(name: str) -> str:
    return _NOT_OF_THE_NAME.sub("", name)
