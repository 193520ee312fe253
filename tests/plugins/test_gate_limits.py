import pytest

from pied_core.circuits import Cost
from pied_core.plugins import InputError, JobLimits

A_COPY = Cost(qubits=8, two_qubit_gates=40, depth=30, pulses=60)


@pytest.mark.parametrize(
    ("limits", "circuits"),
    [
        ({"max_gates": 300, "max_circuits": 7}, 7),
        ({"max_gates": 299, "max_circuits": 7}, 0),
        ({"max_job_gates": 1499, "max_circuits": 7}, 4),
        ({"max_job_gates": 9000, "max_circuits": 7}, 7),
        ({"max_job_gates": 299}, 0),
    ],
)
def test_the_gates_and_pulses_of_all_copies_count(limits, circuits):
    assert JobLimits(**limits).circuits_that_fit(A_COPY, copies=3, twirl=1) == circuits


@pytest.mark.parametrize("name", ["max_gates", "max_job_gates"])
def test_a_limit_of_no_gates_is_refused(name):
    with pytest.raises(InputError, match=name):
        JobLimits(**{name: 0})
