"""The background of a spectrum (its floor, gap and regions), and the markers of the verdicts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Floats
from pied_core.report.canvas import BLUE, GREY, INK, RUST, Style, points

MODE_LABEL = r"mode $\alpha_n$"
BOUND_LINE: Style = {"color": INK, "linewidth": 0.9, "linestyle": (0, (5, 2)), "label": "$P_n$"}


def verdict_style(verdict: Verdict, count: int) -> Style:
    """Return the marker style of a verdict, sized for a spectrum of `count` modes."""
    size = marker_size(count)
    return {
        "prime": points("o", BLUE, size),
        "composite": points("s", RUST, size * 0.9, hollow=True),
        "undecided": points("x", INK, size),
    }[verdict] | {"zorder": 4}


def marker_size(count: int) -> float:
    """Return the size of a marker in points, which shrinks as the `count` of modes grows."""
    return max(min(6.0, 15 / count**0.3), 2.2)


def draw_regions(axes: Axes, n: Floats, floor: Floats, edge: Floats, between: str) -> None:
    """Shade the prime region below `floor`, and the composite region above `edge`.

    The band in between is hatched, and `between` is its label. The y limits are left as they are.
    """
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top)
    margin = 0.2 + (n[-1] - n[0]) / 80
    n = np.array([n[0] - margin, *n, n[-1] + margin])
    floor, edge = np.pad(floor, 1, mode="edge"), np.pad(edge, 1, mode="edge")
    axes.set_xlim(n[0], n[-1])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.plot(n, floor, color=INK, linewidth=1.0, label="floor $B_n$")
    plain: Style = {"linewidth": 0, "zorder": 0}
    hatched: Style = {"facecolor": "white", "edgecolor": "0.78", "hatch": "////", **plain}
    axes.fill_between(n, bottom, floor, color="#cfe4f3", label="prime region", **plain)
    axes.fill_between(n, floor, edge, label=between, **hatched)
    axes.fill_between(n, edge, top, color="#fdf4ea", label="composite region", **plain)
    axes.plot(n, edge, color=GREY, linewidth=0.5, zorder=1)
