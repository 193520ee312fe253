"""The figure of a study: one bar for each row of its table, in a panel for each quantity."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pied_core.errors import InputError
from pied_core.figure_formats import figure_format
from pied_core.files import write_output
from pied_core.report.canvas import BLUE, SMALL, drawable, new_figure, rendered
from pied_core.studies.study_table import StudyTable, chart_of

_ROW_INCHES = 0.22
# Matplotlib draws at most 65 536 pixels a side, which 1000 rows nearly fill.
_MOST_ROWS = 1000
_LONGEST_LABEL = 60


def study_figure(table: StudyTable) -> Figure:
    """Draw the rows of a study as bars, each with its value beside it.

    Args:
        table: What `list_devices`, `compare` or `compare_mitigations` returned.
    """
    chart, records = chart_of(table), table.to_records()
    if not 0 < len(records) <= _MOST_ROWS:
        raise InputError(
            f"The table has {len(records)} rows, and a figure shows 1 to {_MOST_ROWS}; use --csv."
        )
    columns = {
        label: [record[key] for record in records]
        for key, label in chart.columns.items()
        if any(record[key] is not None for record in records)
    } or {"nothing is stated": [None] * len(records)}
    figure = new_figure(chart.title, 0.7 + _ROW_INCHES * len(records))
    panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    for axes, (label, values) in zip(panels, columns.items(), strict=True):
        known = {row: value for row, value in enumerate(values) if isinstance(value, int | float)}
        bars = axes.barh(list(known), list(known.values()), height=0.65, color=BLUE)
        axes.bar_label(bars, list(map(_short, known.values())), padding=2, fontsize=SMALL - 2)
        axes.set_xlim(0, 1.6 * max([*known.values(), 0]) or 1)
        axes.set_title(label, fontsize=SMALL, loc="left")
        axes.xaxis.set_major_locator(MaxNLocator(2))
        axes.xaxis.set_major_formatter(lambda value, _: _short(value))
        axes.tick_params(labelsize=SMALL - 1, left=False)
        axes.spines[["top", "right"]].set_visible(False)
    labels = [drawable(_shortened(label)) for label in chart.labels]
    panels[0].set_yticks(range(len(labels)), labels, parse_math=False, usetex=False)
    panels[0].set_ylim(len(labels) - 0.5, -0.5)
    return figure


def save_study_figure(table: StudyTable, path: str | Path) -> None:
    """Save a study's figure in the format that the file's suffix names."""
    write_output(path, rendered(study_figure(table), figure_format(path)))


def _short(value: float) -> str:
    return f"{value:.0f}" if 100 <= value < 100_000 else f"{value:.3g}".replace("e+0", "e")


def _shortened(label: str) -> str:
    """Keep the end of a long label, since paths differ mostly there."""
    return label if len(label) <= _LONGEST_LABEL else "…" + label[1 - _LONGEST_LABEL :]
