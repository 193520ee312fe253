"""What all figures share: their size, title, legend and colours, and how they are saved."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from pied_core.figure_formats import Format
from pied_core.text import printable

Style = dict[str, Any]

WIDTH = 7.0
"""The width of a figure in inches, which spans both columns of a journal's page."""
SMALL = 9
# Based on Okabe and Ito's palette. SKY is light and RUST is dark, so they differ in greyscale too.
INK, GREY, BLUE, SKY, RUST = "#111111", "#707070", "#005a96", "#4aa5de", "#a83c00"

_TITLE_SIZE = 10
_MOST_TITLE_LINES = 5
_NOTE_LETTERS = 105
_SCREEN_DPI, _FILE_DPI = 110, 200
# Without the date and with a fixed salt, the same figure gives the same bytes.
_UNDATED: dict[Format, Style] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Return a PNG for notebooks, which do not display a plain Figure without pyplot."""
        return rendered(self, "png", _SCREEN_DPI)


def new_figure(title: str, height: float, width: float = WIDTH) -> Figure:
    """Create a figure with `height` inches below its title, which is never read as mathtext."""
    lines = [line for part in title.split("\n") for line in _wrapped(drawable(part), width)]
    if len(lines) > _MOST_TITLE_LINES:
        lines[_MOST_TITLE_LINES - 1 :] = [lines[_MOST_TITLE_LINES - 1][:-1] + "…"]
    figure = _NotebookFigure(figsize=(width, height + 0.18 * len(lines)), layout="constrained")
    if lines:
        figure.suptitle("\n".join(lines), fontsize=_TITLE_SIZE, parse_math=False, usetex=False)
    return figure


def finish(figure: Figure, notes: Sequence[str], columns: int, first: Sequence[str] = ()) -> Figure:
    """Style the axes, and add one legend for all panels below them, where it hides no data.

    Args:
        figure: The figure, which is also returned.
        notes: Sentences to print above the legend.
        columns: The number of columns of the legend.
        first: Labels to list first in the legend.
    """
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        axes.tick_params(labelsize=SMALL)
        axes.yaxis.get_offset_text().set_fontsize(SMALL)
        axes.spines[["top", "right"]].set_visible(False)
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    entries = {label: entries[label] for label in first if label in entries} | entries
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        columnspacing=1.3,
        labelspacing=0.6,
        title=_in_lines(notes),
        title_fontsize=SMALL - 0.5,
    ).get_title().set_multialignment("center")
    return figure


def points(marker: str, colour: str, size: float = 4.5, *, hollow: bool = False) -> Style:
    """Return the keywords for `plot` and `errorbar` that draw markers with no line."""
    return {
        "linestyle": "none",
        "linewidth": 0.8,
        "marker": marker,
        "color": colour,
        "markersize": size,
        "markerfacecolor": "white" if hollow else colour,
        "markeredgewidth": min(size / 4, 1.1),
    }


def use_powers_of_ten(axes: Axes) -> None:
    """Label the y axis in scientific notation if its values are very small or large."""
    axes.ticklabel_format(axis="y", style="sci", scilimits=(-2, 3), useMathText=True)


def rendered(figure: Figure, format: Format, dpi: int = _FILE_DPI) -> bytes:
    """Return the content of the figure's file in the given format."""
    content = io.BytesIO()
    # Journals refuse Matplotlib's default Type 3 fonts.
    with rc_context({"svg.hashsalt": "pied", "pdf.fonttype": 42}):
        figure.savefig(content, format=format, dpi=dpi, metadata=_UNDATED[format])
    return content.getvalue()


def _wrapped(text: str, inches: float) -> list[str]:
    """Break a title into lines that fit a figure that is `inches` wide.

    Matplotlib's own wrapping would read the text as mathtext, and would not break a long word.
    """
    font = FontProperties(size=_TITLE_SIZE)
    for letters in range(int(14 * inches), 0, -3):
        lines = textwrap.wrap(text, letters)[: _MOST_TITLE_LINES + 1]
        widths = (text_to_path.get_text_width_height_descent(s, font, False)[0] for s in lines)
        if max(widths, default=0) < 0.92 * 72 * inches:
            break
    return lines


def _in_lines(notes: Sequence[str]) -> str:
    """Join the notes into lines, breaking between notes rather than within one where possible."""
    lines: list[str] = []
    for note in notes:
        if lines and len(lines[-1]) + len(note) < _NOTE_LETTERS:
            lines[-1] += f" {note}"
        else:
            lines += textwrap.wrap(note, _NOTE_LETTERS)
    return "\n".join(lines)


def drawable(text: str) -> str:
    """Escape the characters that the font lacks, which would otherwise be drawn as boxes."""
    glyphs = get_font(findfont(FontProperties())).get_charmap()
    return "".join(char if ord(char) in glyphs else ascii(char)[1:-1] for char in printable(text))
