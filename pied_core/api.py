"""One function for each command.

The keywords and their descriptions come from `options.py`: change them there, and run `make api`.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from difflib import get_close_matches
from functools import wraps
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeVar

from pydantic import JsonValue

from pied_core import options as groups
from pied_core.errors import InputError
from pied_core.evaluation.backend_comparison import compare_backends
from pied_core.evaluation.calibration_fit import fit_calibration
from pied_core.evaluation.evaluate import decides_all, evaluate
from pied_core.evaluation.mitigation_comparison import MitigationTable, side_by_side
from pied_core.evaluation.source_lists import open_each
from pied_core.evaluation.sources import Source, open_source
from pied_core.execution.runs import cancel_run, resume_run, start
from pied_core.export.request import export_circuits
from pied_core.model.calibration import Calibration
from pied_core.model.comparison import Comparison
from pied_core.model.plan import Plan
from pied_core.model.result import Result
from pied_core.model.submission import Cancellation, Submission
from pied_core.planning.choices import choose_settings
from pied_core.planning.compilation import prepare
from pied_core.planning.cost import plan_of
from pied_core.storage.run_folder import RunFolder

_Arguments = ParamSpec("_Arguments")
_Output = TypeVar("_Output")


def _command(function: Callable[_Arguments, _Output]) -> Callable[_Arguments, _Output]:
    """A misspelt keyword is bad input like any other, so it gets an `InputError` with the fix."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Output:
        for name in keywords.keys() - known.keys():
            if keywords.pop(name) is not None:
                near = get_close_matches(name, known, n=1)
                fix = f"did you mean {near[0]}?" if near else f"choose from {', '.join(known)}."
                raise InputError(f"The option {name} is not known; {fix}")
        return function(*arguments, **keywords)

    return checked


@_command
def run(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    points: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    preset: Literal["paper", "lean"] | None = None,
    scales: Sequence[float] | None = None,
    fold: Literal["local", "global"] | None = None,
    exact: bool | None = None,
    batches: int | None = None,
    budget: float | str | None = None,
    copies: int | Literal["auto"] | None = None,
    twirl: int | None = None,
    noise: float | None = None,
    backend_options: dict[str, JsonValue] | None = None,
    backend: str | Any | None = None,
    device: str | None = None,
    qubits: Sequence[int] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    out: str | Path | None = None,
) -> Result:
    """Find the primes up to `limit`: plan, run, mitigate and decide.

    >>> run(14, seed=1).primes
    [2, 3, 5, 7, 11, 13]

    Args:
        limit: N, the largest number to decide. Default: 30, or all that `dimension` allows.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        points: The number of times from 0 to π/ω. Default: the fewest that are exact.
        shots: The shots at each point in each batch. Default: enough to decide every n.
        seed: Makes the samples repeatable. Default: a random one.
        preset: lean takes the registers, copies and twirls that need the least processor time.
            paper is the paper's experiment: swap, its points, 8192 shots and Simpson's rule.
        scales: The noise scales for ZNE, from 1 up.
        fold: How ZNE folds gates: local or global. Default: local.
        exact: Take exact probabilities from a simulator, with no shots. Default: False.
        batches: How often the whole curve is measured. Default: 1.
        budget: A cap on processor time (600, 90s, 10min, 1h) or on shots (500000shots). Rounds are
            run until all is decided or it is spent. It implies lean, and with no N it takes the
            largest in reach.
        copies: The copies of the circuit that run side by side on a chip. Default: 1; with lean,
            auto.
        twirl: The Pauli randomisations at each point; 0 is off. Default: on for processors and
            lean.
        noise: On a simulator, the chance that a CNOT mixes its two qubits. Default: 0.0.
        backend_options: The backend's own options.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: its first.
        qubits: Use only these physical qubits. Default: the best ones.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        confirm: True agrees to paid work. A function is given the cost as text, and decides.
            Default: False.
        workers: Simulate on a local Dask cluster of K workers.
        scheduler: Simulate on the Dask cluster at this address.
        executor: Simulate on a `concurrent.futures` executor.
        out: Store the run in this folder. Default: only paid runs, under pied-runs.

    Returns:
        The verdicts, and all that they rest on.
    """
    finished = start(limit, groups.RunOptions.of(locals()), decides_all, wait=True)
    return evaluate(finished.measurement(), finished.manifest.analysis)


