"""The Python API, with one function for each command of `pied`.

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
from pied_core.choices import choose_settings
from pied_core.errors import InputError
from pied_core.evaluation.evaluate import evaluate, undecided_reasons
from pied_core.evaluation.source_lists import open_each
from pied_core.evaluation.sources import Source, open_source
from pied_core.execution.runs import cancel_run, resume_run, start
from pied_core.export.request import export_circuits
from pied_core.figure_formats import figure_format
from pied_core.model.calibration import Calibration
from pied_core.model.plan import Plan
from pied_core.model.result import Result
from pied_core.model.submission import Cancellation, Submission
from pied_core.planning.compilation import prepare
from pied_core.planning.cost import plan_of
from pied_core.storage.run_folder import RunFolder
from pied_core.studies.backend_comparison import compare_backends
from pied_core.studies.calibration_fit import fit_calibration
from pied_core.studies.comparison import Comparison
from pied_core.studies.device_list import DeviceTable, list_offline_devices
from pied_core.studies.mitigation_comparison import side_by_side
from pied_core.studies.mitigation_table import MitigationTable
from pied_core.studies.run_comparison import compare_runs
from pied_core.studies.study_table import StudyTable

_Arguments = ParamSpec("_Arguments")
_Output = TypeVar("_Output")
_Table = TypeVar("_Table", bound=StudyTable)


def _command(function: Callable[_Arguments, _Output]) -> Callable[_Arguments, _Output]:
    """Make a function refuse a misspelt keyword with an `InputError` that suggests the fix."""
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


def _saved(make: Callable[[], _Table], options: groups.TableOptions) -> _Table:
    """Make a table by calling `make`, and save it as CSV or as a figure if the options ask."""
    if options.figure:
        figure_format(options.figure)  # A bad name is refused before the work is done.
    table = make()
    if options.csv:
        table.save_csv(options.csv)
    if options.figure:
        from pied_core.report.studies import save_study_figure

        save_study_figure(table, options.figure)
    return table


@_command
def run(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    state_b: str | Path | Sequence[complex] | None = None,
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
    price: Mapping[str, float | str] | None = None,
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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    out: str | Path | None = None,
) -> Result:
    """Find the primes up to `limit` by measuring the purity on a simulator or a processor.

    >>> run(14, seed=1).primes
    [2, 3, 5, 7, 11, 13]

    Args:
        limit: N, the largest number to decide. Default: 30, or the largest that `dimension` allows.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        points: The number of evenly spaced times from 0 to π/ω at which the purity is measured.
            With too few times, some numbers stay undecided; `pied plan` gives the fewest that
            suffice. Default: the fewest that give the Fourier modes exactly.
        shots: The number of shots at each time in each batch. Default: enough to decide every n.
        seed: The seed of the random numbers, which makes a simulation repeatable. Default: random.
        preset: lean chooses the register sizes, parallel copies of the circuit and Pauli twirls
            that cost the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test,
            the same times, 8192 shots and Simpson's rule.
        scales: The factors by which ZNE amplifies the noise. They must include 1.
        fold: How ZNE amplifies the noise: local folds single gates, and global the entire circuit.
            Default: local.
        exact: Take exact probabilities from a simulator instead of sampling shots. Default: False.
        batches: How many times the purity is measured at all the time points. Default: 1.
        budget: The most that the run may spend: processor time (600, 90s, 10min, 1h), shots
            (500000shots), money (50USD) or credits (2000credits). Shots are run in rounds until
            every n is decided or the budget is spent. It implies --preset lean. If N is not given,
            PIED takes the largest N that the budget is expected to decide.
        price: Your own prices, which override the backend's, such as shot=0.00145,job=0.3. The keys
            job, circuit, shot and second give the price of one of each. The keys two_qubit_gate,
            pulse and qubit are charged in every shot. The key unit is USD unless given. On a
            simulated model of a device, the prices show what the real run would cost.
        copies: How many copies of the circuit run side by side on a chip. auto takes all that fit,
            except those on much noisier qubits. Default: 1, or auto with --preset lean.
        twirl: The number of Pauli randomisations among which the shots at each time are divided; 0
            turns twirling off. Default: on for real processors and with --preset lean.
        noise: On a simulator, the probability that each CNOT fully depolarises its two qubits.
            Default: 0.0.
        backend_options: Options that are specific to the backend.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: the first that `pied backends` lists for it.
        qubits: Use only these physical qubits. Default: those with the lowest errors.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        confirm: True agrees to paid work without a question. A function is called with the cost as
            text, and agrees by returning True. Default: False.
        workers: Simulate in parallel, on a local Dask cluster with this many workers.
        scheduler: Simulate on the Dask cluster whose scheduler has this address.
        executor: Simulate on a `concurrent.futures` executor.
        out: Store the run in this folder. Default: only paid runs are stored, under pied-runs.

    Returns:
        The verdict on each number, with the purity curve and the Fourier modes behind it.
    """
    finished = start(limit, groups.RunOptions.of(locals()), undecided_reasons, wait=True)
    return evaluate(finished.measurement(), finished.manifest.analysis)


@_command
def plan(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    state_b: str | Path | Sequence[complex] | None = None,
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
    price: Mapping[str, float | str] | None = None,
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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
) -> Plan:
    """Compile a run and report its cost. Nothing is run.

    >>> plan(30).points
    129

    Args:
        limit: N, the largest number to decide. Default: 30, or the largest that `dimension` allows.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        points: The number of evenly spaced times from 0 to π/ω at which the purity is measured.
            With too few times, some numbers stay undecided; `pied plan` gives the fewest that
            suffice. Default: the fewest that give the Fourier modes exactly.
        shots: The number of shots at each time in each batch. Default: enough to decide every n.
        seed: The seed of the random numbers, which makes a simulation repeatable. Default: random.
        preset: lean chooses the register sizes, parallel copies of the circuit and Pauli twirls
            that cost the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test,
            the same times, 8192 shots and Simpson's rule.
        scales: The factors by which ZNE amplifies the noise. They must include 1.
        fold: How ZNE amplifies the noise: local folds single gates, and global the entire circuit.
            Default: local.
        exact: Take exact probabilities from a simulator instead of sampling shots. Default: False.
        batches: How many times the purity is measured at all the time points. Default: 1.
        budget: The most that the run may spend: processor time (600, 90s, 10min, 1h), shots
            (500000shots), money (50USD) or credits (2000credits). Shots are run in rounds until
            every n is decided or the budget is spent. It implies --preset lean. If N is not given,
            PIED takes the largest N that the budget is expected to decide.
        price: Your own prices, which override the backend's, such as shot=0.00145,job=0.3. The keys
            job, circuit, shot and second give the price of one of each. The keys two_qubit_gate,
            pulse and qubit are charged in every shot. The key unit is USD unless given. On a
            simulated model of a device, the prices show what the real run would cost.
        copies: How many copies of the circuit run side by side on a chip. auto takes all that fit,
            except those on much noisier qubits. Default: 1, or auto with --preset lean.
        twirl: The number of Pauli randomisations among which the shots at each time are divided; 0
            turns twirling off. Default: on for real processors and with --preset lean.
        noise: On a simulator, the probability that each CNOT fully depolarises its two qubits.
            Default: 0.0.
        backend_options: Options that are specific to the backend.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: the first that `pied backends` lists for it.
        qubits: Use only these physical qubits. Default: those with the lowest errors.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.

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
    state_b: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    register: str | None = None,
    bits: tuple[int, ...] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    scaled: Mapping[Any, Any] | None = None,
) -> Result:
    """Find the primes in data that were already measured. Nothing is run.

    Args:
        source: A file or folder of purities or counts, a run folder, an SDK's results, a `Curve`,
            or an earlier `Result`.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        shots: The number of shots at each time in each batch, if the file does not state it.
        device: The name of the device that measured the data. A calibration is valid for one
            device.
        columns: Name the column that holds t, purity, error or batch, if it is not recognised.
        encoding: The file's text encoding, if it is not detected correctly.
        register: For saved results with several classical registers: the one that holds PIED's
            bits.
        bits: For outcomes with more bits than the protocol measures: the positions of PIED's bits
            in the bit string, counted from the left from 0. Spaces are not counted.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        scaled: For ZNE, the curve that was measured at each noise scale above 1.

    Returns:
        The verdict on each number, with the purity curve and the Fourier modes behind it.
    """
    return evaluate(*open_source(source, groups.AnalyzeOptions.of(locals())))


