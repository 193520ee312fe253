"""The commands that analyse existing data: analyze and calibrate."""

import re
from typing import Annotated, Any

import typer

import pied_core as pied
from pied_core.cli.destinations import require_writable
from pied_core.cli.flags import AsJson, CsvPath, CurveCsvPath, CurvePath, with_flags
from pied_core.cli.terminal import show
from pied_core.files import user_path
from pied_core.options import AnalyzeOptions, CalibrateOptions


@with_flags(AnalyzeOptions)
def analyze(
    path: CurvePath,
    as_json: AsJson = False,
    csv: CsvPath = None,
    curve_csv: CurveCsvPath = None,
    **options: Any,
) -> None:
    """Find the primes from existing data: a stored run, a purity curve or saved counts."""
    require_writable([csv, curve_csv], [path], options)
    deliver(pied.analyze(input_path(path), **options), as_json, csv, curve_csv)


@with_flags(CalibrateOptions, "dimension")
def calibrate(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="D=FILE... | DIR...",
            help="Run folders, or curve files with their dimensions, as in 8=curve.csv.",
        ),
    ],
    out: Annotated[str | None, typer.Option(metavar="FILE", help="Save the calibration.")] = None,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Fit the factors that correct noisy purity curves, and extrapolate them to other dimensions.

    This is the correction factor extrapolation (CFE) of arXiv:2605.28964. Each curve's factor is
    fitted to the exact Fourier modes, and a formula Λ(d) in the dimension d to those factors.
    """
    entries = [_with_dimension(source) for source in sources]
    require_writable([out], [e[1] if isinstance(e, tuple) else e for e in entries], options)
    calibration = pied.calibrate(entries, **options)
    show(calibration, as_json, [(calibration.save, out)])


def deliver(result: pied.Result, as_json: bool, csv: str | None, curve_csv: str | None) -> None:
    """Print a result, and save the CSV files that were asked for."""
    show(result, as_json, [(result.save_csv, csv), (result.save_curve_csv, curve_csv)])


def input_path(name: str) -> str:
    """Return the path to read for a command-line argument, where `-` means standard input."""
    return "/dev/stdin" if name == "-" else name


def _with_dimension(source: str) -> str | tuple[str, str]:
    """Split an argument such as `8=curve.csv` in two, unless a file has that very name."""
    dimension, _, path = source.partition("=")
    if path and re.fullmatch(r"\d+([x×]\d+)?", dimension) and not user_path(source).exists():
        return dimension, input_path(path)
    return input_path(source)