@_command
def plan(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    points: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    preset: Literal["paper", "lean"] | None = None,
    scales: Sequence[float] | None = None,
    fold: Literal["local", "global"] | None = None,
    exact: bool | None = None,
    batches: int | None = None,
    budget: float | str | None = None,
    copies: int | Literal["auto"] | None = None,
    twirl: int | None = None,
    noise: float | None = None,
    backend_options: dict[str, JsonValue] | None = None,
    backend: str | Any | None = None,
    device: str | None = None,
    qubits: Sequence[int] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
) -> Plan:
    """Compile a run and report its cost. Nothing is run.

    >>> plan(30).points
    129

    Args:
        limit: N, the largest number to decide. Default: 30, or all that `dimension` allows.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        points: The number of times from 0 to π/ω. Default: the fewest that are exact.
        shots: The shots at each point in each batch. Default: enough to decide every n.
        seed: Makes the samples repeatable. Default: a random one.
        preset: lean takes the registers, copies and twirls that need the least processor time.
            paper is the paper's experiment: swap, its points, 8192 shots and Simpson's rule.
        scales: The noise scales for ZNE, from 1 up.
        fold: How ZNE folds gates: local or global. Default: local.
        exact: Take exact probabilities from a simulator, with no shots. Default: False.
        batches: How often the whole curve is measured. Default: 1.
        budget: A cap on processor time (600, 90s, 10min, 1h) or on shots (500000shots). Rounds are
            run until all is decided or it is spent. It implies lean, and with no N it takes the
            largest in reach.
        copies: The copies of the circuit that run side by side on a chip. Default: 1; with lean,
            auto.
        twirl: The Pauli randomisations at each point; 0 is off. Default: on for processors and
            lean.
        noise: On a simulator, the chance that a CNOT mixes its two qubits. Default: 0.0.
        backend_options: The backend's own options.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: its first.
        qubits: Use only these physical qubits. Default: the best ones.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.

    Returns:
        The qubits, gates, shots and processor time that `run` would take.
    """
    options = groups.PlanOptions.of(locals())
    return plan_of(prepare(limit, options), options)


@_command
def analyze(
    source: Source,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    scaled: Mapping[Any, Any] | None = None,
) -> Result:
    """Decide from what was already measured.

    Args:
        source: A file, a run folder, a `Curve` or an earlier `Result`.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        shots: The shots a point and batch, if the file is silent.
        device: The device that measured it, for a calibration.
        columns: Which column is t, purity, error or batch.
        encoding: The file's text encoding, if it is not found.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        scaled: For ZNE, the curve at each other scale.

    Returns:
        The verdicts, and all that they rest on.
    """
    return evaluate(*open_source(source, groups.AnalyzeOptions.of(locals())))


@_command
def submit(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    points: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    preset: Literal["paper", "lean"] | None = None,
    scales: Sequence[float] | None = None,
    fold: Literal["local", "global"] | None = None,
    exact: bool | None = None,
    batches: int | None = None,
    budget: float | str | None = None,
    copies: int | Literal["auto"] | None = None,
    twirl: int | None = None,
    noise: float | None = None,
    backend_options: dict[str, JsonValue] | None = None,
    backend: str | Any | None = None,
    device: str | None = None,
    qubits: Sequence[int] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    out: str | Path | None = None,
) -> Submission:
    """Start a run on a remote device and return at once. `resume` gets its result.

    Args:
        limit: N, the largest number to decide. Default: 30, or all that `dimension` allows.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        points: The number of times from 0 to π/ω. Default: the fewest that are exact.
        shots: The shots at each point in each batch. Default: enough to decide every n.
        seed: Makes the samples repeatable. Default: a random one.
        preset: lean takes the registers, copies and twirls that need the least processor time.
            paper is the paper's experiment: swap, its points, 8192 shots and Simpson's rule.
        scales: The noise scales for ZNE, from 1 up.
        fold: How ZNE folds gates: local or global. Default: local.
        exact: Take exact probabilities from a simulator, with no shots. Default: False.
        batches: How often the whole curve is measured. Default: 1.
        budget: A cap on processor time (600, 90s, 10min, 1h) or on shots (500000shots). Rounds are
            run until all is decided or it is spent. It implies lean, and with no N it takes the
            largest in reach.
        copies: The copies of the circuit that run side by side on a chip. Default: 1; with lean,
            auto.
        twirl: The Pauli randomisations at each point; 0 is off. Default: on for processors and
            lean.
        noise: On a simulator, the chance that a CNOT mixes its two qubits. Default: 0.0.
        backend_options: The backend's own options.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: its first.
        qubits: Use only these physical qubits. Default: the best ones.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        confirm: True agrees to paid work. A function is given the cost as text, and decides.
            Default: False.
        workers: Simulate on a local Dask cluster of K workers.
        scheduler: Simulate on the Dask cluster at this address.
        executor: Simulate on a `concurrent.futures` executor.
        out: Store the run in this folder. Default: only paid runs, under pied-runs.

    Returns:
        The run's folder and its jobs.
    """
    return start(limit, groups.RunOptions.of(locals()), decides_all, wait=False).submission()


