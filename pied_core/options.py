"""The one declaration of every option: its type, limits, default and help text.

The command line's flags are generated from these classes, and `make api` writes them into the
signatures and docstrings of `api.py`. Passing None for an option is the same as leaving it out.
A field's `title` is the placeholder for its value in `--help`. An empty title makes the flag a
switch, and a field without a title exists only in Python.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    NonNegativeInt,
    SkipValidation,
)
from pydantic._internal._model_construction import ModelMetaclass
from pydantic.fields import FieldInfo

from pied_core import limits
from pied_core.analysis.modes import Quadrature
from pied_core.circuits.folding import FoldMethod
from pied_core.circuits.protocols import ProtocolName
from pied_core.mitigation.zne import Extrapolation
from pied_core.model.budget import Budget, read_budget, read_prices
from pied_core.model.calibration import Calibration

_PlainValue = Annotated[
    JsonValue,
    BeforeValidator(lambda v: v.tolist() if isinstance(v, np.generic | np.ndarray) else v),
]
_Budget = Annotated[Budget, BeforeValidator(read_budget, json_schema_input_type=float | str)]
_OwnPrices = Annotated[
    dict[str, float | str],
    BeforeValidator(read_prices, json_schema_input_type=Mapping[str, float | str]),
]


def described(option: FieldInfo) -> str:
    """Return an option's help text followed by its default, for `--help` and for `help()`."""
    default = "" if option.default in (None, {}) else f" Default: {option.default}."
    return " ".join(str(option.description).split()) + default


class _WithoutRegister(ModelMetaclass):
    """Hides `ABCMeta.register`, which pydantic would take for the default of that option."""

    @cached_property
    def register(cls) -> None:  # type: ignore[override]
        raise AttributeError("register")


class Options(BaseModel, metaclass=_WithoutRegister):
    """The base of every group of options. The values are validated and cannot be changed."""

    model_config = ConfigDict(
        frozen=True, arbitrary_types_allowed=True, defer_build=True, use_attribute_docstrings=True
    )

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        """Validate the entries of `values` that belong to this group, and ignore the others."""
        own = {k: v for k, v in values.items() if k in cls.model_fields and v is not None}
        return limits.checked(cls, own)  # type: ignore[no-any-return]

    def given(self) -> dict[str, Any]:
        """Return the options that the user set, without those that are left at their defaults."""
        return {name: value for name, value in self if name in self.model_fields_set}


class SetupOptions(Options):
    """The physical system that is, or was, measured."""

    dimension: limits.Dimensions | None = Field(None, title="D|AxB")
    """The number of levels in each of the two registers. D levels decide every n up to 2(D−1). AxB,
    such as 8x32, gives the registers different sizes; A is the one measured. Default: chosen from
    N, or read from the file."""
    protocol: ProtocolName | None = Field(None, title="NAME")
    """The circuit that measures the purity: echo (the fewest qubits), swap (the SWAP test of
    arXiv:2605.28964) or bell (Bell measurements on two copies of the state). Default: echo; for a
    file, swap."""
    state: SkipValidation[str | Path | Sequence[complex]] = Field("uniform", title="STATE")
    """The initial state of each register: uniform, spin (spin-coherent), spin:THETA,PHI with angles
    in radians, or a JSON file of amplitudes. In Python it may also be a list."""
    state_b: SkipValidation[str | Path | Sequence[complex] | None] = Field(None, title="STATE")
    """The initial state of register B, if it differs from the state of A. It takes the same forms
    as the state of A."""
    omega: limits.Omega = Field(0.1, title="W")
    """The coupling strength ω between the registers. The purity is measured from t = 0 to π/ω."""


class AnalysisOptions(Options):
    """How a measured curve is turned into verdicts. A stored run keeps its own as the defaults."""

    mitigation: Literal["auto", limits.Method] = Field("auto", title="METHOD")
    """How to correct for noise: none, self (divide by the fraction of the ideal signal that
    survived, as measured from the same data), cfe (rescale by a factor from a calibration) or zne
    (zero-noise extrapolation). auto is self, or none on a noiseless simulator."""
    calibration: SkipValidation[str | Path | Calibration | None] = Field(None, title="FILE")
    """The correction factors for CFE: a file from `pied calibrate`, or paper for the factors Λ(d)
    that were published in arXiv:2605.28964."""
    extrapolation: Extrapolation = Field("linear", title="FIT")
    """The function that ZNE fits across the noise scales: linear, poly, richardson or exp."""
    quadrature: Quadrature = Field("trapezoid", title="RULE")
    """The integration rule for the Fourier modes: trapezoid, which is exact on the default times,
    or simpson, as in arXiv:2605.28964."""
    confidence: limits.Confidence = Field(0.99, title="C")
    """The required probability that none of the verdicts is wrong."""
    rule: limits.Rule = Field("spectrum", title="RULE")
    """How a number is classed as prime or composite: spectrum uses only the Fourier modes; paper
    also tests divisibility, as arXiv:2605.28964 does."""
    estimator: Literal["auto", "purity", "weighted"] = Field("auto", title="NAME")
    """What the verdicts are read from: purity, or weighted, which uses every outcome of the echo
    protocol and needs fewer shots. auto is weighted for a new run of the echo with the uniform
    state, if the run has the preset lean or the mitigation self. Otherwise auto is purity."""