@_command
def submit(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    state_b: str | Path | Sequence[complex] | None = None,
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
    price: Mapping[str, float | str] | None = None,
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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    out: str | Path | None = None,
) -> Submission:
    """Submit a run's jobs to a remote device without waiting. `resume` fetches the result.

    Args:
        limit: N, the largest number to decide. Default: 30, or the largest that `dimension` allows.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        points: The number of evenly spaced times from 0 to π/ω at which the purity is measured.
            With too few times, some numbers stay undecided; `pied plan` gives the fewest that
            suffice. Default: the fewest that give the Fourier modes exactly.
        shots: The number of shots at each time in each batch. Default: enough to decide every n.
        seed: The seed of the random numbers, which makes a simulation repeatable. Default: random.
        preset: lean chooses the register sizes, parallel copies of the circuit and Pauli twirls
            that cost the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test,
            the same times, 8192 shots and Simpson's rule.
        scales: The factors by which ZNE amplifies the noise. They must include 1.
        fold: How ZNE amplifies the noise: local folds single gates, and global the entire circuit.
            Default: local.
        exact: Take exact probabilities from a simulator instead of sampling shots. Default: False.
        batches: How many times the purity is measured at all the time points. Default: 1.
        budget: The most that the run may spend: processor time (600, 90s, 10min, 1h), shots
            (500000shots), money (50USD) or credits (2000credits). Shots are run in rounds until
            every n is decided or the budget is spent. It implies --preset lean. If N is not given,
            PIED takes the largest N that the budget is expected to decide.
        price: Your own prices, which override the backend's, such as shot=0.00145,job=0.3. The keys
            job, circuit, shot and second give the price of one of each. The keys two_qubit_gate,
            pulse and qubit are charged in every shot. The key unit is USD unless given. On a
            simulated model of a device, the prices show what the real run would cost.
        copies: How many copies of the circuit run side by side on a chip. auto takes all that fit,
            except those on much noisier qubits. Default: 1, or auto with --preset lean.
        twirl: The number of Pauli randomisations among which the shots at each time are divided; 0
            turns twirling off. Default: on for real processors and with --preset lean.
        noise: On a simulator, the probability that each CNOT fully depolarises its two qubits.
            Default: 0.0.
        backend_options: Options that are specific to the backend.
        backend: NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an
            object: a `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device.
            Default: numpy.
        device: One of the backend's devices. Default: the first that `pied backends` lists for it.
        qubits: Use only these physical qubits. Default: those with the lowest errors.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        confirm: True agrees to paid work without a question. A function is called with the cost as
            text, and agrees by returning True. Default: False.
        workers: Simulate in parallel, on a local Dask cluster with this many workers.
        scheduler: Simulate on the Dask cluster whose scheduler has this address.
        executor: Simulate on a `concurrent.futures` executor.
        out: Store the run in this folder. Default: only paid runs are stored, under pied-runs.

    Returns:
        The run's folder and its jobs.
    """
    return start(limit, groups.RunOptions.of(locals()), undecided_reasons, wait=False).submission()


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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    budget: float | str | None = None,
    price: Mapping[str, float | str] | None = None,
    batches: int | None = None,
) -> Result:
    """Finish a stored run, measuring only the points that it lacks, and return its result.

    Args:
        folder: The run folder.
        backend: Needed only if the run was begun with an SDK's object, such as a Qiskit backend,
            instead of a backend's name. Pass the same object again.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        confirm: True agrees to paid work without a question. A function is called with the cost as
            text, and agrees by returning True. Default: False.
        workers: Simulate in parallel, on a local Dask cluster with this many workers.
        scheduler: Simulate on the Dask cluster whose scheduler has this address.
        executor: Simulate on a `concurrent.futures` executor.
        budget: A new budget for the entire run, including what it has already spent.
        price: Your own prices, as for `run`. Default: the prices that the run was begun with.
        batches: Measure more batches, until the run has this many in total.

    Returns:
        The verdict on each number, with the purity curve and the Fourier modes behind it.
    """
    options = groups.ResumeOptions.of(locals())
    finished = resume_run(RunFolder(folder), options, undecided_reasons, wait=True)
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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    budget: float | str | None = None,
    price: Mapping[str, float | str] | None = None,
    batches: int | None = None,
) -> Submission:
    """Fetch a remote run's finished jobs and submit any that are missing, without waiting.

    Args:
        folder: The run folder.
        backend: Needed only if the run was begun with an SDK's object, such as a Qiskit backend,
            instead of a backend's name. Pass the same object again.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        confirm: True agrees to paid work without a question. A function is called with the cost as
            text, and agrees by returning True. Default: False.
        workers: Simulate in parallel, on a local Dask cluster with this many workers.
        scheduler: Simulate on the Dask cluster whose scheduler has this address.
        executor: Simulate on a `concurrent.futures` executor.
        budget: A new budget for the entire run, including what it has already spent.
        price: Your own prices, as for `run`. Default: the prices that the run was begun with.
        batches: Measure more batches, until the run has this many in total.

    Returns:
        The run's jobs, and how many points are still to come.
    """
    return resume_run(
        RunFolder(folder), groups.ResumeOptions.of(locals()), undecided_reasons, wait=False
    ).submission()


