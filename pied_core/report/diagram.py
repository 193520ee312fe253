"""Lays out a circuit's gates in columns and rows. The unit of length is the wire spacing."""

from collections import Counter
from dataclasses import dataclass

from pied_core.circuits import ir

_LETTER, _PADDING, _SPACING = 0.2, 0.45, 0.35


@dataclass(frozen=True)
class Symbol:
    """The drawing of one gate: a box with `text` on the `boxed` wires, or `marks` on wires."""

    boxed: tuple[int, ...] = ()
    text: str = ""
    marks: tuple[tuple[int, str], ...] = ()
    width: float = 0.6

    @property
    def span(self) -> range:
        wires = [*self.boxed, *(wire for wire, _ in self.marks)]
        return range(min(wires), max(wires) + 1)


PlacedSymbols = list[tuple[float, Symbol]]
"""One row of the diagram: each symbol with the horizontal position of its centre."""


def arrange(
    circuit: ir.Circuit, most_length: float, *, meters: bool
) -> tuple[list[PlacedSymbols], float]:
    """Place each gate as far left as it can go, and wrap into rows of at most `most_length`.

    Returns:
        The rows, and the length of the longest.
    """
    layers = [each for each in circuit.operations if isinstance(each, ir.WalshLayer) and each.terms]
    columns: list[list[Symbol]] = []
    free = [0] * circuit.width
    for operation in circuit.operations:
        if not operation.qubits:
            continue
        symbol = _symbol(operation, layers)
        place = max(free[wire] for wire in symbol.span)
        if place == len(columns):
            columns.append([])
        columns[place].append(symbol)
        for wire in symbol.span:
            free[wire] = place + 1
    if meters:
        columns.append([Symbol(marks=((wire, "meter"),), width=0.8) for wire in circuit.measured])

    rows: list[PlacedSymbols] = [[]]
    end = longest = _SPACING
    for column in columns:
        width = max(symbol.width for symbol in column)
        if end + width > most_length:
            rows.append([])
            end = _SPACING
        rows[-1] += [(end + width / 2, symbol) for symbol in column]
        end += width + _SPACING
        longest = max(longest, end)
    return rows, longest


def _symbol(operation: ir.Operation, layers: list[ir.WalshLayer]) -> Symbol:
    match operation:
        case ir.CNOT(control, target):
            return Symbol(marks=((control, "control"), (target, "target")))
        case ir.ControlledSwap(control, first, second):
            return Symbol(marks=((control, "control"), (first, "swap"), (second, "swap")))
        case ir.Hadamard():
            return Symbol(operation.qubits, "H", width=0.75)
        case ir.RotateY() | ir.RotateZ():
            axis, angle = "y" if isinstance(operation, ir.RotateY) else "z", _angle(operation.angle)
            width = _PADDING + _LETTER * (len(angle) + 3)
            return Symbol(operation.qubits, f"$R_{axis}$({angle})", width=width)
        case ir.Prepare():
            text = r"prepare$^\dagger$" if operation.inverse else "prepare"
            return Symbol(operation.qubits, text, width=_PADDING + 8 * _LETTER)
        case ir.WalshLayer():
            text = _layer_text(operation, layers[0])
            width = _PADDING + _LETTER * (1 + max(map(len, text.split("\n"))))
            return Symbol(operation.qubits, text, width=width)


def _angle(angle: ir.Angle) -> str:
    """Format an angle that may depend on the time t.

    >>> _angle(ir.Angle(0.5, -2)), _angle(ir.Angle(rate=0.1)), _angle(ir.Angle())
    ('0.5−2t', '0.1t', '0')
    """
    constant = f"{angle.constant:.3g}" if angle.constant or not angle.rate else ""
    rate = f"{angle.rate:+.3g}t" if angle.rate else ""
    return (constant + rate).removeprefix("+").replace("-", "−")


def _layer_text(layer: ir.WalshLayer, first: ir.WalshLayer) -> str:
    """Label a phase layer: U(t) if it equals the `first` layer, U(−t) if it is its inverse."""
    angles, known = ([term.angle for term in each.terms] for each in (layer, first))
    name = "phases"
    if all(angle.constant == 0 for angle in known):
        name = "U(t)" if angles == known else "U(−t)" if [-a for a in angles] == known else name
    sizes = Counter(len(term.qubits) for term in layer.terms)
    counts = [f"{count} {'Z' * size}" for size, count in sorted(sizes.items(), reverse=True)]
    # The numbers of Z and ZZ terms are added if they fit: one line for each wire of the first box.
    wires = layer.qubits
    room = sum(wire - wires[0] == place for place, wire in enumerate(wires))
    return "\n".join([name, *counts] if len(counts) <= room > 1 else [name])