class FileOptions(SetupOptions):
    """How to read a measurement from a file."""

    shots: limits.Shots | None = Field(None, title="S")
    """The number of shots at each time in each batch, if the file does not state it."""
    device: str | None = Field(None, title="NAME")
    """The name of the device that measured the data. A calibration is valid for one device."""
    columns: Mapping[str, str] | None = Field(None, title="ROLE=NAME")
    """Name the column that holds t, purity, error or batch, if it is not recognised."""
    encoding: str | None = Field(None, title="NAME")
    """The file's text encoding, if it is not detected correctly."""
    register: str | None = Field(None, title="NAME")
    """For saved results with several classical registers: the one that holds PIED's bits."""
    bits: tuple[int, ...] | None = Field(None, title="0,1,2", min_length=1)
    """For outcomes with more bits than the protocol measures: the positions of PIED's bits in the
    bit string, counted from the left from 0. Spaces are not counted."""


class CalibrateOptions(FileOptions):
    quadrature: Quadrature = AnalysisOptions.model_fields["quadrature"]  # type: ignore[assignment]


class AnalyzeOptions(AnalysisOptions, FileOptions):
    scaled: Mapping[Any, Any] = Field({}, title="SCALE=FILE")
    """For ZNE, the curve that was measured at each noise scale above 1."""


class CircuitOptions(SetupOptions):
    """The options that determine an experiment's circuits."""

    points: limits.Points | None = Field(None, title="P")
    """The number of evenly spaced times from 0 to π/ω at which the purity is measured. With too few
    times, some numbers stay undecided; `pied plan` gives the fewest that suffice. Default: the
    fewest that give the Fourier modes exactly."""
    shots: limits.Shots | None = Field(None, title="S")
    """The number of shots at each time in each batch. Default: enough to decide every n."""
    seed: limits.Seed | None = Field(None, title="K")
    """The seed of the random numbers, which makes a simulation repeatable. Default: random."""
    preset: Literal["paper", "lean"] | None = Field(None, title="NAME")
    """lean chooses the register sizes, parallel copies of the circuit and Pauli twirls that cost
    the least. paper repeats the experiment of arXiv:2605.28964: the SWAP test, the same times, 8192
    shots and Simpson's rule."""
    scales: Sequence[limits.Scale] | None = Field(None, title="1,3")
    """The factors by which ZNE amplifies the noise. They must include 1."""
    fold: FoldMethod = Field("local", title="HOW")
    """How ZNE amplifies the noise: local folds single gates, and global the entire circuit."""


class DesignOptions(CircuitOptions):
    """What to measure, whichever backend runs it."""

    exact: bool = Field(False, title="")
    """Take exact probabilities from a simulator instead of sampling shots."""
    batches: limits.Batches = Field(1, title="B")
    """How many times the purity is measured at all the time points."""
    budget: _Budget | None = Field(None, title="T")
    """The most that the run may spend: processor time (600, 90s, 10min, 1h), shots (500000shots),
    money (50USD) or credits (2000credits). Shots are run in rounds until every n is decided or the
    budget is spent. It implies --preset lean. If N is not given, PIED takes the largest N that the
    budget is expected to decide."""
    price: _OwnPrices | None = Field(None, title="KEY=PRICE,...")
    """Your own prices, which override the backend's, such as shot=0.00145,job=0.3. The keys job,
    circuit, shot and second give the price of one of each. The keys two_qubit_gate, pulse and qubit
    are charged in every shot. The key unit is USD unless given. On a simulated model of a device,
    the prices show what the real run would cost."""
    copies: limits.Copies | Literal["auto"] | None = Field(None, title="K|auto")
    """How many copies of the circuit run side by side on a chip. auto takes all that fit, except
    those on much noisier qubits. Default: 1, or auto with --preset lean."""
    twirl: limits.Twirl | None = Field(None, title="K")
    """The number of Pauli randomisations among which the shots at each time are divided; 0 turns
    twirling off. Default: on for real processors and with --preset lean."""

    @property
    def is_lean(self) -> bool:
        return self.preset == "lean" or (self.budget is not None and self.preset is None)