@_command
def resume(
    folder: str | Path,
    *,
    backend: Any | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    budget: float | str | None = None,
    batches: int | None = None,
) -> Result:
    """Measure only what a stored run lacks, and decide.

    Args:
        folder: The run folder.
        backend: The object that the run was begun with. A stored run never names code to import.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        confirm: True agrees to paid work. A function is given the cost as text, and decides.
            Default: False.
        workers: Simulate on a local Dask cluster of K workers.
        scheduler: Simulate on the Dask cluster at this address.
        executor: Simulate on a `concurrent.futures` executor.
        budget: A new cap for the whole run, with what it has already spent.
        batches: Raise the run's total of batches to this.

    Returns:
        The verdicts, and all that they rest on.
    """
    options = groups.ResumeOptions.of(locals())
    finished = resume_run(RunFolder(folder), options, decides_all, wait=True)
    return evaluate(finished.measurement(), choose_settings(finished.manifest.analysis, options))


@_command
def poll(
    folder: str | Path,
    *,
    backend: Any | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    budget: float | str | None = None,
    batches: int | None = None,
) -> Submission:
    """As `resume`, for a remote run, but return without waiting for its jobs.

    Args:
        folder: The run folder.
        backend: The object that the run was begun with. A stored run never names code to import.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        confirm: True agrees to paid work. A function is given the cost as text, and decides.
            Default: False.
        workers: Simulate on a local Dask cluster of K workers.
        scheduler: Simulate on the Dask cluster at this address.
        executor: Simulate on a `concurrent.futures` executor.
        budget: A new cap for the whole run, with what it has already spent.
        batches: Raise the run's total of batches to this.

    Returns:
        The run's jobs, and how many points are still to come.
    """
    return resume_run(
        RunFolder(folder), groups.ResumeOptions.of(locals()), decides_all, wait=False
    ).submission()


@_command
def cancel(
    folder: str | Path, *, backend: Any | None = None, running: bool | None = None
) -> Cancellation:
    """Cancel a remote run's queued jobs, and store the results of those that are done.

    Args:
        folder: The run folder.
        backend: The object that the run was begun with. A stored run never names code to import.
        running: Also stop the jobs that have begun, which stops their bill and loses their shots.
            Default: False.

    Returns:
        The jobs that were cancelled, and those that were left to finish.
    """
    return cancel_run(RunFolder(folder), groups.CancelOptions.of(locals()))


@_command
def compare(
    limit: int | None = None,
    *,
    backends: Sequence[Any],
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    points: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    preset: Literal["paper", "lean"] | None = None,
    scales: Sequence[float] | None = None,
    fold: Literal["local", "global"] | None = None,
    exact: bool | None = None,
    batches: int | None = None,
    budget: float | str | None = None,
    copies: int | Literal["auto"] | None = None,
    twirl: int | None = None,
    noise: float | None = None,
    backend_options: dict[str, JsonValue] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    out: str | Path | None = None,
) -> Comparison:
    """Run one experiment on several backends, and test whether they agree.

    With a budget, each runs its own lean experiment instead, and they are ranked by their reach.

    Args:
        limit: N, the largest number to decide. Default: 30, or all that `dimension` allows.
        backends: Two or more, each as NAME or NAME:DEVICE, or as an object that `run` takes.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        points: The number of times from 0 to π/ω. Default: the fewest that are exact.
        shots: The shots at each point in each batch. Default: enough to decide every n.
        seed: Makes the samples repeatable. Default: a random one.
        preset: lean takes the registers, copies and twirls that need the least processor time.
            paper is the paper's experiment: swap, its points, 8192 shots and Simpson's rule.
        scales: The noise scales for ZNE, from 1 up.
        fold: How ZNE folds gates: local or global. Default: local.
        exact: Take exact probabilities from a simulator, with no shots. Default: False.
        batches: How often the whole curve is measured. Default: 1.
        budget: A cap on processor time (600, 90s, 10min, 1h) or on shots (500000shots). Rounds are
            run until all is decided or it is spent. It implies lean, and with no N it takes the
            largest in reach.
        copies: The copies of the circuit that run side by side on a chip. Default: 1; with lean,
            auto.
        twirl: The Pauli randomisations at each point; 0 is off. Default: on for processors and
            lean.
        noise: On a simulator, the chance that a CNOT mixes its two qubits. Default: 0.0.
        backend_options: The backend's own options.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        confirm: True agrees to paid work. A function is given the cost as text, and decides.
            Default: False.
        out: Store each backend's run in a folder under this one. Default: only paid runs are
            stored.

    Returns:
        Whether they agree, and the time and reach of each.
    """
    return compare_backends(limit, backends, groups.CompareOptions.of(locals()))


