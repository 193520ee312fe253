"""The modes that a curve would have if its entries had been measured at other times.

Times are given as x = ωt, with one row for each hypothesis and one column for each entry.
"""

import numpy as np

from pied_core.analysis.bounds import Bounds, overlaps
from pied_core.arrays import Floats
from pied_core.circuits.states import Amplitudes

# A wrong time axis disturbs all modes, so this many are enough to reveal it at any dimension.
_MOST_MODES = 128
# The entries are spread onto an even grid for the FFT. With 8 cells for each mode, that weakens the
# highest mode by 1%, and does so under every hypothesis alike.
_CELLS_A_MODE = 8
# Neighbours more than this many stated steps apart have a hole between them, which is filled with
# the model of the peaks. The curve is too rough to be interpolated.
_WIDEST_STEP = 1.15
# The revival is compared with its expected shape over this many of its widths, or 4 entries.
_REVIVAL_WIDTHS, _FEWEST_REVIVAL_ENTRIES = 3.5, 4


def peak_width(state: Amplitudes, other: Amplitudes) -> float:
    """Return the width w of the purity's peak at x = 0, where γ ≈ 1/√(1 + x²/w²).

    Args:
        state: The initial state of register A.
        other: The initial state of register B.
    """
    first, second = (np.arange(len(each)) ** 2 @ overlaps(each) for each in (state, other))
    return float(1 / np.sqrt(4 * first * second))


class RetimedCurve:
    """A curve whose entries can be assigned any times.

    The purity is even and has the period 2π, so every time is folded into 0…π. Its peak at 0 and
    its revival at π are about one time step wide, too narrow for uneven samples. So a smooth
    model of the two is subtracted before integrating, and its modes are added back. That model
    has only a width and two heights, and says nothing about any single n.

    Attributes:
        values: The entries of the curve.
        grid: The stated times.
        count: The number of modes that are computed, from n = 1.
    """

    def __init__(self, values: Floats, bounds: Bounds, width: float) -> None:
        self.values, self._width = values, width
        self.grid = np.linspace(0, np.pi, len(values))
        self.count = min(_MOST_MODES, len(values) - 2, bounds.first_empty_mode)
        self._revival = (bounds.revival - bounds.floor[0]) / (1 - bounds.floor[0])
        self._modes_of_peaks = self._integrated(self.grid[None], self._peaks(self.grid[None]))

    def modes(self, times: Floats) -> Floats:
        """Return α_1, α_2, … for each row of `times`."""
        x = _folded(times)
        height, rest = self._without_peaks(x, self.values)
        order = np.argsort(x, axis=1, kind="stable")
        x, rest = (np.take_along_axis(each, order, axis=1) for each in (x, rest))
        return self._integrated(x, rest) + height * self._modes_of_peaks

    def revival_miss(self, times: Floats) -> Floats:
        """Return the RMS distance of the last entries from a revival centred on x = π."""
        last = max(_FEWEST_REVIVAL_ENTRIES, round(_REVIVAL_WIDTHS * self._width / self.grid[1]))
        _, rest = self._without_peaks(_folded(times[:, -last:]), self.values[-last:])
        return np.asarray(np.sqrt(np.mean(rest**2, axis=1)))

    def _peaks(self, x: Floats) -> Floats:
        start, end = (1 / np.sqrt(1 + (u / self._width) ** 2) for u in (x, np.pi - x))
        return np.asarray(start + self._revival * end)

    def _without_peaks(self, x: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Fit the peaks and a constant to `values`, and return their height and the residuals."""
        peaks, centred = self._peaks(x), values - values.mean()
        peaks -= peaks.mean(axis=1, keepdims=True)
        height = (peaks @ centred / (np.sum(peaks**2, axis=1) + 1e-30)).clip(0)[:, None]
        return height, centred - height * peaks

    def _integrated(self, x: Floats, values: Floats) -> Floats:
        """Return the modes by the trapezoid rule, for rising times that need not be even."""
        steps = np.diff(x, prepend=-x[:, :1], append=2 * np.pi - x[:, -1:])
        steps = np.minimum(steps, _WIDEST_STEP * self.grid[1])
        terms = values * (steps[:, 1:] + steps[:, :-1]) / np.pi
        cells = _CELLS_A_MODE * self.count
        share, cell = np.modf(x * (cells / np.pi))
        index = (cell.astype(int) + (cells + 2) * np.arange(len(x))[:, None]).ravel()
        spread = np.bincount(index, (terms * (1 - share)).ravel(), len(x) * (cells + 2))
        spread += np.bincount(index + 1, (terms * share).ravel(), len(spread))
        return np.fft.rfft(spread.reshape(len(x), -1), 2 * cells).real[:, 1 : self.count + 1]


def _folded(times: Floats) -> Floats:
    return np.asarray(np.abs(times - 2 * np.pi * np.rint(times / (2 * np.pi))))
