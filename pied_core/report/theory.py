"""The exact modes and purity of a result's experiment, to draw beside the measured ones."""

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
    """Return the exact modes α_n, from n = 0."""
    setup = result.measurement.setup
    return exact_modes(setup.amplitudes, setup.other_amplitudes)


def theory_curve(result: Result) -> Floats:
    """Return the exact purity on a finer grid that includes every time of the result.

    The cosine series is summed by an FFT, since term by term it takes seconds at d = 256.
    """
    modes = theory_modes(result)
    steps = result.points - 1
    steps *= math.ceil(max(_SMOOTH_POINTS, 4 * len(modes)) / steps)
    return np.asarray(np.fft.rfft(modes, n=2 * steps).real)


def draw_theory(axes: Axes, theory: Floats, end: float, **style: Any) -> None:
    """Draw the exact purity from t = 0 up to ωt/π = `end`."""
    x = np.linspace(0, 1, len(theory))
    shown = x <= end * (1 + 1e-9)
    style = {"color": INK, "linewidth": 1, **style}
    axes.plot(x[shown], theory[shown], label="theory", **style)
