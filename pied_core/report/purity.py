"""The figure of the purity: exact, raw and mitigated, with their differences from theory."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pied_core.arrays import Floats
from pied_core.model.result import Result
from pied_core.report.canvas import (
    BLUE,
    INK,
    RUST,
    SKY,
    finish,
    new_figure,
    points,
    use_powers_of_ten,
)
from pied_core.report.labels import is_mitigated, mitigation_note, origin_note, title_of
from pied_core.report.theory import draw_theory, theory_curve

TIME_LABEL, PURITY_LABEL = r"time $\omega t/\pi$", r"purity $\gamma$"
MOST_MARKERS = 65
"""The most points that a panel shows with error bars. With more, the bars would overlap."""

_DETAIL_POINTS = 17
_ERROR_STRETCHES = 40
_MOST_VECTOR_POINTS = 3000
_MOST_POINTS_UNDER_THEORY = 600
_LOW_PURITY = 0.04
"""A curve that falls below this gets a logarithmic axis, since it would look flat otherwise."""


class _Series(NamedTuple):
    label: str
    values: Floats
    errors: Floats
    marker: str
    colour: str
    hollow: bool


def purity_figure(result: Result, *, title: str | None = None) -> Figure:
    """Draw the purity against time. A dense curve gets a second column that enlarges its start.

    Args:
        result: What `run` or `analyze` returned.
        title: Replaces the title; "" leaves it out.
    """
    purity = result.purity
    colour = SKY if is_mitigated(result) else BLUE
    series = [_Series("raw", np.array(purity.raw), np.array(purity.error), "o", colour, True)]
    if is_mitigated(result):
        values, errors = np.array(purity.mitigated), np.array(purity.mitigated_error)
        series.append(_Series("mitigated", values, errors, "^", RUST, False))
    theory = theory_curve(result)

    figure = new_figure(title_of(result, title), 4.6)
    dense = result.points > MOST_MARKERS
    grid = figure.add_gridspec(2, 1 + dense, height_ratios=(5, 2), width_ratios=(3, 1)[: 1 + dense])
    panels = [figure.add_subplot(grid[0, 0])]
    panels.append(figure.add_subplot(grid[1, 0], sharex=panels[0]))
    _draw(*panels, series=series, theory=theory, count=result.points)
    panels[0].set_ylabel(PURITY_LABEL)
    panels[1].set_ylabel(r"$\gamma$ $-$ theory")
    note = "Bars: one standard error."
    if dense:
        start = figure.add_subplot(grid[0, 1], sharey=panels[0])
        below = figure.add_subplot(grid[1, 1], sharex=start, sharey=panels[1])
        _draw(start, below, series=series, theory=theory, count=_DETAIL_POINTS)
        start.set_title(f"first {_DETAIL_POINTS} points", fontsize=9)
        below.locator_params(axis="x", nbins=3)
        below.xaxis.set_major_formatter("{x:g}")
        for axes in (start, below):
            axes.tick_params(labelleft=False)
            axes.yaxis.get_offset_text().set_visible(False)
        note = "Bars and dashed lines: one standard error."
        if min(each.values.min() for each in series) > 0 and theory.min() < _LOW_PURITY:
            panels[0].set_yscale("log")
            panels[0].yaxis.set_major_formatter("{x:g}")
    figure.align_ylabels()
    return finish(figure, [origin_note(result.ran_on), mitigation_note(result), note], columns=3)


def _draw(*panels: Axes, series: list[_Series], theory: Floats, count: int) -> None:
    """Draw the first `count` points in the upper panel, and their residuals in the lower one."""
    curve, misses = panels
    total = len(series[0].values)
    x = np.linspace(0, 1, total)[:count]
    expected = theory[:: (len(theory) - 1) // (total - 1)][:count]
    dense = count > MOST_MARKERS
    if count > _MOST_POINTS_UNDER_THEORY:
        draw_theory(curve, theory, x[-1], color="0.45", linewidth=0.4, zorder=1)
    else:
        draw_theory(curve, theory, x[-1], linewidth=0.6 if dense else 1)
    misses.axhline(0, color=INK, linewidth=0.6)
    for each in series:
        values, errors = each.values[:count], each.errors[:count]
        size = max(4.5 * (MOST_MARKERS / count) ** 0.3, 1.2) if dense else 4.5
        style = points(each.marker, each.colour, size, hollow=each.hollow and size > 2)
        if dense:
            style["rasterized"] = count > _MOST_VECTOR_POINTS
            curve.plot(x, values, zorder=1.5, **style)
            misses.plot(x, values - expected, zorder=1.5, **style)
        else:
            curve.errorbar(x, values, errors, label=each.label, **style)
            misses.errorbar(x, values - expected, errors, **style)
    if dense:
        # The errors are averaged over intervals, since a line through every point hides its dashes.
        stretches = np.array_split(np.column_stack([x, series[-1].errors]), _ERROR_STRETCHES)
        middle, error = np.array([stretch.mean(axis=0) for stretch in stretches]).T
        limits = np.outer(error, [-1, 1])
        misses.plot(middle, limits, "--", color=INK, gapcolor="white", linewidth=1)
    curve.tick_params(labelbottom=False)
    misses.set_xlabel(TIME_LABEL)
    use_powers_of_ten(misses)
