"""The keyword options of the Python API, with their limits. The command line has the same names."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, cast

from pydantic import AfterValidator, ConfigDict, JsonValue, SkipValidation, TypeAdapter
from pydantic import ValidationError as Invalid
from typing_extensions import TypedDict

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.modes import Quadrature
from pied_core.circuits.folding import FoldMethod
from pied_core.circuits.protocols import ProtocolName
from pied_core.errors import InputError, describe_invalid
from pied_core.mitigation.zne import Extrapolation

LEAST_DIMENSION, MOST_DIMENSION = 4, 256
MOST_SHOTS = 10**12
MOST_BATCHES = 1000
MOST_SAMPLES = 2_000_000
"""Points times batches times noise scales."""
DEFAULT_OMEGA = 0.1

Method = Literal["none", "self", "cfe", "zne"]
Rule = Literal["spectrum", "paper"]


def _within(name: str, least: float, most: float) -> AfterValidator:
    def check(value: float) -> float:
        if not least <= value <= most:
            raise InputError(f"{name} is {value!s:.40}; give a value from {least} to {most}.")
        return value

    return AfterValidator(check)


Limit = Annotated[int, _within("N", 2, highest_number(MOST_DIMENSION))]
Dimension = Annotated[int, _within("The dimension", LEAST_DIMENSION - 1, MOST_DIMENSION)]
Omega = Annotated[float, _within("ω", 1e-12, 1e12)]
Points = Annotated[int, _within("The number of points", 2, 200_000)]
Shots = Annotated[int, _within("The number of shots", 1, MOST_SHOTS)]
Batches = Annotated[int, _within("The number of batches", 1, MOST_BATCHES)]
Seed = Annotated[int, _within("The seed", 0, 2**64)]
Scale = Annotated[float, _within("A noise scale", 1, 25)]
Noise = Annotated[float, _within("The noise", 0, 1)]
Confidence = Annotated[float, _within("The confidence", 0.5, 0.999999999)]
Workers = Annotated[int, _within("The number of workers", 1, 256)]


class SetupOptions(TypedDict, total=False):
    """What is, or was, measured."""

    dimension: Dimension
    protocol: ProtocolName
    state: SkipValidation[str | Path | Sequence[complex]]
    omega: Omega
    shots: Shots
    device: str


class AnalysisOptions(TypedDict, total=False):
    """How a curve becomes verdicts."""

    mitigation: Literal["auto", Method]
    calibration: str | Path
    extrapolation: Extrapolation
    quadrature: Quadrature
    confidence: Confidence
    rule: Rule


class FileOptions(SetupOptions, total=False):
    """How to read a curve from a file."""

    columns: Mapping[str, str]
    encoding: str


class CalibrateOptions(FileOptions, total=False):
    quadrature: Quadrature


class AnalyzeOptions(FileOptions, AnalysisOptions, total=False):
    scaled: SkipValidation[Mapping[float, Any]]


class PlanOptions(SetupOptions, AnalysisOptions, total=False):
    points: Points
    exact: bool
    batches: Batches
    seed: Seed
    preset: Literal["paper"]
    scales: list[Scale] | tuple[Scale, ...]
    fold: FoldMethod
    backend: str
    noise: Noise
    backend_options: dict[str, JsonValue]


class ExecutionOptions(TypedDict, total=False):
    """Where the work is done, and who agrees to pay for it."""

    workers: Workers
    scheduler: str
    executor: Executor
    confirm: bool | Callable[[str], bool]


class RunOptions(PlanOptions, ExecutionOptions, total=False):
    out: str | Path


class ResumeOptions(AnalysisOptions, ExecutionOptions, total=False):
    batches: Batches


_Options = TypeVar("_Options")


def validated(kind: type[_Options], options: Mapping[str, object]) -> _Options:
    """The options, converted and checked. One that is None counts as left out."""
    given = {name: value for name, value in options.items() if value is not None}
    known = kind.__annotations__
    for name in given.keys() - known.keys():
        near = get_close_matches(name, known, n=1)
        fix = f"did you mean {near[0]}?" if near else f"choose from {', '.join(known)}."
        raise InputError(f"The option {name} is not known; {fix}")
    return cast(_Options, checked(kind, given))


def checked(kind: Any, value: object) -> Any:
    try:
        return _adapter(kind).validate_python([value], extra="forbid")[0]
    except Invalid as error:
        problem = describe_invalid(error).removeprefix("0.")
        raise InputError(problem if problem.endswith(".") else f"The option {problem}.") from None


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # Pydantic takes a config only for a type that cannot have its own, hence the list.
    return TypeAdapter(list[kind], config=ConfigDict(arbitrary_types_allowed=True))
