"""Every option, once: its type, limits, default and description.

The flags are made from these classes, and `make api` writes them into the signatures and
docstrings of `api.py`. An option that is None counts as left out. An option's `title` stands for
its value in `--help`; an empty one makes a switch, and an option with none has no flag.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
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
from pydantic.fields import FieldInfo

from pied_core import limits
from pied_core.analysis.modes import Quadrature
from pied_core.circuits.folding import FoldMethod
from pied_core.circuits.protocols import ProtocolName
from pied_core.mitigation.zne import Extrapolation
from pied_core.model.budget import Budget, read_budget
from pied_core.model.calibration import Calibration

_PlainValue = Annotated[
    JsonValue,
    BeforeValidator(lambda v: v.tolist() if isinstance(v, np.generic | np.ndarray) else v),
]
_Budget = Annotated[Budget, BeforeValidator(read_budget, json_schema_input_type=float | str)]


def described(option: FieldInfo) -> str:
    """The option's docstring and its default, for `--help` and for `help()`."""
    default = "" if option.default in (None, {}) else f" Default: {option.default}."
    return " ".join(str(option.description).split()) + default


class Options(BaseModel):
    """Checked values. `given` tells the user's own choices from the defaults."""

    model_config = ConfigDict(
        frozen=True, arbitrary_types_allowed=True, defer_build=True, use_attribute_docstrings=True
    )

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        """The options among `values` that belong to this group."""
        own = {k: v for k, v in values.items() if k in cls.model_fields and v is not None}
        return limits.checked(cls, own)  # type: ignore[no-any-return]

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if name in self.model_fields_set}


class SetupOptions(Options):
    """The physics of what is, or was, measured."""

    dimension: limits.Dimensions | None = Field(None, title="D|AxB")
    """The levels of both registers, which decide n up to 2(D−1); or of A, which is measured, and
    of B. Default: from N."""
    protocol: ProtocolName | None = Field(None, title="NAME")
    """How the purity is measured: echo, swap or bell. Default: echo; for a file, swap."""
    state: SkipValidation[str | Path | Sequence[complex]] = Field("uniform", title="STATE")
    """The initial state: uniform, spin, spin:THETA,PHI, or amplitudes."""
    omega: limits.Omega = Field(0.1, title="W")
    """The coupling ω between the registers."""


class AnalysisOptions(Options):
    """How a curve becomes verdicts. A stored run keeps its own choices where these are left out."""

    mitigation: Literal["auto", limits.Method] = Field("auto", title="METHOD")
    """none, self, cfe or zne; auto is self wherever there is noise."""
    calibration: SkipValidation[str | Path | Calibration | None] = Field(None, title="FILE")
    """The factors for CFE: what `calibrate` gave, or paper for the paper's law."""
    extrapolation: Extrapolation = Field("linear", title="FIT")
    """ZNE's fit over the noise scales: linear, poly, richardson or exp."""
    quadrature: Quadrature = Field("trapezoid", title="RULE")
    """How modes are integrated: trapezoid, which is exact, or simpson."""
    confidence: limits.Confidence = Field(0.99, title="C")
    """The chance that no verdict in the list is wrong."""
    rule: limits.Rule = Field("spectrum", title="RULE")
    """spectrum reads the modes alone; paper also tests divisibility."""


class FileOptions(SetupOptions):
    """How to read a curve from a file."""

    shots: limits.Shots | None = Field(None, title="S")
    """The shots a point and batch, if the file is silent."""
    device: str | None = Field(None, title="NAME")
    """The device that measured it, for a calibration."""
    columns: Mapping[str, str] | None = Field(None, title="ROLE=NAME")
    """Which column is t, purity, error or batch."""
    encoding: str | None = Field(None, title="NAME")
    """The file's text encoding, if it is not found."""


class CalibrateOptions(FileOptions):
    quadrature: Quadrature = AnalysisOptions.model_fields["quadrature"]  # type: ignore[assignment]


class AnalyzeOptions(AnalysisOptions, FileOptions):
    scaled: Mapping[Any, Any] = Field({}, title="SCALE=FILE")
    """For ZNE, the curve at each other scale."""


class CircuitOptions(SetupOptions):
    """Which circuits an experiment has."""

    points: limits.Points | None = Field(None, title="P")
    """The number of times from 0 to π/ω. Default: the fewest that are exact."""
    shots: limits.Shots | None = Field(None, title="S")
    """The shots at each point in each batch. Default: enough to decide every n."""
    seed: limits.Seed | None = Field(None, title="K")
    """Makes the samples repeatable. Default: a random one."""
    preset: Literal["paper", "lean"] | None = Field(None, title="NAME")
    """lean takes the registers, copies and twirls that need the least processor time. paper is the
    paper's experiment: swap, its points, 8192 shots and Simpson's rule."""
    scales: Sequence[limits.Scale] | None = Field(None, title="1,3")
    """The noise scales for ZNE, from 1 up."""
    fold: FoldMethod = Field("local", title="HOW")
    """How ZNE folds gates: local or global."""


