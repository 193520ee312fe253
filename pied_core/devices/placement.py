"""Finding the places on a chip where a circuit's wires fit with no routing, and their losses."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.devices.device import Device, Qubits
from pied_core.devices.expectation import loss
from pied_core.devices.gates import is_pulse
from pied_core.devices.instructions import Instruction, Listing

# How many partial placements the search keeps, shared evenly among the qubits on which they end.
# On IBM's lattices that is nearly every line of up to 17 qubits, and the search takes about 20 ms.
_BEAM = 6000
# When the beam runs into dead ends only, a full search gets this many steps: about a second.
_MOST_FULL_SEARCH_STEPS = 3_000_000
# A wire takes about one pulse for each of its two-qubit gates, whatever the native gates are.
_PULSES_A_GATE = 0.8


class Lattice:
    """A device's losses as arrays. A qubit is known by its index in `device.qubits`."""

    def __init__(self, device: Device) -> None:
        self.device = device
        index = {qubit: place for place, qubit in enumerate(device.qubits)}
        self.touching = np.eye(len(index), dtype=bool)
        """Whether two qubits are the same or neighbours, even across a broken coupler."""
        self.coupler_loss = np.full(self.touching.shape, np.inf)
        for first, second in device.pairs:
            both = ([index[first], index[second]], [index[second], index[first]])
            self.touching[both] = True
            if gate := device.entangler(first, second):
                self.coupler_loss[both] = loss(gate.name, gate.qubits, device)
        self.pulse_loss = np.array([self._pulse_loss(qubit) for qubit in index])
        self.readout_loss = np.array([self._loss("measure", qubit) for qubit in index])
        coupled = np.isfinite(self.coupler_loss)
        self.degree = int(coupled.sum(axis=1).max(initial=0))
        self.neighbours = np.argsort(~coupled, axis=1, kind="stable")[:, : self.degree]
        """Each qubit's coupled ones, padded with others, whose `coupler_loss` is infinite."""

    def _pulse_loss(self, qubit: int) -> float:
        names = [name for name, places in self.device.gates.items() if _are_pulses(name, places)]
        return float(np.mean([self._loss(name, qubit) for name in names] or 0.0))

    def _loss(self, name: str, qubit: int) -> float:
        works = self.device.supports(Instruction(name, (qubit,)))
        return loss(name, (qubit,), self.device) if works else np.inf


@dataclass(frozen=True)
class Shape:
    """What placement needs to know of a listing. A wire is known by its index in `wires`."""

    wires: tuple[int, ...]
    """In an order in which each wire shares a gate with an earlier one, where it can."""
    gates: Integers
    """How many two-qubit gates join each two wires."""
    is_measured: Booleans

    @classmethod
    def of(cls, listing: Listing) -> "Shape":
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
        """Whether each wire meets only the one before it and the one after it."""
        return not np.triu(self.gates, 2).any()


def placements(shape: Shape, lattice: Lattice, free: Booleans) -> tuple[Integers, Floats]:
    """Many good places among the free qubits: a row of qubits for each, and each one's loss."""
    places, losses = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    if free.sum() < len(shape.wires) or (shape.gates > 0).sum(axis=1).max() > lattice.degree:
        return np.zeros((0, len(shape.wires)), dtype=np.int64), np.zeros(0)
    is_open, share = free[None].copy(), max(_BEAM // int(free.sum()), 1)
    for wire in range(len(shape.wires)):
        earlier = np.flatnonzero(shape.gates[wire, :wire])
        anywhere = np.broadcast_to(np.arange(len(free)), is_open.shape)
        options = lattice.neighbours[places[:, earlier[-1]]] if len(earlier) else anywhere
        rows, columns = np.nonzero(np.take_along_axis(is_open, options, axis=1))
        qubits = options[rows, columns]
        losses = losses[rows] + _added_loss(shape, lattice, wire, qubits, places[:, earlier][rows])
        kept = _best_on_each_qubit(qubits, losses, share)
        rows, qubits, losses = rows[kept], qubits[kept], losses[kept]
        places, is_open = np.column_stack([places[rows], qubits]), is_open[rows]
        is_open[np.arange(len(rows)), qubits] = False
    return places, losses


def any_placement(shape: Shape, lattice: Lattice) -> tuple[Integers, Floats]:
    """As `placements`, but one at most, from a search that backs out of dead ends."""
    import rustworkx

    usable = np.isfinite(lattice.pulse_loss + lattice.readout_loss)
    coupled = np.isfinite(lattice.coupler_loss) & usable & usable[:, None]
    chip, wires = (
        rustworkx.PyGraph.from_adjacency_matrix(joined.astype(float))
        for joined in (coupled, shape.gates > 0)
    )
    matches = rustworkx.vf2_mapping(
        chip,
        wires,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=_MOST_FULL_SEARCH_STEPS,
    )
    match = next(matches, None)
    if match is None:
        return np.zeros((0, len(shape.wires)), dtype=np.int64), np.zeros(0)
    place = np.array([sorted(match.keys(), key=lambda qubit: match[qubit])])
    added = [
        _added_loss(shape, lattice, wire, place[:, wire], place[:, np.flatnonzero(gates[:wire])])
        for wire, gates in enumerate(shape.gates)
    ]
    losses = np.sum(added, axis=0)
    return place[np.isfinite(losses)], losses[np.isfinite(losses)]


def _added_loss(
    shape: Shape, lattice: Lattice, wire: int, qubits: Integers, partners: Integers
) -> Floats:
    """Of putting a wire on each of `qubits`, when the earlier wires that it meets are placed."""
    gates = shape.gates[wire]
    added = lattice.pulse_loss[qubits] * (1 + _PULSES_A_GATE * gates.sum())
    if shape.is_measured[wire]:
        added += lattice.readout_loss[qubits]
    for count, partner in zip(gates[np.flatnonzero(gates[:wire])], partners.T, strict=True):
        added += count * lattice.coupler_loss[partner, qubits]
    return np.asarray(added)


def _best_on_each_qubit(qubits: Integers, losses: Floats, share: int) -> Integers:
    """Keeping some on every qubit leaves places for the later copies, in the worse regions."""
    working = np.flatnonzero(np.isfinite(losses))
    if len(working) <= _BEAM:
        return working
    order = working[np.lexsort((losses[working], qubits[working]))]
    rank = np.arange(len(order)) - np.searchsorted(qubits[order], qubits[order])
    return np.asarray(order[rank < share])


def _are_pulses(name: str, places: Iterable[Qubits]) -> bool:
    return name != "measure" and is_pulse(Instruction(name, next(iter(places), ())))
