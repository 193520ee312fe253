"""Counting the qubits, gates and depth of a circuit."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from pied_core.circuits.ir import CNOT, Circuit, Hadamard, RotateY
from pied_core.circuits.lowering import lower


@dataclass(frozen=True)
class Cost:
    """The resources that one shot of a circuit takes.

    Attributes:
        qubits: The number of qubits of one copy of the circuit.
        two_qubit_gates: The number of two-qubit gates of one copy.
        depth: The number of operations on the longest path through the circuit.
        seconds_per_shot: The time of one shot on the processor, or on the processor that a model
            stands for. It is None if the time is not known.
        pulses: The number of physical one-qubit gates of one copy, without the virtual Z rotations.
            If the number varies with the random gates of Pauli twirling or with the evolution
            time t, this is its largest possible value.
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
        depth=round(longest_path((gate.qubits, 1) for gate in gates)),
        pulses=sum(isinstance(gate, Hadamard | RotateY) for gate in gates),
        two_qubit_layers=round(longest_path((gate.qubits, 1) for gate in cnots)),
    )


def longest_path(gates: Iterable[tuple[tuple[int, ...], float]]) -> float:
    """Return the total duration of a list of gates, if each gate starts as early as it can.

    Args:
        gates: For each gate in order, its one or two qubits and its duration.
    """
    clocks: defaultdict[int, float] = defaultdict(float)
    for qubits, duration in gates:
        first, last = qubits[0], qubits[-1]
        clocks[first] = clocks[last] = max(clocks[first], clocks[last]) + duration
    return max(clocks.values(), default=0)
