"""How reading counts grows with the file."""

import json
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pied_core as pied
from benchmarks.timing import Rows
from pied_core.ingest.counts import SavedCounts
from pied_core.ingest.sources import read_measured
from pied_core.model.setup import PhysicalSetup

Sweep = list[tuple[float, dict[str, int]]]

_USUAL_POINTS = 513
_BITS = 5


def _records(sweep: Sweep, folder: Path) -> Path:
    return _saved(folder / "counts.json", json.dumps([{"t": t, "counts": c} for t, c in sweep]))


def _long_table(sweep: Sweep, folder: Path) -> Path:
    rows = (f"{t},{bits},{n}\n" for t, counts in sweep for bits, n in counts.items())
    return _saved(folder / "counts.csv", "t,outcome,count\n" + "".join(rows))


def _wide_table(sweep: Sweep, folder: Path) -> Path:
    rows = [["t", *sweep[0][1]], *([str(t), *map(str, row.values())] for t, row in sweep)]
    return _saved(folder / "counts.csv", "\n".join(map(",".join, rows)))


def _file_for_each_time(sweep: Sweep, folder: Path) -> Path:
    for number, (_, counts) in enumerate(sweep):
        _saved(folder / f"t{number:05}.json", json.dumps(counts))
    return folder


def _saved_by_cirq(sweep: Sweep, folder: Path) -> Path:
    import cirq

    generator = np.random.default_rng(1)
    results = [
        cirq.ResultDict(
            params=cirq.ParamResolver({"time": t}),
            measurements={"c": generator.integers(0, 2, (2000, _BITS), np.int8)},
        )
        for t, _ in sweep
    ]
    return _saved(folder / "counts.json", cirq.to_json(results))


_FORMS: dict[str, Callable[[Sweep, Path], Path]] = {
    "JSON records": _records,
    "long table": _long_table,
    "wide table": _wide_table,
    "a file for each time": _file_for_each_time,
    "Cirq's results": _saved_by_cirq,
}


def with_file_size() -> Rows:
    """echo counts at d = 32 turned into purities, at 513 times and, as ratios, at ten times that"""
    yield "form", "MiB", "CPU seconds", "peak MiB", "size ratio", "time ratio", "memory ratio"
    setup = pied.run(6, dimension=1 << _BITS).measurement.setup
    for name, save in _FORMS.items():
        usual, large = (_usage(save, factor * _USUAL_POINTS, setup) for factor in (1, 10))
        ratios = (f"{after / before:.1f}" for before, after in zip(usual, large, strict=True))
        yield name, *(f"{value:.2f}" for value in usual), *ratios


def _usage(save: Callable[[Sweep, Path], Path], points: int, setup: PhysicalSetup) -> list[float]:
    """The size in MiB, the least CPU time of three readings, and the peak memory in MiB."""
    outcomes = [f"{k:0{_BITS}b}" for k in range(1 << _BITS)]
    table = np.random.default_rng(1).multinomial(10**5, [1 / len(outcomes)] * len(outcomes), points)
    counts = [dict(zip(outcomes, row, strict=True)) for row in table.tolist()]
    sweep = list(zip(np.linspace(0, np.pi / setup.omega, points).tolist(), counts, strict=True))
    with TemporaryDirectory() as folder:
        path = save(sweep, Path(folder))
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
        seconds = min(_seconds_to_read(path, setup) for _ in range(3))
        tracemalloc.start()
        _seconds_to_read(path, setup)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return [size / 2**20, seconds, peak / 2**20]


def _seconds_to_read(path: Path, setup: PhysicalSetup) -> float:
    began = time.process_time()
    counts = read_measured(path)
    assert isinstance(counts, SavedCounts)
    counts.purities(setup, None)
    return time.process_time() - began


def _saved(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path
