"""Running a simulator: in this process, or in chunks on any executor."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

import numpy as np

from pied_core.errors import PiedError, RunError
from pied_core.execution.recorder import Recorder
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.model.samples import Outcomes, Samples
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.plugins import Program, derive_seed

_CHUNKS_TO_SHARE = 64
_MOST_CHUNKS_OUT = 256
_MOST_OUTCOMES_OUT = 2**24

# An SDK's simulator need not be safe to share between threads.
_worker = threading.local()


def run_here(prepared: CompiledRun, recorder: Recorder) -> None:
    experiment, programs = prepared.manifest.experiment, prepared.programs
    for chunk in _chunks(recorder.samples, [program.chunk_size for program in programs]):
        recorder.record(chunk, _measure(programs, experiment, chunk))


def run_on(executor: Executor, prepared: CompiledRun, recorder: Recorder) -> None:
    """Workers compile for themselves and return outcomes; only this process writes."""
    share = math.ceil(int(recorder.samples.missing().sum()) / _CHUNKS_TO_SHARE)
    sizes = [min(program.chunk_size, share) for program in prepared.programs]
    fitting = _MOST_OUTCOMES_OUT // (max(sizes) * len(recorder.samples.is_hit))
    most_out = min(max(fitting, 8), _MOST_CHUNKS_OUT)
    manifest = prepared.manifest.model_dump_json()
    out: dict[Future[Outcomes], list[Point]] = {}

    def collect() -> None:
        done = wait(out, return_when=FIRST_COMPLETED).done
        # Good chunks first, so that a failure loses none of them.
        for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
            recorder.record(out.pop(future), future.result())

    try:
        for chunk in _chunks(recorder.samples, sizes):
            out[executor.submit(_measure_on_worker, manifest, chunk)] = chunk
            if len(out) >= most_out:
                collect()
        while out:
            collect()
    except PiedError:
        raise
    except Exception as error:
        raise RunError(f"A worker failed ({type(error).__name__}: {error}).") from error
    finally:
        for future in out:
            future.cancel()


def _chunks(samples: Samples, sizes: list[int]) -> Iterator[list[Point]]:
    """The missing points. The batches of one chunk follow each other, to share probabilities."""
    for scale, missing in enumerate(samples.missing()):
        for start in range(0, missing.shape[1], sizes[scale]):
            for batch, row in enumerate(missing[:, start : start + sizes[scale]]):
                if times := (start + np.flatnonzero(row)).tolist():
                    yield [Point(scale, batch, time) for time in times]


def _measure(programs: list[Program], experiment: Experiment, chunk: list[Point]) -> Outcomes:
    program, times = programs[chunk[0].scale], experiment.times[[point.time for point in chunk]]
    if experiment.shots is None:
        return program.probabilities(times)
    seeds = [derive_seed(experiment.seed, *point) for point in chunk]
    return program.sample(times, experiment.shots_in(chunk[0].batch), seeds)


def _measure_on_worker(manifest: str, chunk: list[Point]) -> Outcomes:
    run = RunManifest.model_validate_json(manifest)
    if getattr(_worker, "run_id", None) != run.id:
        _worker.programs, _worker.run_id = prepare_again(run).programs, run.id
    return _measure(_worker.programs, run.experiment, chunk)
