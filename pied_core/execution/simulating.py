"""Measuring a run on a simulator: in this process, or in chunks on an executor."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

import numpy as np

from pied_core.errors import PiedError, RunError
from pied_core.execution.cluster import open_executor
from pied_core.execution.measuring_loop import MeasuringLoop, WhyUndecided
from pied_core.execution.progress import progress_bar
from pied_core.execution.recorder import Recorder
from pied_core.execution.run_state import RunState
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.model.samples import Outcomes, Samples
from pied_core.options import ExecutionOptions
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.planning.jobs import estimate_run
from pied_core.planning.pace import Pace
from pied_core.plugins import Backend, Program, derive_seed

_CHUNKS_TO_SHARE = 64
_MOST_CHUNKS_OUT = 256
_MOST_OUTCOMES_OUT = 2**24

# An SDK's simulator need not be safe to share between threads.
_worker = threading.local()


class Simulating(MeasuringLoop):
    """Measures a run on a simulator. `where` names the workers, if there are any."""

    def __init__(
        self, run: RunState, source: CompiledRun | Backend | None, where: ExecutionOptions | None
    ) -> None:
        super().__init__(run, source)
        self._where = where or ExecutionOptions()
        self._executor: Executor | None = None

    def finish(self, why_undecided: WhyUndecided) -> RunState:
        """Start the workers if there may be work for them, and measure the run."""
        if self.run.is_complete and not self.run.manifest.experiment.budget:
            return super().finish(why_undecided)
        with open_executor(self._where) as self._executor:
            return super().finish(why_undecided)

    def _switch_to(self, experiment: Experiment) -> None:
        """Replace the run's experiment, and update its time and price on the real device."""
        self.run = self.run.under(self._compiled().with_experiment(experiment).manifest)

    def _measure_missing(self) -> None:
        if self.run.is_complete:
            return
        self._store_manifest()
        with progress_bar("Measuring", int(self.run.samples.missing().sum())) as advance:
            recorder = Recorder(self.run.samples, self.run.folder, advance)
            if self._executor:
                _run_on(self._executor, self._compiled(), recorder)
            else:
                _run_here(self._compiled(), recorder)

    def _left_of(self, budget: Budget) -> tuple[float, Pace]:
        manifest = self.run.manifest
        spent = estimate_run(manifest.experiment, manifest.costs, self._programs.terms)
        return budget.amount - spent.amount_in(budget.unit), Pace(time=1, price=1)


def _run_here(compiled: CompiledRun, recorder: Recorder) -> None:
    experiment, programs = compiled.manifest.experiment, compiled.programs
    for chunk in _chunks(recorder.samples, [program.chunk_size for program in programs]):
        recorder.record(chunk, _measure(programs, experiment, chunk))


def _run_on(executor: Executor, compiled: CompiledRun, recorder: Recorder) -> None:
    """Measure the missing points on workers. Each compiles for itself; only this process writes."""
    share = math.ceil(int(recorder.samples.missing().sum()) / _CHUNKS_TO_SHARE)
    sizes = [min(program.chunk_size, share) for program in compiled.programs]
    fitting = _MOST_OUTCOMES_OUT // (max(sizes) * len(recorder.samples.is_hit))
    most_out = min(max(fitting, 8), _MOST_CHUNKS_OUT)
    manifest = compiled.manifest.model_dump_json()
    out: dict[Future[Outcomes], list[Point]] = {}

    def collect() -> None:
        done = wait(out, return_when=FIRST_COMPLETED).done
        # Record the chunks that succeeded first, so that a failure loses none of them.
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
    """Yield the missing points in chunks of at most `sizes[scale]` times.

    The batches of one chunk follow each other, so that a compiled circuit can reuse its
    probabilities.
    """
    for scale, missing in enumerate(samples.missing()):
        for start in range(0, missing.shape[1], sizes[scale]):
            for batch, row in enumerate(missing[:, start : start + sizes[scale]]):
                if times := (start + np.flatnonzero(row)).tolist():
                    yield [Point(scale, batch, time) for time in times]


def _measure(programs: list[Program], experiment: Experiment, chunk: list[Point]) -> Outcomes:
    program, times = programs[chunk[0].scale], experiment.times[[point.time for point in chunk]]
    if experiment.shots is None:
        return program.probabilities(times)
    if experiment.twirl:
        program.twirl = experiment.twirl_in(chunk[0].batch)
    seeds = [derive_seed(experiment.seed, *point) for point in chunk]
    return program.sample(times, experiment.shots_in(chunk[0].batch), seeds)


def _measure_on_worker(manifest: str, chunk: list[Point]) -> Outcomes:
    run = RunManifest.model_validate_json(manifest)
    if getattr(_worker, "run_id", None) != run.id:
        _worker.programs, _worker.run_id = prepare_again(run).programs, run.id
    return _measure(_worker.programs, run.experiment, chunk)
