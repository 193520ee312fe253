"""Reading and writing a run folder. docs/file-formats.md describes its files."""

import datetime
import errno
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np
from pydantic import NonNegativeInt, ValidationError

from pied_core.arrays import Floats
from pied_core.errors import InputError, RunError
from pied_core.files import user_path, write_whole
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.model.record import Record
from pied_core.model.samples import Outcomes, Samples
from pied_core.storage.checked_rows import append_rows, read_rows
from pied_core.storage.lock import locked
from pied_core.storage.migrations import RUN_MIGRATIONS
from pied_core.storage.versioned import read_versioned
from pied_core.text import listed

MANIFEST, SAMPLES, JOBS = "run.json", "samples.jsonl", "jobs.jsonl"
_MOST_LINES_NAMED = 10
_FIXES = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), "free some space"),
    **dict.fromkeys((errno.EACCES, errno.EPERM), "it is read-only, so allow writing to it"),
    errno.EROFS: "copy the run folder to a disk that can be written to",
}
_Counts = dict[NonNegativeInt, NonNegativeInt]
_Probabilities = dict[NonNegativeInt, float]


class _Sample(Record):
    """One row of samples.jsonl."""

    scale: NonNegativeInt
    batch: NonNegativeInt
    point: NonNegativeInt
    counts: _Counts | list[_Counts] | None = None
    """The count of each outcome, or a list of such counts if circuit copies ran side by side."""
    probabilities: _Probabilities | list[_Probabilities] | None = None


_Row = TypeVar("_Row", bound=Record)


class RunFolder:
    """The folder that stores one run's settings, counts and job ids. It need not exist yet."""

    def __init__(self, path: str | Path) -> None:
        self.path = user_path(path)
        self._damaged: dict[str, set[int]] = defaultdict(set)
        self._lock_notices: list[str] = []

    @classmethod
    def for_new_run(cls, manifest: RunManifest) -> "RunFolder":
        """Return the default folder of a paid run: pied-runs/DATE-ID."""
        return cls(Path("pied-runs", f"{datetime.date.today()}-{manifest.id}"))

    def require_unused(self) -> None:
        """Refuse the folder if it already holds a run."""
        if any((self.path / name).exists() for name in (MANIFEST, SAMPLES, JOBS)):
            raise InputError(
                f"{self.path} already holds a run, which is never overwritten; "
                "go on with `pied resume`, or choose another --out."
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Make the folder if need be, and lock it against other writers."""
        with locked(self.path) as self._lock_notices:
            yield

    def read_manifest(self) -> RunManifest:
        """Read run.json, in the current format or an older one."""
        if not (self.path / MANIFEST).is_file():
            inner = sorted(str(file.parent) for file in self.path.glob(f"*/{MANIFEST}"))
            fix = f"one of its runs: {listed(inner)}" if inner else "the folder that --out named"
            raise InputError(
                f"{self.path} is not a run folder: there is no {MANIFEST} in it. Give {fix}."
            )
        return read_versioned(
            self.path / MANIFEST, RunManifest, "a run", "Restore it from a copy.", RUN_MIGRATIONS
        )

    def write_manifest(self, manifest: RunManifest) -> None:
        """Replace run.json in one step, so that a crash cannot leave half a file."""
        with self._reporting_failure():
            write_whole(self.path / MANIFEST, manifest.model_dump_json(indent=1) + "\n")

    def read_samples(self, manifest: RunManifest) -> Samples:
        """Read the counts in samples.jsonl. Damaged rows are skipped, and `damage()` lists them."""
        experiment = manifest.experiment
        samples = Samples(experiment, manifest.analysis.estimator)
        for number, sample in self._rows(SAMPLES, _Sample):
            point = Point(sample.scale, sample.batch, sample.point)
            stored = sample.counts or sample.probabilities or {}
            try:
                outcomes = with_zeros(stored if isinstance(stored, list) else [stored], samples)
                if not samples.has(point):
                    samples.add([point], outcomes[None])
            except (IndexError, ValueError):
                self._damaged[SAMPLES].add(number)
        return samples

    def append_samples(
        self, experiment: Experiment, points: Sequence[Point], outcomes: Outcomes, job: str | None
    ) -> None:
        """Append the outcomes of some circuits to samples.jsonl.

        Each of `points` gives a circuit's noise scale, batch and time. `job` is the id of the paid
        job that ran the circuits, or None.
        """
        key = "counts" if experiment.shots else "probabilities"

        def row(point: Point, values: Outcomes) -> dict[str, object]:
            by_copy = without_zeros(values)
            return {
                "scale": point.scale,
                "batch": point.batch,
                "point": point.time,
                "t": experiment.times[point.time],
                key: by_copy if len(by_copy) > 1 else by_copy[0],
                **({"job": job} if job else {}),
            }

        with self._reporting_failure():
            append_rows(self.path / SAMPLES, map(row, points, outcomes))

    def rows(self, name: str, model: type[_Row]) -> list[_Row]:
        """Return the undamaged rows of the file `name`, each as a `model`."""
        return [row for _, row in self._rows(name, model)]

    def append(self, name: str, rows: Sequence[Record]) -> None:
        """Append rows to the file `name`."""
        with self._reporting_failure():
            dumped = (row.model_dump(mode="json", exclude_none=True) for row in rows)
            append_rows(self.path / name, dumped)

    def damage(self) -> list[str]:
        """Return warnings about skipped damaged rows, and if the disk cannot lock files."""
        return self._lock_notices + [
            f"Skipped as damaged: line {listed(sorted(lines), _MOST_LINES_NAMED)} "
            f"of {self.path / name}."
            for name, lines in self._damaged.items()
        ]

    def _rows(self, name: str, model: type[_Row]) -> Iterator[tuple[int, _Row]]:
        try:
            for number, text in read_rows(self.path / name):
                try:
                    yield number, model.model_validate_json(text or b"")
                except ValidationError:
                    self._damaged[name].add(number)
        except OSError as error:
            raise InputError(f"{self.path / name} cannot be read ({error.strerror}).") from None

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            fix = _FIXES.get(error.errno or 0, "fix that, or move the folder")
            raise RunError(
                f"Writing to {error.filename or self.path} failed ({error.strerror}); {fix}."
            ) from error


def without_zeros(outcomes: Outcomes) -> list[dict[int, float]]:
    """Return counts as they are stored: as dicts that leave out the outcomes never seen.

    There is one dict for each copy of the circuit that ran side by side on the chip.
    """
    by_copy = ((copy, np.flatnonzero(copy)) for copy in np.atleast_2d(outcomes))
    return [dict(zip(seen.tolist(), copy[seen].tolist(), strict=True)) for copy, seen in by_copy]


def with_zeros(by_copy: Sequence[Mapping[int, float]], samples: Samples) -> Floats:
    """Return stored counts as an array, with 0 for the outcomes never seen.

    It has a column for each outcome, and a row for each copy of the circuit on the chip.
    """
    outcomes = np.zeros((samples.experiment.copies, len(samples.is_hit)))
    for row, values in zip(outcomes, by_copy, strict=True):
        row[list(values)] = list(values.values())
    return outcomes