@_command
def cancel(
    folder: str | Path, *, backend: Any | None = None, running: bool | None = None
) -> Cancellation:
    """Cancel a remote run's queued jobs, and store the results of those that are done.

    Args:
        folder: The run folder.
        backend: Needed only if the run was begun with an SDK's object, such as a Qiskit backend,
            instead of a backend's name. Pass the same object again.
        running: Also cancel the jobs that are already running. They are billed up to that moment,
            and their shots are lost. Default: False.

    Returns:
        The jobs that were cancelled, and those that were left to finish.
    """
    return cancel_run(RunFolder(folder), groups.CancelOptions.of(locals()))


@_command
def compare(
    limit: int | None = None,
    *,
    backends: Sequence[Any] | None = None,
    runs: Sequence[Source] | None = None,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    state_b: str | Path | Sequence[complex] | None = None,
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
    price: Mapping[str, float | str] | None = None,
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
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    confirm: bool | Callable[[str], bool] | None = None,
    csv: str | Path | None = None,
    figure: str | Path | None = None,
    out: str | Path | None = None,
) -> Comparison:
    """Compare stored runs, or run one experiment on several backends and test whether they agree.

    With a budget, each backend runs its own cheapest experiment instead. They are then ranked by
    their reach, the largest n up to which every number was decided.

    Args:
        limit: N, the largest number to decide. Default: 30, or the largest that `dimension` allows.
        backends: Two or more backends, each as NAME, NAME:DEVICE or an object that `run` accepts.
        runs: Instead of `limit` and `backends`, run folders or results to set side by side. Nothing
            is run, and only the options of the analysis apply.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        points: The number of evenly spaced times from 0 to π/ω at which the purity is measured.
            With too few times, some numbers stay undecided; `pied plan` gives the fewest that
            suffice. Default: the fewest that give the Fourier modes exactly.
        shots: The number of shots at each time in each batch. Default: enough to decide every n.
        seed: The seed of the random numbers, which makes a simulation repeatable. Default: random.
        preset: lean chooses the register sizes, parallel copies of the circuit and Pauli twirls
            that cost the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test,
            the same times, 8192 shots and Simpson's rule.
        scales: The factors by which ZNE amplifies the noise. They must include 1.
        fold: How ZNE amplifies the noise: local folds single gates, and global the entire circuit.
            Default: local.
        exact: Take exact probabilities from a simulator instead of sampling shots. Default: False.
        batches: How many times the purity is measured at all the time points. Default: 1.
        budget: The most that the run may spend: processor time (600, 90s, 10min, 1h), shots
            (500000shots), money (50USD) or credits (2000credits). Shots are run in rounds until
            every n is decided or the budget is spent. It implies --preset lean. If N is not given,
            PIED takes the largest N that the budget is expected to decide.
        price: Your own prices, which override the backend's, such as shot=0.00145,job=0.3. The keys
            job, circuit, shot and second give the price of one of each. The keys two_qubit_gate,
            pulse and qubit are charged in every shot. The key unit is USD unless given. On a
            simulated model of a device, the prices show what the real run would cost.
        copies: How many copies of the circuit run side by side on a chip. auto takes all that fit,
            except those on much noisier qubits. Default: 1, or auto with --preset lean.
        twirl: The number of Pauli randomisations among which the shots at each time are divided; 0
            turns twirling off. Default: on for real processors and with --preset lean.
        noise: On a simulator, the probability that each CNOT fully depolarises its two qubits.
            Default: 0.0.
        backend_options: Options that are specific to the backend.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        confirm: True agrees to paid work without a question. A function is called with the cost as
            text, and agrees by returning True. Default: False.
        csv: Also save the table as CSV, with one row for each thing that is compared.
        figure: Also draw the table, as a figure in a .png, .svg or .pdf file.
        out: Store each backend's run in a subfolder of this folder. Default: only paid runs are
            stored.

    Returns:
        Whether the backends agree, and for each its time and the largest n that it reached.
    """
    options = groups.CompareOptions.of(locals())
    if runs is None:
        return _saved(lambda: compare_backends(limit, backends or [], options), options)
    if limit or backends:
        raise InputError("Give either stored runs, or N and backends to run; not both.")
    return _saved(lambda: compare_runs(runs, options), options)


