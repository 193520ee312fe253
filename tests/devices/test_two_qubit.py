"""Every two-qubit gate that a router may return, made of every native one, against Qiskit."""

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from pied_core.circuits import Angle
from pied_core.devices import Device, Instruction
from pied_core.devices.two_qubit import with_native_entangler

WANTED = ["cz", "cx", "ecr", "swap", "iswap", "rzz", "rxx"]
# For each native gate, how many of it each of WANTED takes.
COUNTS = {
    "cz": [1, 1, 1, 3, 2, 2, 2],
    "cx": [1, 1, 1, 3, 2, 2, 2],
    "ecr": [1, 1, 1, 3, 2, 2, 2],
    "rzz": [1, 1, 1, 3, 2, 1, 1],
    "rxx": [1, 1, 1, 3, 2, 1, 1],
    "iswap": [2, 2, 2, 3, 1, 2, 2],
}


def unitary(steps):
    circuit = QuantumCircuit(2)
    for step in steps:
        getattr(circuit, step.name)(*step.values, *step.qubits)
    return Operator(circuit)


@pytest.mark.parametrize("native", COUNTS)
@pytest.mark.parametrize("qubits", [(0, 1), (1, 0)])
def test_a_gate_keeps_its_unitary_and_takes_few_native_gates(native, qubits):
    device = Device.of("pair", [(0, 1)], two_qubit_gate=native, one_way=True)
    for name, count in zip(WANTED, COUNTS[native], strict=True):
        wanted = Instruction(name, qubits, (Angle(0.7),) * name.startswith("r"))
        steps = with_native_entangler(wanted, device)
        assert unitary(steps).equiv(unitary([wanted]))
        assert [(s.name, s.qubits) for s in steps if s.is_two_qubit] == [(native, (0, 1))] * count
