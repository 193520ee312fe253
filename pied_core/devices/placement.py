"""Finding the layouts in which a circuit fits a chip's couplers with no SWAPs.

A layout gives a qubit of the device to each wire (qubit) of the circuit. Its loss is −ln of the
fraction of the ideal signal that is expected to survive noise, so the losses of its gates add up.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.devices.device import Device, Qubits
from pied_core.devices.expectation import loss
from pied_core.devices.gates import is_pulse
from pied_core.devices.instructions import Instruction, Listing

# How many partial layouts the search keeps, shared evenly among the qubits on which they end.
# On IBM's lattices that is nearly every line of up to 17 qubits, and the search takes about 20 ms.
WIDE_BEAM = 6000
# On a fully connected machine no partial layout is a dead end, so far fewer need to be kept.
NARROW_BEAM = 200
# Where there are far more partial layouts than are kept, one in this many is sorted first.
_SAMPLING = 11
# If the beam search finds nothing, a backtracking search gets this many steps: about a second.
_MOST_FULL_SEARCH_STEPS = 3_000_000
# A wire takes about one pulse for each of its two-qubit gates, whatever the native gates are.
_PULSES_A_GATE = 0.8


class ChipGraph:
    """A device's couplers and errors as arrays, for the search for a layout.

    The arrays are indexed by position in `device.qubits`. A gate's loss is −ln(1 − error).
    """

    def __init__(self, device: Device) -> None:
        self.device = device
        index = {qubit: place for place, qubit in enumerate(device.qubits)}
        self.touching = np.eye(len(index), dtype=bool)
        """Whether two qubits are too close to serve different copies, because of crosstalk.

        Neighbours are too close, even across a broken coupler. On a fully connected machine no
        qubit is nearer than another, so each qubit touches only itself.
        """
        self.coupler_loss = np.full(self.touching.shape, np.inf)
        for first, second in device.pairs:
            both = ([index[first], index[second]], [index[second], index[first]])
            self.touching[both] = not device.is_fully_connected
            if gate := device.entangler(first, second):
                self.coupler_loss[both] = loss(gate.name, gate.qubits, device)
        self.pulse_loss = np.array([self._pulse_loss(qubit) for qubit in index])
        self.readout_loss = np.array([self._loss("measure", qubit) for qubit in index])
        coupled = np.isfinite(self.coupler_loss)
        self.degree = int(coupled.sum(axis=1).max(initial=0))
        self.neighbours = np.argsort(~coupled, axis=1, kind="stable")[:, : self.degree]
        """Each qubit's neighbours. Short rows are padded with qubits of infinite coupler loss."""

    @property
    def usable(self) -> Booleans:
        """Whether each qubit's pulses and measurement work."""
        return np.asarray(np.isfinite(self.pulse_loss + self.readout_loss))

    def _pulse_loss(self, qubit: int) -> float:
        names = [name for name, places in self.device.gates.items() if _are_pulses(name, places)]
        return float(np.mean([self._loss(name, qubit) for name in names] or 0.0))

    def _loss(self, name: str, qubit: int) -> float:
        works = self.device.supports(Instruction(name, (qubit,)))
        return loss(name, (qubit,), self.device) if works else np.inf


@dataclass(frozen=True)
class CircuitGraph:
    """Which wires (qubits) of a circuit are joined by two-qubit gates, for the search for a layout.

    The arrays are indexed by position in `wires`.
    """

    wires: tuple[int, ...]
    """The wires, ordered so that each shares a gate with an earlier one where possible."""
    gates: Integers
    """How many two-qubit gates join each two wires."""
    is_measured: Booleans

    @classmethod
    def of(cls, listing: Listing) -> "CircuitGraph":
        counts = Counter(step.qubits for step in listing.instructions if step.is_two_qubit)
        partners = {wire: set[int]() for wire in listing.qubits}
        for first, second in counts:
            partners[first].add(second)
            partners[second].add(first)
        wires: list[int] = []
        waiting = sorted(partners, key=lambda wire: (len(partners[wire]), wire), reverse=True)
        while waiting:
            if (wire := waiting.pop()) not in wires:
                wires.append(wire)
                waiting += sorted(partners[wire])
        gates = np.array([[counts[a, b] + counts[b, a] for b in wires] for a in wires])
        return cls(tuple(wires), gates, np.isin(wires, listing.measured))

    @property
    def is_line(self) -> bool:
        """Whether each wire shares gates only with the wire before it and the wire after it."""
        return not np.triu(self.gates, 2).any()


