"""One function for each command."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Unpack

from pied_core.circuits.qasm import to_qasm
from pied_core.errors import InputError
from pied_core.evaluation.backend_comparison import Comparison, compare_backends
from pied_core.evaluation.calibration_fit import fit_calibration
from pied_core.evaluation.evaluate import evaluate
from pied_core.evaluation.mitigation_comparison import MitigationTable, side_by_side
from pied_core.evaluation.sources import Source, open_source
from pied_core.execution.runs import cancel_run, resume_run, start
from pied_core.model.calibration import Calibration
from pied_core.model.result import Result
from pied_core.model.submission import Cancellation, Submission
from pied_core.options import (
    AnalyzeOptions,
    CalibrateOptions,
    PlanOptions,
    ResumeOptions,
    RunOptions,
    SetupOptions,
    validated,
)
from pied_core.planning.compilation import prepare
from pied_core.planning.cost import Plan, plan_of
from pied_core.planning.design import design
from pied_core.storage.run_folder import RunFolder


def run(limit: int | None = None, **options: Unpack[RunOptions]) -> Result:
    """Find the primes up to `limit`: plan, run, mitigate and decide.

    >>> run(14, seed=1).primes
    [2, 3, 5, 7, 11, 13]
    """
    finished = start(limit, validated(RunOptions, options), wait=True)
    return evaluate(finished.measurement(), finished.manifest.analysis)


def plan(limit: int | None = None, **options: Unpack[PlanOptions]) -> Plan:
    """Compile the run and report its cost. Nothing is run.

    >>> plan(30).points
    129
    """
    return plan_of(prepare(limit, validated(PlanOptions, options)))


def analyze(source: Source, **options: Unpack[AnalyzeOptions]) -> Result:
    """Decide from a curve file, a run folder, a `Curve` or an earlier `Result`."""
    return evaluate(*open_source(source, validated(AnalyzeOptions, options)))


def submit(limit: int | None = None, **options: Unpack[RunOptions]) -> Submission:
    """Start a run on a remote device and return at once. `resume` gets its result."""
    return start(limit, validated(RunOptions, options), wait=False).submission()


def resume(folder: str | Path, **options: Unpack[ResumeOptions]) -> Result:
    """Measure only what a stored run lacks, and decide. `batches` raises its total of batches."""
    options = validated(ResumeOptions, options)
    finished = resume_run(RunFolder(folder), options, wait=True)
    return evaluate(finished.measurement(), finished.manifest.analysis.updated(options))


def poll(folder: str | Path, **options: Unpack[ResumeOptions]) -> Submission:
    """As `resume`, for a remote run, but return without waiting for its jobs."""
    return resume_run(RunFolder(folder), validated(ResumeOptions, options), wait=False).submission()


def cancel(folder: str | Path) -> Cancellation:
    """Cancel a remote run's queued jobs, and store the results of those that are done."""
    return cancel_run(RunFolder(folder))


def compare(
    limit: int | None = None, *, backends: Sequence[str], **options: Unpack[PlanOptions]
) -> Comparison:
    """Run one experiment on each `NAME` or `NAME:DEVICE`, and test whether they agree."""
    return compare_backends(limit, backends, validated(PlanOptions, options))


def export(
    limit: int | None = None, *, time: float | None = None, **options: Unpack[SetupOptions]
) -> str:
    """The circuit as OpenQASM 3, at `time`, or with the time as an input."""
    if time is not None and not abs(time) < 1e100:
        raise InputError(f"The time is {time}; give a finite number, such as {math.pi:.2f}.")
    experiment = design(limit, validated(PlanOptions, validated(SetupOptions, options)))[0]
    return to_qasm(experiment.setup.circuit(), time)


def calibrate(
    sources: Mapping[int, Source] | Iterable[Source | tuple[int, Source]],
    **options: Unpack[CalibrateOptions],
) -> Calibration:
    """Fit CFE factors and their law to runs, or to curves given by their dimension."""
    options = validated(CalibrateOptions, options)
    if isinstance(sources, str | Path):
        sources = [sources]
    measurements = []
    for entry in sources.items() if isinstance(sources, Mapping) else sources:
        dimension, source = entry if isinstance(entry, tuple) else (options.get("dimension"), entry)
        own = validated(AnalyzeOptions, {**options, "dimension": dimension})
        measurements.append(open_source(source, own)[0])
    return fit_calibration(measurements, options.get("quadrature", "trapezoid"))


def compare_mitigations(source: Source, **options: Unpack[AnalyzeOptions]) -> MitigationTable:
    """Score every mitigation that one data set allows against theory."""
    return side_by_side(*open_source(source, validated(AnalyzeOptions, options)))
