"""Counting the qubits, gates and depth of a circuit."""

from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.circuits.ir import CNOT, Circuit, Gate, Hadamard, RotateY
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
        pulses: The number of physical one-qubit gates of one copy, without the virtual Z rotations.
            If it varies with the twirl or the time, this is the most that it can be.
        two_qubit_layers: The depth when only the two-qubit gates are counted. Like `pulses`, it is
            None if it is not known.
    """

    qubits: int
    two_qubit_gates: int
    depth: int
    seconds_per_shot: float | None = None
    pulses: int | None = None
    two_qubit_layers: int | None = None


def lowered_cost(circuit: Circuit) -> Cost:
    """Return the cost of a circuit after it is decomposed into H, RY, RZ and CNOT."""
    gates = lower(circuit)
    cnots = [gate for gate in gates if isinstance(gate, CNOT)]
    return Cost(
        qubits=circuit.width,
        two_qubit_gates=len(cnots),
        depth=_depth(gates, circuit.width),
        pulses=sum(isinstance(gate, Hadamard | RotateY) for gate in gates),
        two_qubit_layers=_depth(cnots, circuit.width),
    )


def _depth(gates: Sequence[Gate], width: int) -> int:
    depths = [0] * width
    for gate in gates:
        depth = 1 + max(depths[qubit] for qubit in gate.qubits)
        for qubit in gate.qubits:
            depths[qubit] = depth
    return max(depths)
