"""Every option, once: its type, limits, default and description.

The flags are made from these classes, and `make api` writes them into the signatures and
docstrings of `api.py`. An option that is None counts as left out.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, JsonValue, SkipValidation

from pied_core.analysis.modes import Quadrature
from pied_core.circuits.folding import FoldMethod
from pied_core.circuits.protocols import ProtocolName
from pied_core.limits import (
    Batches,
    Confidence,
    Dimension,
    Method,
    Noise,
    Omega,
    Points,
    Rule,
    Scale,
    Seed,
    Shots,
    Time,
    Workers,
    checked,
)
from pied_core.mitigation.zne import Extrapolation
from pied_core.model.calibration import Calibration

_PlainValue = Annotated[
    JsonValue,
    BeforeValidator(lambda v: v.tolist() if isinstance(v, np.generic | np.ndarray) else v),
]


def _option(default: object, placeholder: str | None, description: str) -> Any:
    """`placeholder` stands for the value in `--help`. With None, there is no such flag."""
    if default not in (None, {}):
        description += f" Default: {default}."
    return Field(default, title=placeholder, description=description)


class Options(BaseModel):
    """Checked values. `given` tells the user's own choices from the defaults."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        """The options among `values` that belong to this group."""
        own = {k: v for k, v in values.items() if k in cls.model_fields and v is not None}
        return checked(cls, own)  # type: ignore[no-any-return]

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if name in self.model_fields_set}


class SetupOptions(Options):
    """The physics of what is, or was, measured."""

    dimension: Dimension | None = _option(
        None, "D", "The levels of a register, which decides n up to 2(D−1). Default: from N."
    )
    protocol: ProtocolName | None = _option(
        None,
        "NAME",
        "How the purity is measured: echo, swap or bell. Default: echo; for a file, swap.",
    )
    state: SkipValidation[str | Path | Sequence[complex]] = _option(
        "uniform", "STATE", "The initial state: uniform, spin, spin:THETA,PHI, or amplitudes."
    )
    omega: Omega = _option(0.1, "W", "The coupling ω between the registers.")


class AnalysisOptions(Options):
    """How a curve becomes verdicts. A stored run keeps its own choices where these are left out."""

    mitigation: Literal["auto", Method] = _option(
        "auto", "METHOD", "none, self, cfe or zne; auto is self wherever there is noise."
    )
    calibration: SkipValidation[str | Path | Calibration | None] = _option(
        None, "FILE", "The factors for CFE: what `calibrate` gave, or paper for the paper's law."
    )
    extrapolation: Extrapolation = _option(
        "linear", "FIT", "ZNE's fit over the noise scales: linear, poly, richardson or exp."
    )
    quadrature: Quadrature = _option(
        "trapezoid", "RULE", "How modes are integrated: trapezoid, which is exact, or simpson."
    )
    confidence: Confidence = _option(0.99, "C", "The chance that no verdict in the list is wrong.")
    rule: Rule = _option(
        "spectrum", "RULE", "spectrum reads the modes alone; paper also tests divisibility."
    )


class FileOptions(SetupOptions):
    """How to read a curve from a file."""

    shots: Shots | None = _option(None, "S", "The shots a point and batch, if the file is silent.")
    device: str | None = _option(None, "NAME", "The device that measured it, for a calibration.")
    columns: Mapping[str, str] | None = _option(
        None, "ROLE=NAME", "Which column is t, purity, error or batch."
    )
    encoding: str | None = _option(None, "NAME", "The file's text encoding, if it is not found.")


class CalibrateOptions(FileOptions):
    quadrature: Quadrature = AnalysisOptions.model_fields["quadrature"]  # type: ignore[assignment]


class AnalyzeOptions(AnalysisOptions, FileOptions):
    scaled: Mapping[Any, Any] = _option({}, "SCALE=FILE", "For ZNE, the curve at each other scale.")


class DesignOptions(SetupOptions):
    """What to measure, wherever it runs."""

    points: Points | None = _option(
        None, "P", "The number of times from 0 to π/ω. Default: the fewest that are exact."
    )
    shots: Shots | None = _option(
        None, "S", "The shots at each point in each batch. Default: enough to decide every n."
    )
    exact: bool = _option(False, "", "Take exact probabilities from a simulator, with no shots.")
    batches: Batches = _option(1, "B", "How often the whole curve is measured.")
    seed: Seed | None = _option(None, "K", "Makes the samples repeatable. Default: a random one.")
    preset: Literal["paper"] | None = _option(
        None, "NAME", "paper is the paper's experiment: swap, its points, 8192 shots, Simpson."
    )
    scales: Sequence[Scale] | None = _option(None, "1,3", "The noise scales for ZNE, from 1 up.")
    fold: FoldMethod = _option("local", "HOW", "How ZNE folds gates: local or global.")


class SharedBackendOptions(Options):
    noise: Noise = _option(0.0, "P", "On a simulator, the chance that a CNOT mixes its two qubits.")
    backend_options: dict[str, _PlainValue] = _option({}, "KEY=VALUE", "The backend's own options.")


class BackendChoice(SharedBackendOptions):
    """Where to measure."""

    backend: str = _option("numpy", "NAME", "NAME or NAME:DEVICE, as `pied backends` lists them.")
    device: str | None = _option(None, "NAME", "One of the backend's devices. Default: its first.")


class CompareOptions(AnalysisOptions, SharedBackendOptions, DesignOptions):
    pass


class PlanOptions(AnalysisOptions, BackendChoice, DesignOptions):
    pass


class ExportOptions(SetupOptions):
    time: Time | None = _option(None, "T", "The time of the circuit. Default: it is an input.")
    shots: Shots | None = _option(None, None, "It has no effect on the circuit.")
    device: str | None = _option(None, None, "It has no effect on the circuit.")


class ExecutionOptions(Options):
    """Where the work is done, and who agrees to pay for it."""

    workers: Workers | None = _option(None, "K", "Simulate on a local Dask cluster of K workers.")
    scheduler: str | None = _option(
        None, "ADDRESS", "Simulate on the Dask cluster at this address."
    )
    executor: Executor | None = _option(None, None, "Simulate on a `concurrent.futures` executor.")
    confirm: bool | Callable[[str], bool] = _option(
        False, None, "True agrees to paid work. A function is given the cost as text, and decides."
    )


class RunOptions(ExecutionOptions, PlanOptions):
    out: str | Path | None = _option(
        None, "DIR", "Store the run in this folder. Default: only paid runs, under pied-runs."
    )


class ResumeOptions(ExecutionOptions, AnalysisOptions):
    batches: Batches | None = _option(None, "B", "Raise the run's total of batches to this.")
