"""Counting the qubits, gates and depth of a circuit."""

from dataclasses import dataclass

from pied_core.circuits.ir import CNOT, Circuit
from pied_core.circuits.lowering import lower


@dataclass(frozen=True)
class Cost:
    """The resources that one shot of a circuit takes.

    Attributes:
        qubits: The number of qubits of one copy of the circuit.
        two_qubit_gates: The number of two-qubit gates of one copy.
        depth: The number of operations on the longest path through the circuit.
        seconds_per_shot: The time of one shot on the processor, or on the processor that a model
            stands for. It is None if that is not known.
        pulses: The number of physical single-qubit gates of one copy, or None if it is not known.
    """

    qubits: int
    two_qubit_gates: int
    depth: int
    seconds_per_shot: float | None = None
    pulses: int | None = None


def lowered_cost(circuit: Circuit) -> Cost:
    """Return the cost of a circuit after it is decomposed into H, RY, RZ and CNOT."""
    gates = lower(circuit)
    depths = [0] * circuit.width
    for gate in gates:
        depth = 1 + max(depths[qubit] for qubit in gate.qubits)
        for qubit in gate.qubits:
            depths[qubit] = depth
    return Cost(circuit.width, sum(isinstance(gate, CNOT) for gate in gates), max(depths))
