"""Pulses alone give the probabilities that Cirq finds for the gates that they replace."""

import cirq
import numpy as np
import pytest

from pied_core.circuits import Angle
from pied_core.devices import Instruction, as_pulses
from pied_core.plugins import InputError

QUBITS = cirq.LineQubit.range(3)
IN_CIRQ = {
    "rz": cirq.rz,
    "rx": cirq.rx,
    "r": lambda turn, axis: cirq.PhasedXPowGate(exponent=turn / np.pi, phase_exponent=axis / np.pi),
    "cz": lambda: cirq.CZ,
    "rzz": lambda turn: cirq.ZZ ** (turn / np.pi),
    "rxx": lambda turn: cirq.XX ** (turn / np.pi),
}


def probabilities(gates):
    circuit = cirq.Circuit(
        IN_CIRQ[g.name](*g.values)(*(QUBITS[q] for q in g.qubits)) for g in gates
    )
    return abs(cirq.final_state_vector(circuit, qubit_order=QUBITS, dtype=complex)) ** 2


@pytest.mark.parametrize(("entangler", "name"), [("cz", "cz"), ("zz", "rzz"), ("xx", "rxx")])
def test_pulses_keep_the_probabilities_and_the_two_qubit_count(entangler, name):
    random = np.random.default_rng(3)
    gates = [
        Instruction(
            kind,
            tuple(random.permutation(3)[:width].tolist()),
            tuple(map(Angle, random.uniform(-9, 9, angles))),
        )
        for kind, width, angles in 8 * [("rx", 1, 1), ("rz", 1, 1), ("r", 1, 2), ("cz", 2, 0)]
    ]
    played = as_pulses(gates, entangler)
    assert probabilities(played) == pytest.approx(probabilities(gates), abs=1e-12)
    assert [gate.name for gate in played if gate.name != "r"] == 8 * [name]
    angles = np.array([gate.values for gate in played if gate.name == "r"])
    assert ((angles >= 0) & (angles <= [np.pi, 2 * np.pi])).all()


def test_another_entangler_is_refused():
    with pytest.raises(InputError, match="cz, zz or xx"):
        as_pulses([], "iswap")