class DesignOptions(CircuitOptions):
    """What to measure, wherever it runs."""

    exact: bool = Field(False, title="")
    """Take exact probabilities from a simulator, with no shots."""
    batches: limits.Batches = Field(1, title="B")
    """How often the whole curve is measured."""
    budget: _Budget | None = Field(None, title="T")
    """A cap on processor time (600, 90s, 10min, 1h) or on shots (500000shots). Rounds are run until
    all is decided or it is spent. It implies lean, and with no N it takes the largest in reach."""
    copies: limits.Copies | Literal["auto"] | None = Field(None, title="K|auto")
    """The copies of the circuit that run side by side on a chip. Default: 1; with lean, auto."""
    twirl: limits.Twirl | None = Field(None, title="K")
    """The Pauli randomisations at each point; 0 is off. Default: on for processors and lean."""

    @property
    def is_lean(self) -> bool:
        return self.preset == "lean" or (self.budget is not None and self.preset is None)


class SharedBackendOptions(Options):
    noise: limits.Noise = Field(0.0, title="P")
    """On a simulator, the chance that a CNOT mixes its two qubits."""
    backend_options: dict[str, _PlainValue] = Field({}, title="KEY=VALUE")
    """The backend's own options."""


class BackendChoice(SharedBackendOptions):
    """Where to measure."""

    backend: str | Any = Field("numpy", title="NAME")
    """NAME or NAME:DEVICE, as `pied backends` lists them. In Python it may also be an object: a
    `Backend`, a Qiskit `BackendV2`, a `cirq.Sampler` or a PennyLane device."""
    device: str | None = Field(None, title="NAME")
    """One of the backend's devices. Default: its first."""
    qubits: Sequence[NonNegativeInt] | None = Field(None, title="40,41,...", min_length=1)
    """Use only these physical qubits. Default: the best ones."""


class ConsentOptions(Options):
    confirm: bool | Callable[[str], bool] = False
    """True agrees to paid work. A function is given the cost as text, and decides."""


class CompareOptions(ConsentOptions, AnalysisOptions, SharedBackendOptions, DesignOptions):
    """One experiment, or one budget, for several backends."""

    out: str | Path | None = Field(None, title="DIR")
    """Store each backend's run in a folder under this one. Default: only paid runs are stored."""


class PlanOptions(AnalysisOptions, BackendChoice, DesignOptions):
    """All that fixes a run."""


class ExportOptions(BackendChoice, CircuitOptions):
    """Which circuits to write, and in what form."""

    backend: str | Any = Field(None, title="NAME")
    """Compile for this backend's device: its qubits and its gates. Default: for none."""
    device: str | None = Field(None, title="NAME")
    """The device of that backend."""
    twirl: limits.Twirl = Field(0, title="K")
    """Write this many Pauli randomisations of each circuit, for a device."""
    time: limits.Time | None = Field(None, title="T")
    """The time of the one circuit. Default: the time is an input."""
    qasm: Literal[2, 3, "2", "3", "braket"] = Field("3", title="2|3|braket")
    """The dialect of OpenQASM."""
    out: str | Path | None = Field(None, title="DIR")
    """Write one circuit for each time into this folder, with times.csv to list them."""


class ExecutionOptions(ConsentOptions):
    """Where the work is done, and who agrees to pay for it."""

    workers: limits.Workers | None = Field(None, title="K")
    """Simulate on a local Dask cluster of K workers."""
    scheduler: str | None = Field(None, title="ADDRESS")
    """Simulate on the Dask cluster at this address."""
    executor: Executor | None = None
    """Simulate on a `concurrent.futures` executor."""


class RunOptions(ExecutionOptions, PlanOptions):
    out: str | Path | None = Field(None, title="DIR")
    """Store the run in this folder. Default: only paid runs, under pied-runs."""


class StoredRunOptions(Options):
    backend: Any = None
    """The object that the run was begun with. A stored run never names code to import."""


class CancelOptions(StoredRunOptions):
    running: bool = Field(False, title="")
    """Also stop the jobs that have begun, which stops their bill and loses their shots."""


class ResumeOptions(ExecutionOptions, AnalysisOptions, StoredRunOptions):
    budget: _Budget | None = Field(None, title="T")
    """A new cap for the whole run, with what it has already spent."""
    batches: limits.Batches | None = Field(None, title="B")
    """Raise the run's total of batches to this."""
