"""The panels that show how much signal survived noise in each circuit copy and measured qubit."""

import numpy as np
from matplotlib.axes import Axes

from pied_core.model.result import Result
from pied_core.report.canvas import BLUE, GREY, RUST, SMALL, Style, points

_MOST_WEIGHTS_WRITTEN = 16
_MOST_QUBITS_NAMED, _MOST_NAMES_UPRIGHT = 60, 20
_PREDICTED: Style = points("_", GREY, 10) | {"label": "predicted"}


def weighed_down(result: Result) -> list[int]:
    """Return the numbers, counted from 1, of the copies with under half of an equal weight."""
    copies = enumerate(result.by_copy, start=1)
    return [number for number, copy in copies if copy.weight < 0.5 / result.copies]


def draw_copy_signals(axes: Axes, result: Result, predicted: tuple[float, ...]) -> None:
    """Draw the signal that each of several copies kept, beside the `predicted` one."""
    numbers, down = range(1, result.copies + 1), weighed_down(result)
    for is_down, label, style in (
        (False, "measured", points("o", BLUE, 5)),
        (True, "weighed down", points("s", RUST, 6, hollow=True)),
    ):
        copies = zip(numbers, result.by_copy, strict=True)
        if chosen := [(n, c.damping, c.error) for n, c in copies if (n in down) == is_down]:
            axes.errorbar(*np.transpose(chosen), label=label, zorder=3, **style)
    if len(predicted) == result.copies:
        axes.plot(numbers, predicted, **_PREDICTED)
    _label(axes, result, "copy")
    if result.copies <= _MOST_WEIGHTS_WRITTEN:
        weights = (f"{n}\n{each.weight:.0%}" for n, each in enumerate(result.by_copy, start=1))
        axes.set_xticks(numbers, list(weights))
        axes.set_xlabel("copy, and its weight in the purity")


def draw_qubit_signals(axes: Axes, result: Result) -> None:
    """Draw the signal that each measured qubit kept, with those of one copy in one group."""
    qubits = [qubit for copy in result.signals for qubit in copy.qubits]
    each = len(qubits) // result.copies
    x = (
        np.arange(1, result.copies + 1)[:, None] + np.linspace(-0.4, 0.4, 2 * each + 1)[1::2]
    ).ravel()
    signals, errors, predicted = np.array(
        [(qubit.signal, qubit.error, qubit.predicted) for qubit in qubits], dtype=float
    ).T
    axes.errorbar(x, signals, errors, label="measured", zorder=3, **points("o", BLUE, 4))
    if np.isfinite(predicted).any():
        axes.plot(x, predicted, **_PREDICTED)
    _label(axes, result, "copy, with one point for each measured qubit")
    if len(qubits) <= _MOST_QUBITS_NAMED and qubits[0].qubit is not None:
        turn = 90 * (len(qubits) > _MOST_NAMES_UPRIGHT)
        axes.set_xticks(x, [str(qubit.qubit) for qubit in qubits], rotation=turn, size=SMALL)
        axes.set_xlabel("measured qubit" + ", grouped by copy" * (result.copies > 1))


def _label(axes: Axes, result: Result, xlabel: str) -> None:
    axes.set(xlim=(0.4, result.copies + 0.6), xlabel=xlabel, ylabel="signal kept")
    axes.margins(y=0.15)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
