"""Lists the figures that apply to a result, with their names and captions, and saves them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from pied_core.figure_formats import Format, checked_format
from pied_core.files import make_folder, user_path, write_output
from pied_core.model.result import Result
from pied_core.report.canvas import rendered
from pied_core.report.chip import chip_figure, has_chip
from pied_core.report.circuit import circuit_figure
from pied_core.report.law import law_figure
from pied_core.report.purity import purity_figure
from pied_core.report.spectrum import spectrum_figure
from pied_core.report.zne import zne_figure


class NamedFigure(NamedTuple):
    """A figure's file name (without the suffix), its caption, and a function that draws it."""

    name: str
    caption: str
    draw: Callable[[], Figure]


def figures_of(result: Result) -> list[NamedFigure]:
    """Return the figures that apply to a result, in the order of the report. None is drawn yet."""
    figures = [
        NamedFigure(
            "spectrum",
            "The Fourier modes of the purity. A prime's mode lies on the floor, and a composite's "
            "at least one gap above it. The lower panel shows the heights above the floor, in "
            "gaps, that gave the verdicts. A wide bar that covers both 0 and 1 leaves its "
            "number undecided.",
            partial(spectrum_figure, result),
        ),
        NamedFigure(
            "purity",
            "The purity of one register against time, and its difference from theory.",
            partial(purity_figure, result),
        ),
    ]
    if has_chip(result):
        caption = (
            "The qubits that the circuit ran on. Any panels below show the fraction of the signal "
            "that each copy and each measured qubit kept, beside the device's prediction."
        )
        figures.append(NamedFigure("chip", caption, partial(chip_figure, result)))
    calibration = result.settings.calibration
    if result.mitigation.method == "zne":
        caption = "The purity and the first modes at each noise scale, and extrapolated to zero."
        figures.append(NamedFigure("zne", caption, partial(zne_figure, result)))
    if result.mitigation.method == "cfe" and calibration:
        caption = "The calibration that gave the correction factor."
        figures.append(NamedFigure("law", caption, partial(law_figure, calibration)))
    caption = "The protocol's circuit, before compilation. Every qubit starts in state 0."
    return [*figures, NamedFigure("circuit", caption, partial(circuit_figure, result))]


def figure_paths(result: Result, folder: str | Path, format: str) -> list[Path]:
    """Return the paths that `save_figures` would write."""
    names = (f"{figure.name}.{checked_format(format)}" for figure in figures_of(result))
    return [user_path(folder) / name for name in names]


def save_figures(result: Result, folder: str | Path, format: Format = "png") -> list[Path]:
    """Save every figure that the result has, as `folder/NAME.format`.

    Args:
        result: What `run` or `analyze` returned.
        folder: The folder to save them in. It is created if it does not exist.
        format: png, svg or pdf.

    Returns:
        The paths of the files.
    """
    paths = figure_paths(result, folder, format)
    make_folder(folder)
    for figure, path in zip(figures_of(result), paths, strict=True):
        write_output(path, rendered(figure.draw(), format))
    return paths
