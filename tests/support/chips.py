"""Chips with no SDK, and circuits for them."""

from itertools import pairwise

import numpy as np

from pied_core.circuits import PROTOCOLS, custom_state, spin_coherent_state, uniform_state
from pied_core.devices import Device, DeviceBackend, Instruction, Listing


def rough_state(dimension):
    rng = np.random.default_rng(dimension)
    return custom_state(list(rng.normal(size=dimension) + 1j * rng.normal(size=dimension)))


STATES = {
    "uniform": uniform_state,
    "spin": lambda dimension: spin_coherent_state(dimension, 1.1, 0.4),
    "custom": rough_state,
}


def experiment(protocol, dimension, state="uniform", other=None):
    make = STATES[state]
    return PROTOCOLS[protocol].circuit(make(dimension), 0.1, other=other and make(other))


def grid(rows, columns, errors=None, **traits):
    """Qubit 10·row + column + 1, so that the numbers have gaps. Unlisted errors are random."""
    rng = np.random.default_rng(1)
    places = [(row, column) for row in range(rows) for column in range(columns)]
    couplers = {
        (10 * row + column + 1, 10 * (row + down) + column + right + 1): rng.uniform(0.002, 0.006)
        for row, column in places
        for down, right in ((0, 1), (1, 0))
        if (row + down, column + right) in places
    }
    traits = {"one_qubit_error": 3e-4, "readout_error": 0.01} | traits
    return Device.of("grid", couplers | (errors or {}), **traits)


class Chip(DeviceBackend):
    """A model of any description."""

    name = "chip"
    abilities = frozenset({"exact", "folding"})

    def __init__(self, description):
        super().__init__()
        self._description = description

    def description(self):
        return self._description


class RoutedChip(Chip):
    """Stands for an SDK's router: it swaps a gate's first qubit along a shortest path."""

    def route(self, listing, device, start):
        import rustworkx

        graph = rustworkx.PyGraph()
        graph.extend_from_edge_list(list(device.couplers))
        place, steps = dict(start or zip(listing.qubits, device.qubits, strict=False)), []
        for step in listing.instructions:
            if step.is_two_qubit:
                here, there = (place[wire] for wire in step.qubits)
                path = list(rustworkx.dijkstra_shortest_paths(graph, here, there)[there])
                for a, b in pairwise(path[:-1]):
                    steps.append(Instruction("swap", (a, b)))
                    place = {wire: {a: b, b: a}.get(q, q) for wire, q in place.items()}
            steps.append(Instruction(step.name, tuple(map(place.get, step.qubits)), step.angles))
        yield Listing(tuple(steps), tuple(map(place.get, listing.measured)))
