import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from pied_backends.qiskit_backend.ibm.rzz import with_valid_rzz

QUARTER_TURNS = np.arange(-8, 9) * np.pi / 2


def rotation(rate):
    circuit = QuantumCircuit(2)
    circuit.rzz(rate * Parameter("t"), 0, 1)
    return circuit


@pytest.mark.parametrize(
    ("rate", "times"),
    [
        (1.0, np.concatenate([np.nextafter(QUARTER_TURNS, side) for side in (-99, 99)])),
        (1.0, QUARTER_TURNS),
        (-0.4, np.linspace(0, np.pi / 0.1, 33)),
        (-0.1, np.array([50.0])),
    ],
    ids=["beside quarter turns", "at quarter turns", "a time grid", "a whole turn out of range"],
)
def test_the_gate_is_kept_and_its_angle_is_in_range(rate, times):
    valid, rows = with_valid_rzz(rotation(rate), times)
    for t, row in zip(times, rows, strict=True):
        bound = valid.assign_parameters(row)
        assert Operator(bound).equiv(rotation(rate).assign_parameters([t]))
        (gate,) = bound.get_instructions("rzz")
        assert 0 <= gate.params[0] <= np.pi / 2


def test_the_same_gates_run_at_any_times():
    at_zero, later = (with_valid_rzz(rotation(1.0), np.array([t]))[0] for t in (0.0, 2.0))
    assert [step.name for step in at_zero] == [step.name for step in later]
