"""What theory gives for a result's setup, to be drawn beside what was measured."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pied_core.analysis.theory import exact_modes
from pied_core.arrays import Floats
from pied_core.model.result import Result
from pied_core.report.canvas import INK

_SMOOTH_POINTS = 600


def theory_modes(result: Result) -> Floats:
    """The exact modes, from n = 0."""
    setup = result.measurement.setup
    return exact_modes(setup.amplitudes, setup.other_amplitudes)


def theory_curve(result: Result) -> Floats:
    """The exact purity on a refinement of the result's grid.

    One transform sums the cosine series, which term by term takes seconds at d = 256.
    """
    modes = theory_modes(result)
    steps = result.points - 1
    steps *= math.ceil(max(_SMOOTH_POINTS, 4 * len(modes)) / steps)
    return np.asarray(np.fft.rfft(modes, n=2 * steps).real)


def draw_theory(axes: Axes, theory: Floats, end: float, **style: Any) -> None:
    """Draw the curve from the start up to ωt/π = `end`."""
    x = np.linspace(0, 1, len(theory))
    shown = x <= end * (1 + 1e-9)
    style = {"color": INK, "linewidth": 1, **style}
    axes.plot(x[shown], theory[shown], label="theory", **style)
