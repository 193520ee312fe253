"""The flags that commands share. Each becomes the API's keyword of the same name."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from pied_core.errors import InputError


@dataclass(frozen=True)
class Flag:
    keyword: str
    kind: Any
    help: str
    metavar: str | None = None
    names: tuple[str, ...] = ()
    parse: Callable[[Any], object] = lambda value: value


def pairs(flag: str, form: str) -> Callable[[Iterable[str]], dict[str, str]]:
    def parse(texts: Iterable[str]) -> dict[str, str]:
        parsed: dict[str, str] = {}
        for text in texts:
            key, _, value = text.partition("=")
            if not (key and value) or key in parsed:
                raise InputError(f"{flag} takes {form}, once for each, not {text!r}.")
            parsed[key] = value
        return parsed

    return parse


def _whole(number: float) -> float:
    """So that shots may be written as 1e6."""
    return int(number) if number.is_integer() else number


_DIMENSION = Flag("dimension", int, "Levels of a register; it decides up to 2(D−1).", "D")
_PHYSICS = [
    Flag("protocol", str, "echo (default), swap (default for a file) or bell.", "NAME"),
    Flag("state", str, "uniform (default), spin, spin:THETA,PHI or a JSON file.", "STATE"),
    Flag("omega", float, "The coupling ω. Default: 0.1.", "W"),
]
_QUADRATURE = Flag("quadrature", str, "trapezoid (default, exact) or simpson.", "RULE")
_READING = [
    Flag(
        "shots", float, "Shots a point and batch, where the file does not say.", "S", parse=_whole
    ),
    Flag("device", str, "The device that measured it, to match a calibration.", "NAME"),
    Flag(
        "columns",
        list[str],
        "Which column is t, purity, error or batch.",
        "ROLE=NAME",
        ("--column",),
        pairs("--column", "ROLE=NAME"),
    ),
    Flag("encoding", str, "The file's text encoding, where it is not found.", "NAME"),
]
_BATCHES = Flag("batches", int, "Repeats of the whole curve, in all. Default: 1.", "B")
_NOISE = Flag("noise", float, "The chance that a CNOT fully mixes its two qubits.", "P")
_BACKEND_OPTIONS = Flag(
    "backend_options",
    list[str],
    "An option of the backend's own.",
    "KEY=VALUE",
    ("--option", "-o"),
    pairs("-o", "KEY=VALUE"),
)

Groups = dict[str, list[Flag]]

CIRCUIT: Groups = {"Experiment": [_DIMENSION, *_PHYSICS]}
EXPERIMENT: Groups = {
    "Experiment": [
        _DIMENSION,
        *_PHYSICS,
        Flag("points", int, "Times from 0 to π/ω. Default: D²/2 + 1.", "P"),
        Flag("shots", float, "Shots a point and batch. Default: planned.", "S", parse=_whole),
        Flag("exact", bool, "Exact probabilities, with no sampling."),
        _BATCHES,
        Flag("seed", int, "Makes the samples repeatable.", "K"),
        Flag("preset", str, "paper: swap, the paper's points, 8192 shots, Simpson.", "NAME"),
        Flag("scales", str, "Noise scales for ZNE.", "1,3", parse=lambda text: text.split(",")),
        Flag("fold", str, "local (default) or global folding, for ZNE.", "HOW"),
    ]
}
BACKEND: Groups = {
    "Backend": [
        Flag("backend", str, "See `pied backends`. Default: numpy.", "NAME"),
        Flag("device", str, "One of the backend's devices.", "NAME"),
        _NOISE,
        _BACKEND_OPTIONS,
    ]
}
SHARED_BY_BACKENDS: Groups = {"Backend": [_NOISE, _BACKEND_OPTIONS]}
ANALYSIS: Groups = {
    "Analysis": [
        Flag("mitigation", str, "auto (default), none, self, cfe or zne.", "METHOD"),
        Flag("calibration", str, "For CFE: a file from `pied calibrate`, or paper.", "FILE"),
        Flag("extrapolation", str, "For ZNE: linear (default), poly, richardson or exp.", "FIT"),
        _QUADRATURE,
        Flag("confidence", float, "For the whole list of verdicts. Default: 0.99.", "C"),
        Flag("rule", str, "spectrum (default), or paper, which tests divisibility.", "RULE"),
    ]
}
CURVE_FILE: Groups = {
    "Curve file": [
        _DIMENSION,
        *_PHYSICS,
        *_READING,
        Flag(
            "scaled",
            list[str],
            "For ZNE: the curve at another noise scale.",
            "SCALE=FILE",
            parse=pairs("--scaled", "SCALE=FILE"),
        ),
    ]
}
CALIBRATION_FILES: Groups = {"Curve files": [*_PHYSICS, *_READING, _QUADRATURE]}
MORE_BATCHES: Groups = {"Experiment": [_BATCHES]}
WORKERS: Groups = {
    "Execution": [
        Flag("workers", int, "Start a local Dask cluster.", "K"),
        Flag("scheduler", str, "Join a Dask cluster.", "ADDRESS"),
    ]
}


def with_flags(*groups: Groups) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags. It receives the ones that were set as `**options`."""
    flags = {
        flag.keyword: (panel, flag)
        for group in groups
        for panel, members in group.items()
        for flag in members
    }

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        def wrapper(**values: Any) -> None:
            for keyword, (_, flag) in flags.items():
                value = values.pop(keyword)
                if value is not None and value is not False and value != []:
                    values[keyword] = flag.parse(value)
            command(**values)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        shared = [_parameter(panel, flag) for panel, flag in flags.values()]
        wrapper.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in own + shared}
        wrapper.__name__, wrapper.__doc__ = command.__name__, command.__doc__
        return wrapper

    return decorate


def _parameter(panel: str, flag: Flag) -> inspect.Parameter:
    option = typer.Option(
        *(flag.names or [f"--{flag.keyword}"]),
        help=flag.help,
        metavar=flag.metavar,
        rich_help_panel=panel,
        show_default=False,
    )
    return inspect.Parameter(
        flag.keyword,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[flag.kind | None, option],
    )


Limit = Annotated[
    int | None,
    typer.Argument(metavar="[N]", help="The largest number to decide. Default: 30, or 2(D−1)."),
]
CurvePath = Annotated[str, typer.Argument(metavar="PATH", help="A curve file or a run folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
CsvPath = Annotated[str | None, typer.Option(metavar="FILE", help="Also save the verdicts as CSV.")]
CurveCsvPath = Annotated[
    str | None, typer.Option(metavar="FILE", help="Also save the purity curve as CSV.")
]
Yes = Annotated[
    bool,
    typer.Option("--yes", help="Submit paid jobs without asking.", rich_help_panel="Execution"),
]
NoWait = Annotated[
    bool,
    typer.Option("--no-wait", help="Return once jobs are submitted.", rich_help_panel="Execution"),
]
