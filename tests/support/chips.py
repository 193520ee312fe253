"""Chips with no SDK, and circuits for them."""

from itertools import combinations, pairwise

import numpy as np

from pied_core.circuits import PROTOCOLS, custom_state, spin_coherent_state, uniform_state
from pied_core.devices import Device, DeviceBackend, Instruction, Listing
from pied_core.plugins import JobLimits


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


def ion_trap(ions, error=0.003, **traits):
    """Every pair is coupled, by `rzz` unless another gate is given."""
    couplers = dict.fromkeys(combinations(range(ions), 2), error)
    traits = {"two_qubit_gate": "rzz", "one_qubit_error": 1e-4, "readout_error": 0.003} | traits
    return Device.of("trap", couplers, **traits)


class Chip(DeviceBackend):
    """A model of any description."""

    name = "chip"
    abilities = frozenset({"exact", "folding"})

    def __init__(self, description):
        super().__init__()
        self._description = description

    def description(self):
        return self._description


class GridChip(DeviceBackend):
    """A model with even errors and a processor's times, for tests of planning and budgets."""

    name = "grid"
    abilities = frozenset({"exact", "folding"})
    imitated_limits = JobLimits(overhead_seconds=2)

    def __init__(self, rows=5, columns=13, error=0.002, timed=True):
        super().__init__()
        self.device = f"{rows}x{columns}-{error}"
        self._shape, self._error, self._timed = (rows, columns), error, timed

    def description(self):
        rows, columns = self._shape
        qubits = range(rows * columns)
        pairs = [(q, q + 1) for q in qubits if (q + 1) % columns]
        pairs += [(q, q + columns) for q in qubits if q + columns in qubits]
        times = {"one_qubit_seconds": 3e-8, "two_qubit_seconds": 7e-8, "readout_seconds": 2e-6}
        return Device.of(
            self.device,
            dict.fromkeys(pairs, self._error),
            one_qubit_error=self._error / 10,
            readout_error=self._error,
            **({**times, "shot_delay": 250e-6} if self._timed else {}),
        )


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
