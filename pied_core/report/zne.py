"""The figure of zero-noise extrapolation: the purity and first modes at each noise scale."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pied_core.analysis.curve import Curve
from pied_core.analysis.modes import cosine_modes, mode_errors
from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.model.result import Result
from pied_core.report.canvas import (
    BLUE,
    GREY,
    INK,
    RUST,
    SKY,
    SMALL,
    finish,
    new_figure,
    points,
    use_powers_of_ten,
)
from pied_core.report.labels import mitigation_note, origin_note, title_of
from pied_core.report.purity import MOST_MARKERS, PURITY_LABEL, TIME_LABEL
from pied_core.report.regions import MODE_LABEL
from pied_core.report.theory import draw_theory, theory_curve, theory_modes

_MODES_SHOWN = 5
_DETAIL_POINTS = 33
_SCALE_STYLES = [
    points(marker, colour, hollow=True)
    for marker, colour in zip("osDvph", cycle((SKY, BLUE, GREY)), strict=False)
]
_ZERO_STYLE = points("^", RUST, 5)


def zne_figure(result: Result, *, title: str | None = None) -> Figure:
    """Draw the purity at each noise scale and at zero, and below it the first five modes.

    Args:
        result: A result that was mitigated by ZNE.
        title: Replaces the title; "" leaves it out.
    """
    if result.mitigation.method != "zne":
        raise InputError('The result has no ZNE to show; run or analyze with mitigation="zne".')
    shown = result.modes[:_MODES_SHOWN]
    figure = new_figure(title_of(result, title), 5.4)
    grid = figure.add_gridspec(2, len(shown), height_ratios=(3, 2), hspace=0.08)
    _draw_curves(figure.add_subplot(grid[0, :]), result)

    measurement = result.measurement
    theory, scales = theory_modes(result), list(measurement.curves)
    curves = measurement.curves.values()
    modes = np.array([cosine_modes(curve.purity, result.quadrature) for curve in curves])
    errors = np.array([mode_errors(_errors(curve)) for curve in curves])
    panels: list[Axes] = []
    for column, mode in enumerate(shown):
        axes = figure.add_subplot(grid[1, column], sharey=panels[0] if panels else None)
        panels.append(axes)
        axes.axhline(theory[mode.n], color=INK, linewidth=1)
        axes.plot([0, *scales], [mode.alpha, *modes[:, mode.n]], ":", color=GREY, linewidth=1)
        for scale, value, error, style in zip(scales, modes, errors, cycle(_SCALE_STYLES)):
            axes.errorbar(scale, value[mode.n], error[mode.n], **style)
        axes.errorbar(0, mode.alpha, mode.error, **_ZERO_STYLE)
        axes.set_title(f"$n$ = {mode.n}", fontsize=SMALL, loc="right")
        axes.locator_params(axis="x", nbins=4, integer=True)
        axes.margins(x=0.15)
        axes.tick_params(labelleft=not column)
        axes.yaxis.get_offset_text().set_visible(not column)
    use_powers_of_ten(panels[0])
    panels[0].set_ylabel(MODE_LABEL)
    panels[len(panels) // 2].set_xlabel("noise scale")
    figure.align_ylabels()
    note = "Bars: one standard error, which for an extrapolated mode includes the misfit."
    return finish(figure, [origin_note(result.ran_on), mitigation_note(result), note], columns=5)


def _draw_curves(axes: Axes, result: Result) -> None:
    count = result.points if result.points <= MOST_MARKERS else _DETAIL_POINTS
    x, purity = np.linspace(0, 1, result.points)[:count], result.purity
    draw_theory(axes, theory_curve(result), x[-1])
    for (scale, curve), style in zip(result.measurement.curves.items(), cycle(_SCALE_STYLES)):
        label = f"scale {scale:.3g}"
        axes.errorbar(x, curve.purity[:count], _errors(curve)[:count], label=label, **style)
    zero, error = purity.mitigated[:count], purity.mitigated_error[:count]
    axes.errorbar(x, zero, error, label="extrapolated", **_ZERO_STYLE)
    part = f" (the first {count} of {result.points} points)" if count < result.points else ""
    axes.set(xlabel=TIME_LABEL + part, ylabel=PURITY_LABEL)


def _errors(curve: Curve) -> Floats:
    """Return the larger of the stated error and the spread between batches, at each time."""
    known = [each for each in (curve.error, curve.spread) if each is not None]
    return np.asarray(np.max([np.zeros_like(curve.t), *known], axis=0))