@_command
def export(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    points: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    preset: Literal["paper", "lean"] | None = None,
    scales: Sequence[float] | None = None,
    fold: Literal["local", "global"] | None = None,
    noise: float | None = None,
    backend_options: dict[str, JsonValue] | None = None,
    backend: str | Any | None = None,
    device: str | None = None,
    qubits: Sequence[int] | None = None,
    twirl: int | None = None,
    time: float | None = None,
    qasm: Literal[2, 3, "2", "3", "braket"] | None = None,
    out: str | Path | None = None,
) -> Any:
    """Write the circuits out, for a machine that has no backend.

    Args:
        limit: N, the largest number to decide. Default: 30, or all that `dimension` allows.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        points: The number of times from 0 to π/ω. Default: the fewest that are exact.
        shots: The shots at each point in each batch. Default: enough to decide every n.
        seed: Makes the samples repeatable. Default: a random one.
        preset: lean takes the registers, copies and twirls that need the least processor time.
            paper is the paper's experiment: swap, its points, 8192 shots and Simpson's rule.
        scales: The noise scales for ZNE, from 1 up.
        fold: How ZNE folds gates: local or global. Default: local.
        noise: On a simulator, the chance that a CNOT mixes its two qubits. Default: 0.0.
        backend_options: The backend's own options.
        backend: Compile for this backend's device: its qubits and its gates. Default: for none.
        device: The device of that backend.
        qubits: Use only these physical qubits. Default: the best ones.
        twirl: Write this many Pauli randomisations of each circuit, for a device. Default: 0.
        time: The time of the one circuit. Default: the time is an input.
        qasm: The dialect of OpenQASM. Default: 3.
        out: Write one circuit for each time into this folder, with times.csv to list them.

    Returns:
        The circuit as text; with `out`, an `ExportedFolder` that says what to do next.
    """
    return export_circuits(limit, groups.ExportOptions.of(locals()))


@_command
def calibrate(
    sources: Source | Mapping[Any, Source] | Iterable[Source | tuple[Any, Source]],
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
) -> Calibration:
    """Fit CFE factors to the known answer, and a law that carries them to larger dimensions.

    Args:
        sources: One run or curve, a list of them, or a dict of them by their dimension.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        shots: The shots a point and batch, if the file is silent.
        device: The device that measured it, for a calibration.
        columns: Which column is t, purity, error or batch.
        encoding: The file's text encoding, if it is not found.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.

    Returns:
        The factors and their law, for the option `calibration`.
    """
    options = groups.CalibrateOptions.of(locals())
    return fit_calibration(open_each(sources, options), options.quadrature)


@_command
def compare_mitigations(
    source: Source,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    scaled: Mapping[Any, Any] | None = None,
) -> MitigationTable:
    """Score every mitigation that one data set allows against theory.

    Args:
        source: A file, a run folder, a `Curve` or an earlier `Result`.
        dimension: The levels of both registers, which decide n up to 2(D−1); or of A, which is
            measured, and of B. Default: from N.
        protocol: How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.
        state: The initial state: uniform, spin, spin:THETA,PHI, or amplitudes. Default: uniform.
        omega: The coupling ω between the registers. Default: 0.1.
        shots: The shots a point and batch, if the file is silent.
        device: The device that measured it, for a calibration.
        columns: Which column is t, purity, error or batch.
        encoding: The file's text encoding, if it is not found.
        mitigation: none, self, cfe or zne; auto is self wherever there is noise. Default: auto.
        calibration: The factors for CFE: what `calibrate` gave, or paper for the paper's law.
        extrapolation: ZNE's fit over the noise scales: linear, poly, richardson or exp. Default:
            linear.
        quadrature: How modes are integrated: trapezoid, which is exact, or simpson. Default:
            trapezoid.
        confidence: The chance that no verdict in the list is wrong. Default: 0.99.
        rule: spectrum reads the modes alone; paper also tests divisibility. Default: spectrum.
        scaled: For ZNE, the curve at each other scale.

    Returns:
        The error, verdicts and shots of each mitigation.
    """
    return side_by_side(*open_source(source, groups.AnalyzeOptions.of(locals())))