class SharedBackendOptions(Options):
    noise: limits.Noise = Field(0.0, title="P")
    """On a simulator, the probability that each CNOT fully depolarises its two qubits."""
    backend_options: dict[str, _PlainValue] = Field({}, title="KEY=VALUE")
    """Options that are specific to the backend."""


class BackendChoice(SharedBackendOptions):
    """Where to measure."""

    backend: str | Any = Field("numpy", title="NAME")
    """NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an object: a
    `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device."""
    device: str | None = Field(None, title="NAME")
    """One of the backend's devices. Default: the first that `pied backends` lists for it."""
    qubits: Sequence[NonNegativeInt] | None = Field(None, title="40,41,...", min_length=1)
    """Use only these physical qubits. Default: those with the lowest errors."""


class ConsentOptions(Options):
    confirm: bool | Callable[[str], bool] = False
    """True agrees to paid work without a question. A function is called with the cost as text, and
    agrees by returning True."""


class TableOptions(Options):
    """The files to which the table of a study is also saved."""

    csv: str | Path | None = Field(None, title="FILE")
    """Also save the table as CSV, with one row for each thing that is compared."""
    figure: str | Path | None = Field(None, title="FILE")
    """Also draw the table, as a figure in a .png, .svg or .pdf file."""


class MitigationsOptions(TableOptions, AnalyzeOptions):
    """The options of `compare_mitigations`: how to read the data, and where to save the table."""


class DevicesOptions(TableOptions):
    """Which devices to list, and for what budget."""

    backend: str | None = Field(None, title="NAME")
    """List only the devices of this backend."""
    budget: _Budget | None = Field(None, title="T")
    """Predict up to which number each device would find the primes with this much processor time
    (600, 10min), shots (500000shots) or money (50USD)."""
    price: _OwnPrices | None = Field(None, title="KEY=PRICE,...")
    """Your own prices, as for `run`. They are needed for a budget in money on a simulated model of
    a device."""


class CompareOptions(
    TableOptions, ConsentOptions, AnalysisOptions, SharedBackendOptions, DesignOptions
):
    """One experiment, or one budget, to be run on several backends."""

    out: str | Path | None = Field(None, title="DIR")
    """Store each backend's run in a subfolder of this folder. Default: only paid runs are
    stored."""


class PlanOptions(AnalysisOptions, BackendChoice, DesignOptions):
    """All the options that determine a run."""


class ExportOptions(BackendChoice, CircuitOptions):
    """Which circuits to export, and in what form."""

    backend: str | Any = Field(None, title="NAME")
    """Compile the circuits for the qubits and gates of this backend's device. Default: they are
    written with standard gates, for no device in particular."""
    device: str | None = Field(None, title="NAME")
    """Which of that backend's devices to compile for."""
    twirl: limits.Twirl = Field(0, title="K")
    """Write this many Pauli randomisations of each circuit. It needs --backend."""
    time: limits.Time | None = Field(None, title="T")
    """Write the circuit for this one time. Default: the time is left as a parameter."""
    qasm: Literal[2, 3, "2", "3", "braket"] = Field("3", title="2|3|braket")
    """The version of OpenQASM: 2, 3, or braket for the form of 3 that Amazon Braket reads."""
    out: str | Path | None = Field(None, title="DIR")
    """Write one circuit for each time into this folder, with times.csv to list them."""


class ExecutionOptions(ConsentOptions):
    """Where a simulation is computed, and whether paid work is agreed to."""

    workers: limits.Workers | None = Field(None, title="K")
    """Simulate in parallel, on a local Dask cluster with this many workers."""
    scheduler: str | None = Field(None, title="ADDRESS")
    """Simulate on the Dask cluster whose scheduler has this address."""
    executor: Executor | None = None
    """Simulate on a `concurrent.futures` executor."""


class RunOptions(ExecutionOptions, PlanOptions):
    out: str | Path | None = Field(None, title="DIR")
    """Store the run in this folder. Default: only paid runs are stored, under pied-runs."""


class StoredRunOptions(Options):
    backend: Any = None
    """Needed only if the run was begun with an SDK's object, such as a Qiskit backend, instead of a
    backend's name. Pass the same object again."""


class CancelOptions(StoredRunOptions):
    running: bool = Field(False, title="")
    """Also cancel the jobs that are already running. They are billed up to that moment, and their
    shots are lost."""


class ResumeOptions(ExecutionOptions, AnalysisOptions, StoredRunOptions):
    budget: _Budget | None = Field(None, title="T")
    """A new budget for the entire run, including what it has already spent."""
    price: _OwnPrices | None = Field(None, title="KEY=PRICE,...")
    """Your own prices, as for `run`. Default: the prices that the run was begun with."""
    batches: limits.Batches | None = Field(None, title="B")
    """Measure more batches, until the run has this many in total."""
