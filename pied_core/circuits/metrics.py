"""The size of a circuit."""

from dataclasses import dataclass

from pied_core.circuits.ir import CNOT, Circuit
from pied_core.circuits.lowering import lower


@dataclass(frozen=True)
class Cost:
    """What one shot takes. `seconds_per_shot` is the time of a real or imitated processor."""

    qubits: int
    two_qubit_gates: int
    depth: int
    seconds_per_shot: float | None = None


def lowered_cost(circuit: Circuit) -> Cost:
    gates = lower(circuit)
    depths = [0] * circuit.width
    for gate in gates:
        depth = 1 + max(depths[qubit] for qubit in gate.qubits)
        for qubit in gate.qubits:
            depths[qubit] = depth
    return Cost(circuit.width, sum(isinstance(gate, CNOT) for gate in gates), max(depths))
