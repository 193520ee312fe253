"""The commands that print a table of comparisons: devices, compare and mitigations."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypeVar

import typer

import pied_core as pied
from pied_core.cli.analysing import input_path
from pied_core.cli.destinations import require_writable
from pied_core.cli.flags import AsJson, Yes, with_flags
from pied_core.cli.terminal import Saving, confirmation, show
from pied_core.errors import InputError
from pied_core.figure_formats import figure_format
from pied_core.files import user_path
from pied_core.options import CompareOptions, DevicesOptions, MitigationsOptions
from pied_core.studies.study_table import StudyTable

_Table = TypeVar("_Table", bound=StudyTable)


@with_flags(DevicesOptions)
def devices(as_json: AsJson = False, **options: Any) -> None:
    """List the simulators and device models, their errors, and the N each can reach on a budget."""
    _study(pied.list_devices, [], as_json, options)


@with_flags(CompareOptions)
def compare(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[N | PATH...]",
            help="With --backend, the largest number to test. Otherwise, the stored runs.",
        ),
    ] = None,
    backend: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[:DEVICE]",
            help="A backend to compare. Give this flag two or more times.",
            rich_help_panel="Backend",
        ),
    ] = None,
    yes: Yes = False,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Compare stored runs, or run one experiment on several backends.

    With --budget, each backend runs the experiment that is cheapest for it. The backends are then
    ranked by the largest n up to which they decide whether every number is prime. The exit status
    is 1 if any two runs disagree.
    """
    words = paths or []
    # With no --backend, a number is N only if no run has that name.
    is_limit = len(words) == 1 and (
        backend or (words[0].isdigit() and not user_path(words[0]).exists())
    )
    if words and not is_limit:
        make = partial(pied.compare, runs=list(map(input_path, words)), backends=backend)
    else:
        limit = _number(words[0]) if words else None
        make = partial(pied.compare, limit, backends=backend, confirm=confirmation(yes))
    if not _study(make, words, as_json, options).agree:
        raise typer.Exit(1)


@with_flags(MitigationsOptions)
def mitigations(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Run folders, curve files or saved counts."),
    ],
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Apply every possible mitigation to each run, and compare them in one table."""
    _study(partial(pied.compare_mitigations, list(map(input_path, paths))), paths, as_json, options)


def _study(
    make: Callable[..., _Table], inputs: Sequence[str], as_json: bool, options: Mapping[str, Any]
) -> _Table:
    """Call `make` to build a table, print the table, and save its CSV file and figure if asked.

    The output files are first checked to be writable, so that no work is done in vain.
    """
    options = dict(options)
    csv, figure = options.pop("csv", None), options.pop("figure", None)
    if figure:
        figure_format(figure)
    require_writable([csv, figure], inputs, options)
    table = make(**options)
    files: list[tuple[Saving, str | None]] = [(table.save_csv, csv)]
    if figure:
        from pied_core.report.studies import save_study_figure

        files.append((partial(save_study_figure, table), figure))
    show(table, as_json, files)
    return table


def _number(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise InputError(
            f"With --backend, {word!r:.40} stands for N and is not a valid integer. To compare "
            "stored runs, leave out --backend."
        ) from None
