"""The circuit diagram, drawn from PIED's own description of a circuit (its IR)."""

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Rectangle

from pied_core.circuits import Circuit
from pied_core.errors import InputError
from pied_core.model.result import Result
from pied_core.report.canvas import INK, SMALL, WIDTH, Style, new_figure, points
from pied_core.report.diagram import Symbol, arrange
from pied_core.report.labels import experiment_name, qubits_before_and_after

MOST_OPERATIONS, MOST_WIRES = 1000, 200
"""The limits of a diagram. If it wraps into several rows, each row counts its wires again."""

_INCHES_A_WIRE = 0.32
_LEAST_WIDTH = 4.6
_MARGIN = 1.5
_LINE: Style = {"color": INK, "linewidth": 0.8}
_MARKS = {
    "control": [points("o", INK, 5)],
    "target": [points("o", INK, 11, hollow=True), points("+", INK, 11)],
    "swap": [points("x", INK, 7)],
}


def circuit_figure(source: Result | Circuit, *, title: str | None = None) -> Figure:
    """Draw a circuit before compilation. A long circuit wraps into several rows.

    Args:
        source: A circuit, or a result whose circuit is wanted.
        title: Replaces the title; "" leaves it out.
    """
    if isinstance(source, Result):
        circuit = source.measurement.setup.circuit()
        if title is None:
            title = f"{experiment_name(source)}\n{qubits_before_and_after(source)}"
        return draw_circuit(circuit, _wire_names(source, circuit.width), title)
    return draw_circuit(source, [f"$q_{{{wire}}}$" for wire in range(source.width)], title or "")


def draw_circuit(circuit: Circuit, names: list[str], title: str, *, meters: bool = True) -> Figure:
    """Draw a circuit with `names` on its wires, and with its measurements if `meters` is true."""
    rows, length = arrange(circuit, WIDTH / _INCHES_A_WIRE - _MARGIN - 1, meters=meters)
    if len(circuit.operations) > MOST_OPERATIONS or len(rows) * circuit.width > MOST_WIRES:
        raise InputError(
            f"The diagram would have {len(circuit.operations)} operations on "
            f"{len(rows) * circuit.width} wires, and the limits are {MOST_OPERATIONS} and "
            f"{MOST_WIRES}; draw a part of the circuit, or draw it before lowering."
        )
    pitch = circuit.width + 0.8
    height = len(rows) * pitch - 0.6
    width = max((length + _MARGIN) * _INCHES_A_WIRE + 0.1, _LEAST_WIDTH if title else 0)
    figure = new_figure(title, height * _INCHES_A_WIRE + 0.2, width)
    axes = figure.add_subplot(xlim=(-_MARGIN, length), ylim=(height - 0.6, -0.6), aspect="equal")
    axes.set_axis_off()
    for index, row in enumerate(rows):
        top = index * pitch
        axes.hlines([top + wire for wire in range(circuit.width)], 0, length, zorder=1, **_LINE)
        for wire, name in enumerate(names):
            axes.text(-0.15, top + wire, name, ha="right", va="center", fontsize=SMALL + 1)
        for x, symbol in row:
            _draw_symbol(axes, symbol, x, top)
    return figure


def _wire_names(result: Result, width: int) -> list[str]:
    """Return the label of each wire: its register and bit, or "anc." for the ancilla."""
    a, b = (range(1, levels.bit_length()) for levels in result.dimensions)
    second_a = () if result.protocol == "echo" else a
    registers = {"A": a, "B": b, r"A^\prime": second_a, r"B^\prime": b}
    names = [f"${register}_{{{bit}}}$" for register, bits in registers.items() for bit in bits]
    return names + ["anc."] * (width - len(names))


def _draw_symbol(axes: Axes, symbol: Symbol, x: float, top: float) -> None:
    if len(symbol.span) > 1:
        axes.plot([x, x], [top + symbol.span[0], top + symbol.span[-1]], zorder=1, **_LINE)
    # A gate on wires that are not adjacent is drawn as several boxes, joined by the line above.
    runs = groupby(enumerate(sorted(symbol.boxed)), key=lambda pair: pair[1] - pair[0])
    for index, (_, run) in enumerate(runs):
        wires = [top + wire for _, wire in run]
        _box(axes, x, wires[0], wires[-1], symbol.width, "#e4f0f8" if wires[1:] else "white")
        text = symbol.text.split("\n")[0] if index else symbol.text
        axes.text(x, (wires[0] + wires[-1]) / 2, text, ha="center", va="center", fontsize=SMALL)
    for wire, mark in symbol.marks:
        y = top + wire
        if mark == "meter":
            _box(axes, x, y, y, symbol.width, "white")
            axes.add_patch(
                Arc((x, y + 0.17), 0.56, 0.56, theta1=180, theta2=360, zorder=3, **_LINE)
            )
            axes.plot([x, x + 0.22], [y + 0.17, y - 0.22], zorder=3, **_LINE)
        else:
            for style in _MARKS[mark]:
                axes.plot(x, y, zorder=3, **style)


def _box(axes: Axes, x: float, first: float, last: float, width: float, colour: str) -> None:
    corner, height = (x - width / 2, first - 0.38), last - first + 0.76
    axes.add_patch(
        Rectangle(corner, width, height, facecolor=colour, edgecolor=INK, linewidth=0.8, zorder=2)
    )