def placements(
    circuit: CircuitGraph, chip: ChipGraph, free: Booleans, beam: int
) -> tuple[Integers, Floats]:
    """Find good layouts on the `free` qubits by beam search.

    Returns:
        One row for each layout, with the position in `device.qubits` of each of the circuit's
            qubits, and each layout's loss: −ln of the fraction of the signal that survives noise.
    """
    places, losses = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    if free.sum() < len(circuit.wires) or (circuit.gates > 0).sum(axis=1).max() > chip.degree:
        return np.zeros((0, len(circuit.wires)), dtype=np.int64), np.zeros(0)
    is_open = free[None].copy()
    for wire in range(len(circuit.wires)):
        earlier = np.flatnonzero(circuit.gates[wire, :wire])
        anywhere = np.broadcast_to(np.arange(len(free)), is_open.shape)
        options = chip.neighbours[places[:, earlier[-1]]] if len(earlier) else anywhere
        rows, columns = np.nonzero(np.take_along_axis(is_open, options, axis=1))
        qubits = options[rows, columns]
        losses = losses[rows] + _added_loss(circuit, chip, wire, qubits, places[:, earlier][rows])
        kept = _best_on_each_qubit(qubits, losses, beam, int(free.sum()))
        rows, qubits, losses = rows[kept], qubits[kept], losses[kept]
        places, is_open = np.column_stack([places[rows], qubits]), is_open[rows]
        is_open[np.arange(len(rows)), qubits] = False
    return places, losses


def any_placement(circuit: CircuitGraph, chip: ChipGraph) -> tuple[Integers, Floats]:
    """Find at most one layout by a search that backtracks, for when `placements` finds none."""
    import rustworkx

    coupled = np.isfinite(chip.coupler_loss) & chip.usable & chip.usable[:, None]
    qubits, wires = (
        rustworkx.PyGraph.from_adjacency_matrix(joined.astype(float))
        for joined in (coupled, circuit.gates > 0)
    )
    matches = rustworkx.vf2_mapping(
        qubits,
        wires,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=_MOST_FULL_SEARCH_STEPS,
    )
    match = next(matches, None)
    if match is None:
        return np.zeros((0, len(circuit.wires)), dtype=np.int64), np.zeros(0)
    place = np.array([sorted(match.keys(), key=lambda qubit: match[qubit])])
    added = [
        _added_loss(circuit, chip, wire, place[:, wire], place[:, np.flatnonzero(gates[:wire])])
        for wire, gates in enumerate(circuit.gates)
    ]
    losses = np.sum(added, axis=0)
    return place[np.isfinite(losses)], losses[np.isfinite(losses)]


def _added_loss(
    circuit: CircuitGraph, chip: ChipGraph, wire: int, qubits: Integers, partners: Integers
) -> Floats:
    """Return how much a layout's loss grows if `wire` is put on each of `qubits`.

    `partners` gives the device's qubits of the wires already placed that share a gate with `wire`.
    """
    gates = circuit.gates[wire]
    added = chip.pulse_loss[qubits] * (1 + _PULSES_A_GATE * gates.sum())
    if circuit.is_measured[wire]:
        added += chip.readout_loss[qubits]
    for count, partner in zip(gates[np.flatnonzero(gates[:wire])], partners.T, strict=True):
        added += count * chip.coupler_loss[partner, qubits]
    return np.asarray(added)


def _best_on_each_qubit(qubits: Integers, losses: Floats, beam: int, free_qubits: int) -> Integers:
    """Select the best partial layouts that end on each qubit, and return their indices.

    Keeping some in every region of the chip, even a poor one, leaves room for further copies.
    """
    working = np.flatnonzero(np.isfinite(losses))
    if len(working) <= beam:
        return working
    share = max(beam // free_qubits, 1)
    if len(working) > _SAMPLING * beam:
        # Sorting is slow. A layout that is worse than `share` others of a sample cannot be kept.
        order, rank = _ranked(working[::_SAMPLING], qubits, losses)
        bound, last = np.full(qubits.max() + 1, np.inf), order[rank == share - 1]
        bound[qubits[last]] = losses[last]
        working = working[losses[working] <= bound[qubits[working]]]
    order, rank = _ranked(working, qubits, losses)
    return np.asarray(order[rank < share])


def _ranked(indices: Integers, qubits: Integers, losses: Floats) -> tuple[Integers, Integers]:
    """Sort layouts by last qubit and then by loss, and rank each among those on its qubit."""
    order = indices[np.lexsort((losses[indices], qubits[indices]))]
    return order, np.arange(len(order)) - np.searchsorted(qubits[order], qubits[order])


def _are_pulses(name: str, places: Iterable[Qubits]) -> bool:
    return name != "measure" and is_pulse(Instruction(name, next(iter(places), ())))
