"""The flags that commands share. Most are made from the classes in `pied_core.options`."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from pied_core import options
from pied_core.cli.terminal import tell
from pied_core.errors import InputError

_Command = Callable[..., None]

_NAMES = {"columns": ("--column",), "backend_options": ("--option", "-o")}
_PANELS: dict[str, type[options.Options]] = {
    "Experiment": options.DesignOptions,
    "Backend": options.BackendChoice,
    "Analysis": options.AnalysisOptions,
    "Curve file": options.AnalyzeOptions,
    "Execution": options.RunOptions,
}


def with_flags(group: type[options.Options], *left_out: str) -> Callable[[_Command], _Command]:
    """Return a decorator that gives a command one flag for each option in `group`.

    The command receives the flags that the user set as `**options`. The options named in `left_out`
    get no flag.
    """
    fields = {
        keyword: field
        for keyword, field in group.model_fields.items()
        if field.title is not None and keyword not in left_out
    }

    def decorate(command: _Command) -> _Command:
        def wrapper(**values: Any) -> None:
            for keyword, field in fields.items():
                if (value := values.pop(keyword)) not in (None, False, []):
                    values[keyword] = _parsed(keyword, field, value)
            command(**values)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        shared = [_parameter(*item) for item in fields.items()]
        wrapper.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in own + shared}
        wrapper.__name__, wrapper.__doc__ = command.__name__, command.__doc__
        return wrapper

    return decorate


def _parameter(keyword: str, field: FieldInfo) -> inspect.Parameter:
    """Build the Typer parameter for one option.

    The field's title is the placeholder in the help, and sets the kind of flag. An empty title
    makes a switch. Any other flag collects all its values, so that none is dropped silently.
    """
    kind = list[str] if field.title else bool
    option = typer.Option(
        *_names(keyword),
        help=options.described(field),
        metavar=field.title or None,
        rich_help_panel=next((p for p, g in _PANELS.items() if keyword in g.model_fields), None),
        show_default=False,
    )
    return inspect.Parameter(
        keyword,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def _names(keyword: str) -> tuple[str, ...]:
    return _NAMES.get(keyword, (f"--{keyword.replace('_', '-')}",))


def _parsed(keyword: str, field: FieldInfo, value: Any) -> object:
    """Split a flag's value into a list or KEY=VALUE pairs. Pydantic converts the numbers later."""
    if not field.title:
        return value
    if "=" in field.title:
        texts = ",".join(value).split(",") if "," in field.title else value
        return _pairs(texts, _names(keyword)[-1], field.title)
    *ignored, value = value
    if set(ignored) - {value}:
        advice = " To set backends side by side, use `pied compare`." * (keyword == "backend")
        tell(
            f"Warning: {_names(keyword)[0]} is given more than once; only {value} is used.{advice}"
        )
    if "," not in field.title:
        return value
    if re.search(r"\d *(-|\.\.|:) *\d", value):
        raise InputError(f"--{keyword} takes no range; list each number, as in {field.title}")
    return value.split(",")


def _pairs(texts: Iterable[str], flag: str, form: str) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for text in texts:
        key, _, value = text.partition("=")
        if not (key and value) or key in parsed:
            raise InputError(f"{flag} takes {form}, once for each, not {text!r}.")
        parsed[key] = value
    return parsed


Limit = Annotated[
    int | None,
    typer.Argument(
        metavar="[N]", help="The largest number to test. Default: 30, or 2(D−1) with --dimension D."
    ),
]
CurvePath = Annotated[
    str, typer.Argument(metavar="PATH", help="A run folder, a curve file or saved counts.")
]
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
    typer.Option(
        "--no-wait",
        help="Submit the jobs and exit; `pied resume` fetches their results.",
        rich_help_panel="Execution",
    ),
]
