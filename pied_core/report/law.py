"""The figure of a CFE calibration: its factors, the law fitted to them, and the 95% band."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pied_core.arrays import Floats
from pied_core.mitigation.law import FEWEST_POINTS, Law, PowerLaw
from pied_core.model.calibration import (
    Calibration,
    Factor,
    law_through,
    origin_of,
)
from pied_core.report.canvas import BLUE, INK, RUST, Style, finish, new_figure, points
from pied_core.report.labels import origin_note, state_name
from pied_core.text import printable

FACTOR_STYLE = points("o", RUST, 6)
FITTED_NOTE = "Each factor is fitted to the known answer at its d."

_DOUBLINGS_AHEAD = 2
_BAND_POINTS = 30
_LEFT_MARGIN = 1.12


def law_figure(calibration: Calibration, *, title: str | None = None) -> Figure:
    """Draw CFE's correction factors against the dimension, with any fitted Λ(d) and its 95% band.

    Args:
        calibration: What `calibrate` returned.
        title: Replaces the title; "" leaves it out.
    """
    if title is None:
        where = printable(str(origin_of(calibration)))
        state = printable(state_name(calibration.state))
        title = f"CFE factors: {calibration.protocol}, {state}\n{where}"
    factors = calibration.factors
    figure = new_figure(title, 4.0)
    axes = law_axes(figure, factors)
    if calibration.date:
        axes.set_xlabel(r"dimension $d$; for unequal registers, $\sqrt{AB}$")
    draw_factors(axes, factors, "factor", FACTOR_STYLE)
    notes = [origin_note(calibration.ran_on), FITTED_NOTE]
    if calibration.law and len({factor.dimension for factor in factors}) >= FEWEST_POINTS:
        law = law_through(factors)
        draw_fit(axes, law)
        notes += law.warnings
        if calibration.date is None:
            draw_printed_law(axes, calibration.law)
    else:
        notes.append(f"There is no law: it needs {FEWEST_POINTS} dimensions.")
    return finish(figure, notes, columns=2)


def law_axes(figure: Figure, factors: Sequence[Factor]) -> Axes:
    """Add axes whose dimensions run from the smallest factor's to 4 times the largest's."""
    sizes = [factor.dimension for factor in factors]
    least, most = min(sizes), max(sizes) * 2**_DOUBLINGS_AHEAD
    powers = range(math.ceil(math.log2(least)), math.floor(math.log2(most)) + 1)
    ticks = [2**power for power in powers]
    axes = figure.add_subplot(xlabel="dimension $d$", ylabel=r"correction factor $\Lambda$")
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xlim(least / _LEFT_MARGIN, most)
    return axes


def draw_factors(axes: Axes, factors: Sequence[Factor], label: str, style: Style) -> None:
    """Draw the factors with their error bars."""
    if factors:
        sizes, values, errors = zip(
            *((f.dimension, f.factor, f.error) for f in factors), strict=True
        )
        axes.errorbar(sizes, values, errors, label=label, zorder=3, **style)


def draw_fit(axes: Axes, law: Law) -> None:
    """Draw a fitted law with its 95% band."""
    _draw_curve(axes, law, "fit", {"color": BLUE})
    sizes = _sizes(axes, _BAND_POINTS)
    _, low, high = np.array([law.predict(size) for size in sizes]).T
    axes.fill_between(sizes, low, high, color="#cfe4f3", linewidth=0, label="95% band of the fit")


def draw_printed_law(axes: Axes, law: PowerLaw) -> None:
    """Draw the CFE law Λ(d) that arXiv:2605.28964 prints, as a dashed line."""
    _draw_curve(axes, law, "the paper's", {"color": INK, "linestyle": (0, (5, 2))})


def _draw_curve(axes: Axes, law: PowerLaw, name: str, style: Style) -> None:
    sizes = _sizes(axes, 200)
    label = rf"{name}: {law.limit:.4g} − {abs(law.kappa):.5g}$\,d^{{{law.eta:.4g}}}$"
    axes.plot(sizes, law.at(sizes), linewidth=1.3, label=label, **style)


def _sizes(axes: Axes, count: int) -> Floats:
    """Return `count` dimensions along the axis, closer together at the start, where a law bends."""
    left, most = axes.get_xlim()
    least = left * _LEFT_MARGIN
    return np.asarray(least * (most / least) ** np.linspace(0, 1, count) ** 2)
