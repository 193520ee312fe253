"""Checks a verbatim OpenQASM program against a processor, and samples it.

Braket's own interpreter takes about a second for each of these circuits, so the text is read here
and only the gates' matrices are Braket's. A test holds the two to each other.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np
from braket.circuits.translations import BRAKET_GATES

from aws_loopback.service_model import ServiceError

_PROGRAM = re.compile(
    r"OPENQASM 3(?:\.0)?;\nbit\[(\d+)\] b;\n#pragma braket verbatim\nbox ?\{\n(.*)\}\n(.*)", re.S
)
_GATE = re.compile(r"(\w+)(?:\(([-+.e\d, ]+)\))? (\$\d+(?:, \$\d+)?);")
_MEASUREMENT = re.compile(r"b\[(\d+)\] = measure \$(\d+);")


@dataclass(frozen=True)
class Verbatim:
    """`gates` holds a name, angles and physical qubits for each gate."""

    gates: list[tuple[str, tuple[float, ...], tuple[int, ...]]]
    measured: list[int]

    @property
    def pairs(self):
        return [tuple(sorted(qubits)) for _, _, qubits in self.gates if len(qubits) == 2]


def read(source, processor):
    """The program, unless the processor could not run it as it is written."""
    bits, box, ending = _match(_PROGRAM, source)
    gates = []
    for line in box.splitlines():
        name, angles, qubits = _match(_GATE, line)
        angles = tuple(map(float, angles.split(","))) if angles else ()
        gates.append((name, angles, tuple(map(int, qubits.replace("$", "").split(",")))))
    readings = [tuple(map(int, _match(_MEASUREMENT, line))) for line in ending.splitlines()]
    program = Verbatim(gates, [qubit for _, qubit in readings])
    _require(
        [bit for bit, _ in readings] == list(range(int(bits))), "Each bit must be measured once"
    )
    for name, angles, qubits in gates:
        _require(name in map(str.lower, processor.native_gates), f"{name} is not a native gate")
        _require(set(qubits) <= set(processor.readout), f"There are no qubits {qubits}")
        if name == "rx":
            _require(abs(angles[0]) in (np.pi / 2, np.pi), "rx takes only ±π/2 and ±π")
        if name in ("ms", "xx", "zz"):
            _require(0 <= angles[-1] <= np.pi / 2, f"{name} takes only angles from 0 to π/2")
    for pair in program.pairs:
        _require(pair in processor.couplers, f"The qubits {pair} are not coupled")
    used = {qubit for _, _, qubits in gates for qubit in qubits}
    _require(set(program.measured) <= used, "A measured qubit is not in the verbatim box")
    return program


def sample(program, processor, shots, random):
    """For each shot, a bit for each measured qubit in ascending order of the qubits.

    A fault in any two-qubit gate scrambles all the qubits that are entangled with it.
    """
    graph = nx.Graph(program.pairs)
    graph.add_nodes_from(program.measured)
    columns = {}
    for group in map(sorted, nx.connected_components(graph)):
        intact = np.prod([1 - processor.couplers[p] for p in program.pairs if p[0] in group])
        chances = intact * probabilities(program, group).ravel() + (1 - intact) / 2 ** len(group)
        outcomes = random.choice(chances.size, shots, p=chances / chances.sum())
        for place, qubit in enumerate(reversed(group)):
            misread = random.random(shots) < processor.readout[qubit]
            columns[qubit] = (outcomes >> place & 1) ^ misread
    return np.column_stack([columns[qubit] for qubit in sorted(program.measured)])


def probabilities(program, group):
    """The ideal probabilities, with one axis for each of the qubits `group`."""
    state = np.zeros((2,) * len(group), complex)
    state.flat[0] = 1
    for name, angles, qubits in program.gates:
        if qubits[0] in group:
            axes = [group.index(qubit) for qubit in qubits]
            order = axes + [axis for axis in range(len(group)) if axis not in axes]
            turned = _matrix(name, angles) @ state.transpose(order).reshape(2 ** len(axes), -1)
            state = turned.reshape(state.shape).transpose([*map(order.index, range(len(group)))])
    return abs(state) ** 2


@lru_cache(maxsize=4096)
def _matrix(name, angles):
    return BRAKET_GATES[name](*angles).to_matrix()


def _match(pattern, text):
    match = pattern.fullmatch(text)
    _require(match, f"Cannot read {text[:80]!r}")
    return match.groups()


def _require(condition, complaint):
    if not condition:
        raise ServiceError("ValidationException", complaint)
