import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

from pied_core.circuits import spin_coherent_state
from support.brute_force import brute_purity

SCORES = {
    "echo": lambda outcome: outcome == 0,
    "swap": lambda outcome: 1 - 2 * outcome,
    "bell": lambda outcome: (-1) ** (outcome >> 2 & outcome).bit_count(),
}


@pytest.mark.parametrize("protocol", SCORES)
@pytest.mark.parametrize("bound", [True, False])
def test_qiskit_reads_the_right_purity_from_the_export(cli, protocol, bound):
    words = ["--protocol", protocol, "--state", "spin:1.1,0.7", *(["--time", 3.7] * bound)]
    circuit = qasm3.loads(cli("export", 6, *words).out)
    assert circuit.num_parameters == (not bound)
    circuit = circuit.assign_parameters([3.7] * (not bound))
    qubit_of = {
        circuit.find_bit(step.clbits[0]).index: circuit.find_bit(step.qubits[0]).index
        for step in circuit.data
        if step.clbits
    }
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    chances = state.probabilities([qubit_of[bit] for bit in sorted(qubit_of)])
    purity = np.dot(chances, [SCORES[protocol](outcome) for outcome in range(len(chances))])
    assert purity == pytest.approx(brute_purity(spin_coherent_state(4, 1.1, 0.7), 3.7), abs=1e-12)
