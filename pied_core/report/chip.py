"""The figure of the chip: where each copy of the circuit ran, and how much signal it kept."""

from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pied_core.arrays import Floats
from pied_core.errors import InputError
from pied_core.model.result import Result
from pied_core.model.signals import ChipRecord
from pied_core.report.canvas import INK, RUST, SMALL, WIDTH, finish, new_figure, points
from pied_core.report.labels import origin_note, qubit_count, title_of
from pied_core.report.lattice import Places, lay_out
from pied_core.report.signals import draw_copy_signals, draw_qubit_signals, weighed_down

_COPY_COLOURS = ("#9fcdf0", "#9adbc4", "#f3e58a", "#d9b8e0", "#c4cde0", "#c9e29b", "#f5c6d6")
_MOST_HEIGHT, _MOST_INCHES_A_COUPLER = 4.4, 0.45
_SIGNALS_HEIGHT = 1.5
_MARGIN = 1.0
_SMALLEST_FONT = 4.0
"""In points. Qubits are not numbered if their numbers would need a smaller font."""


class _DrawnCopy(NamedTuple):
    number: int
    qubits: tuple[int, ...]
    colour: str
    weighed_down: bool


def has_chip(result: Result) -> bool:
    """Return whether the result was measured on a device whose couplers are known."""
    return bool(result.layout and result.measurement.usage.chip)


def chip_figure(result: Result, *, title: str | None = None) -> Figure:
    """Draw the copies on their chip, and the signal kept by each copy and each measured qubit.

    Args:
        result: A run on a processor, or on a model of one.
        title: Replaces the title; "" leaves it out.
    """
    if not (result.layout and has_chip(result)):
        raise InputError(
            "The result was not placed on a chip; run with a --device that describes its qubits."
        )
    chip, down = ChipRecord.model_validate(result.measurement.usage.chip), weighed_down(result)
    copies = [
        _DrawnCopy(number, qubits, "white" if number in down else colour, number in down)
        for number, (qubits, colour) in enumerate(zip(result.layout, cycle(_COPY_COLOURS)), start=1)
    ]
    places = _places(chip, [qubit for copy in copies for qubit in copy.qubits])
    across, down_the_page = np.ptp(list(places.values()), axis=0) + 2 * _MARGIN
    inches = min((WIDTH - 0.8) / across, _MOST_HEIGHT / down_the_page, _MOST_INCHES_A_COUPLER)
    has_qubits = any(copy.qubits for copy in result.signals)
    heights = [inches * down_the_page] + [_SIGNALS_HEIGHT] * (bool(result.by_copy) + has_qubits)

    figure = new_figure(title_of(result, title), sum(heights) + 0.2 + 0.6 * len(heights))
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _draw_chip(panels[0], chip, places, copies, 72 * inches)
    numbered = " and numbered" if _has_numbers(72 * inches) else ""
    notes = [
        origin_note(result.ran_on),
        f"The {qubit_count(result)} qubits in use are coloured{numbered}.",
    ]
    if result.by_copy:
        draw_copy_signals(panels[1], result, chip.dampings)
    if has_qubits:
        draw_qubit_signals(panels[-1], result)
    if len(panels) > 1:
        notes.append("Bars: one standard error.")
    return finish(figure, notes, columns=4)


def _places(chip: ChipRecord, used: list[int]) -> Places:
    """Return the position of each qubit: the device's own if it has them, else a computed one."""
    qubits = {*used, *(qubit for pair in chip.couplers for qubit in pair)}
    given = chip.positions or {}
    if not qubits <= given.keys() or len(set(given.values())) < len(given):
        return lay_out(chip.couplers, used)
    xy = np.array(list(given.values()))
    distances = np.linalg.norm(xy[:, None] - xy, axis=-1)
    unit = distances[distances > 0].min()
    return {qubit: (x / unit, y / unit) for qubit, (x, y) in given.items()}


def _has_numbers(pitch: float) -> bool:
    return _font_size(pitch) >= _SMALLEST_FONT


def _font_size(pitch: float) -> float:
    return min(0.32 * pitch, SMALL - 1)


def _draw_chip(
    axes: Axes, chip: ChipRecord, places: Places, copies: list[_DrawnCopy], pitch: float
) -> None:
    """Draw the qubits and couplers. `pitch` is the length of a coupler on the page, in points."""

    def draw_couplers(qubits: set[int], colour: str, width: float) -> None:
        lines = [(places[a], places[b]) for a, b in chip.couplers if {a, b} <= qubits]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=1))

    everywhere = np.array(list(places.values()))
    (left, top), (right, bottom) = everywhere.min(0) - _MARGIN, everywhere.max(0) + _MARGIN
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    draw_couplers(set(places), "0.85", 0.8)
    used = {qubit for copy in copies for qubit in copy.qubits}
    if idle := [place for qubit, place in places.items() if qubit not in used]:
        size = min(0.25 * pitch, 5)
        axes.plot(*np.transpose(idle), label="idle qubit", **points("o", "0.72", size))
    taken = [places[qubit] for qubit in used]
    for copy in copies:
        ink = RUST if copy.weighed_down else INK
        xy = np.array([places[qubit] for qubit in copy.qubits])
        draw_couplers(set(copy.qubits), ink, min(0.1 * pitch, 2))
        style = points("s" if copy.weighed_down else "o", copy.colour, min(0.76 * pitch, 19))
        style.update(mec=ink, markeredgewidth=0.7)
        axes.plot(*xy.T, gid=f"copy-{copy.number}", **style)
        for qubit in copy.qubits if _has_numbers(pitch) else ():
            size = _font_size(pitch)
            axes.text(*places[qubit], str(qubit), size=size, ha="center", va="center_baseline")
        if copies[1:]:
            taken.append(_free_place(xy, np.array(taken), everywhere))
            badge = {"boxstyle": "round,pad=0.22", "facecolor": ink, "linewidth": 0}
            label = axes.text(*taken[-1], str(copy.number), size=SMALL - 1, bbox=badge)
            label.set(ha="center", va="center_baseline", color="white", weight="bold")


def _free_place(own: Floats, taken: Floats, everywhere: Floats) -> tuple[float, float]:
    """Find a position for a copy's label that is near its middle and covers no qubit."""
    around = 0.85 * np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
    spots = (own[:, None] + around).reshape(-1, 2)

    def clearance(others: Floats, enough: float) -> Floats:
        distances = np.linalg.norm(spots[:, None] - others, axis=-1)
        return np.asarray(distances.min(axis=1, initial=enough))

    foreign = taken[~(taken[:, None] == own).all(axis=-1).any(axis=1)]
    room = 3 * clearance(taken, 0.85) + clearance(everywhere, 0.7) + clearance(foreign, 1.6)
    x, y = spots[np.argmax(room - 0.02 * np.linalg.norm(spots - own.mean(axis=0), axis=1))]
    return x, y
