"""Group a circuit's gates into as few layers as possible. This module imports no SDK.

A Google chip runs one moment at a time, and every qubit decays during every moment. So each layer
holds gates of one kind, and each qubit stays in |0⟩ for as long as it can.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from pied_core.devices import Instruction, Listing

Layer = list[Instruction]
"""Gates of one name on different qubits, which run at the same time."""


def pack(listing: Listing) -> list[Layer]:
    """Return the gates in layers, keeping their order on each qubit.

    Args:
        listing: Native gates on a chip.
    """
    pair_gates: defaultdict[int, Layer] = defaultdict(list)
    lone_gates: defaultdict[int, defaultdict[int, deque[Instruction]]]
    lone_gates = defaultdict(lambda: defaultdict(deque))
    # Stages count back from the measurement, which is stage 0. Each holds one-qubit gates and then
    # one layer of two-qubit gates, and every gate goes to the latest stage that it can.
    stage: defaultdict[int, int] = defaultdict(int)
    for gate in reversed(listing.instructions):
        if len(gate.qubits) == 1:
            lone_gates[stage[gate.qubits[0]]][gate.qubits[0]].appendleft(gate)
            continue
        now = 1 + max(stage[qubit] for qubit in gate.qubits)
        pair_gates[now].append(gate)
        for qubit in gate.qubits:
            if not stage[qubit] and now > 1:
                # A qubit's last gates run early, since dephasing after them changes no outcome.
                lone_gates[now - 1][qubit] = lone_gates[0].pop(qubit, deque())
            stage[qubit] = now
    layers: list[Layer] = []
    for now in range(len(pair_gates), -1, -1):
        layers += [*_one_qubit_layers(lone_gates[now]), pair_gates[now]]
    return [layer for layer in layers if layer]


def _one_qubit_layers(runs: Mapping[int, deque[Instruction]]) -> Iterator[Layer]:
    """Yield layers of one-qubit gates. Z rotations go first, so that the pulses share a layer."""
    while next_names := {run[0].name for run in runs.values() if run}:
        name = "rz" if "rz" in next_names else min(next_names)
        yield [run.popleft() for run in runs.values() if run and run[0].name == name]