@_command
def list_devices(
    *,
    csv: str | Path | None = None,
    figure: str | Path | None = None,
    backend: str | None = None,
    budget: float | str | None = None,
    price: Mapping[str, float | str] | None = None,
) -> DeviceTable:
    """List every device of the installed backends that needs no account.

    Args:
        csv: Also save the table as CSV, with one row for each thing that is compared.
        figure: Also draw the table, as a figure in a .png, .svg or .pdf file.
        backend: List only the devices of this backend.
        budget: Predict up to which number each device would find the primes with this much
            processor time (600, 10min), shots (500000shots) or money (50USD).
        price: Your own prices, as for `run`. They are needed for a budget in money on a simulated
            model of a device.

    Returns:
        The size, errors and calibration date of each device, and with a budget the largest n up to
        which it is expected to decide every number.
    """
    options = groups.DevicesOptions.of(locals())
    return _saved(lambda: list_offline_devices(options), options)


@_command
def export(
    limit: int | None = None,
    *,
    dimension: int | tuple[int, int] | str | None = None,
    protocol: Literal["echo", "swap", "bell"] | None = None,
    state: str | Path | Sequence[complex] | None = None,
    state_b: str | Path | Sequence[complex] | None = None,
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
    """Write the circuits as OpenQASM, to run them on a machine that PIED has no backend for.

    Args:
        limit: N, the largest number to decide. Default: 30, or the largest that `dimension` allows.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        points: The number of evenly spaced times from 0 to π/ω at which the purity is measured.
            With too few times, some numbers stay undecided; `pied plan` gives the fewest that
            suffice. Default: the fewest that give the Fourier modes exactly.
        shots: The number of shots at each time in each batch. Default: enough to decide every n.
        seed: The seed of the random numbers, which makes a simulation repeatable. Default: random.
        preset: lean chooses the register sizes, parallel copies of the circuit and Pauli twirls
            that cost the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test,
            the same times, 8192 shots and Simpson's rule.
        scales: The factors by which ZNE amplifies the noise. They must include 1.
        fold: How ZNE amplifies the noise: local folds single gates, and global the entire circuit.
            Default: local.
        noise: On a simulator, the probability that each CNOT fully depolarises its two qubits.
            Default: 0.0.
        backend_options: Options that are specific to the backend.
        backend: Compile the circuits for the qubits and gates of this backend's device. Default:
            they are written with standard gates, for no device in particular.
        device: Which of that backend's devices to compile for.
        qubits: Use only these physical qubits. Default: those with the lowest errors.
        twirl: Write this many Pauli randomisations of each circuit. It needs --backend. Default: 0.
        time: Write the circuit for this one time. Default: the time is left as a parameter.
        qasm: The version of OpenQASM: 2, 3, or braket for the form of 3 that Amazon Braket reads.
            Default: 3.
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
    state_b: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    register: str | None = None,
    bits: tuple[int, ...] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
) -> Calibration:
    """Fit the noise correction factors of CFE, and a function Λ(d) that extrapolates them in d.

    Each factor is the one that best scales a measured curve to the exact purity.

    Args:
        sources: One run or curve, a list of them, or a dict of them keyed by dimension.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        shots: The number of shots at each time in each batch, if the file does not state it.
        device: The name of the device that measured the data. A calibration is valid for one
            device.
        columns: Name the column that holds t, purity, error or batch, if it is not recognised.
        encoding: The file's text encoding, if it is not detected correctly.
        register: For saved results with several classical registers: the one that holds PIED's
            bits.
        bits: For outcomes with more bits than the protocol measures: the positions of PIED's bits
            in the bit string, counted from the left from 0. Spaces are not counted.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.

    Returns:
        The factors and the fitted function Λ(d). Pass this as the option `calibration`.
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
    state_b: str | Path | Sequence[complex] | None = None,
    omega: float | None = None,
    shots: int | None = None,
    device: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    register: str | None = None,
    bits: tuple[int, ...] | None = None,
    mitigation: Literal["auto", "none", "self", "cfe", "zne"] | None = None,
    calibration: str | Path | Calibration | None = None,
    extrapolation: Literal["linear", "poly", "richardson", "exp"] | None = None,
    quadrature: Literal["trapezoid", "simpson"] | None = None,
    confidence: float | None = None,
    rule: Literal["spectrum", "paper"] | None = None,
    estimator: Literal["auto", "purity", "weighted"] | None = None,
    scaled: Mapping[Any, Any] | None = None,
    csv: str | Path | None = None,
    figure: str | Path | None = None,
) -> MitigationTable:
    """Apply every mitigation that the data allow, and compare each with the exact theory.

    Args:
        source: Anything that `analyze` takes, or a list of paths, curves or results.
        dimension: The number of levels in each of the two registers. D levels decide every n up to
            2(D−1). AxB, such as 8x32, gives the registers different sizes; A is the one measured.
            Default: chosen from N, or read from the file.
        protocol: The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP
            test of arXiv:2605.28964) or bell (Bell measurements on two copies of the state).
            Default: echo; for a file, swap.
        state: The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI
            with angles in radians, or a JSON file of amplitudes. In Python it may also be a list.
            Default: uniform.
        state_b: The initial state of register B, if it differs from the state of A. It takes the
            same forms as the state of A.
        omega: The coupling strength ω between the registers. The purity is measured from t = 0 to
            π/ω. Default: 0.1.
        shots: The number of shots at each time in each batch, if the file does not state it.
        device: The name of the device that measured the data. A calibration is valid for one
            device.
        columns: Name the column that holds t, purity, error or batch, if it is not recognised.
        encoding: The file's text encoding, if it is not detected correctly.
        register: For saved results with several classical registers: the one that holds PIED's
            bits.
        bits: For outcomes with more bits than the protocol measures: the positions of PIED's bits
            in the bit string, counted from the left from 0. Spaces are not counted.
        mitigation: How to correct for noise: none, self (divide by the fraction of the ideal signal
            that survived, as measured from the same data), cfe (rescale by a factor from a
            calibration) or zne (zero-noise extrapolation). auto is self, or none on a noiseless
            simulator. Default: auto.
        calibration: The correction factors for CFE: a file from `pied calibrate`, or paper for the
            factors Λ(d) that were published in arXiv:2605.28964.
        extrapolation: The function that ZNE fits across the noise scales: linear, poly, richardson
            or exp. Default: linear.
        quadrature: The integration rule for the Fourier modes: trapezoid, which is exact on the
            default times, or simpson, as in arXiv:2605.28964. Default: trapezoid.
        confidence: The required probability that none of the verdicts is wrong. Default: 0.99.
        rule: How a number is classed as prime or composite: spectrum uses only the Fourier modes;
            paper also tests divisibility, as arXiv:2605.28964 does. Default: spectrum.
        estimator: What the verdicts are read from: purity, or weighted, which uses every outcome of
            the echo protocol and needs fewer shots. auto is weighted for a new run of the echo with
            the uniform state, if the run has the preset lean or the mitigation self. Otherwise auto
            is purity. Default: auto.
        scaled: For ZNE, the curve that was measured at each noise scale above 1.
        csv: Also save the table as CSV, with one row for each thing that is compared.
        figure: Also draw the table, as a figure in a .png, .svg or .pdf file.

    Returns:
        The error, verdicts and shots of each mitigation.
    """
    options = groups.MitigationsOptions.of(locals())
    return _saved(lambda: side_by_side(source, options), options)
