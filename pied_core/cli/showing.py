"""The commands that draw figures. Matplotlib loads slowly, so they import it only when called."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import typer

import pied_core as pied
from pied_core.cli.analysing import input_path
from pied_core.cli.destinations import require_writable
from pied_core.cli.flags import AsJson, CurvePath, with_flags
from pied_core.cli.terminal import show, tell
from pied_core.errors import InputError
from pied_core.figure_formats import FORMATS, checked_format
from pied_core.files import make_folder
from pied_core.options import AnalyzeOptions

_Format = Annotated[
    str, typer.Option("--format", metavar="NAME", help="The figures' format: png, svg or pdf.")
]


@with_flags(AnalyzeOptions)
def report(
    path: CurvePath,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save the HTML report here.")
    ] = None,
    figures: Annotated[
        str | None, typer.Option(metavar="DIR", help="Save each figure as a file here.")
    ] = None,
    format: _Format = "png",
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Write a self-contained HTML report with the verdicts and figures, or the figures as files."""
    if not (out or figures):
        raise InputError("There is nothing to write; pass --out FILE.html, --figures DIR or both.")
    from pied_core.report import save_figures, save_report
    from pied_core.report.gallery import figure_paths

    for suffix in FORMATS:
        if out and out.lower().endswith(f".{suffix}"):
            tell(f"Warning: {out} will hold HTML; --figures DIR --format {suffix} draws files.")
    kind = checked_format(format)
    result = pied.analyze(input_path(path), **options)
    files = [out] if out else []
    if figures:
        make_folder(figures)
        files += map(str, figure_paths(result, figures, kind))
    require_writable(files, [path], options)
    savings: list[tuple[Callable[[str], object], str | None]] = [
        (partial(save_report, result), out),
        (partial(save_figures, result, format=kind), figures),
    ]
    show(result, as_json, savings)
    tell(f"Wrote {', '.join(files)}.")


def reproduce(
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder to write to.")],
    data: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="The folder of the data published with arXiv:2605.28964. Purity curves that are "
            "missing from it are simulated.",
        ),
    ] = None,
    format: _Format = "png",
    as_json: AsJson = False,
) -> None:
    """Redraw the figures of the paper arXiv:2605.28964, and compare its numbers with PIED's."""
    from pied_core import reproduction

    show(reproduction.reproduce(out, data=data, format=checked_format(format)), as_json)
