"""The loopback service refuses and bills as IBM's guides say. IBM's client alone drives it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit_ibm_runtime import Batch, Sampler, Session

from pied_backends.qiskit_backend.ibm.account import open_ibm_device
from pied_core.plugins import TransientError
from support.ibm_cloud import BATCH_ENDED, COMPLETED

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def device(cloud):
    return open_ibm_device("ibm_line", fractional=False)


def run(mode, sets=1, shots=1, gate="sx", repeats=1, qubits=range(1), **options):
    circuit = QuantumCircuit(10, 1)
    circuit.rz(Parameter("t"), 0)
    for _ in range(repeats):
        for place in qubits:
            getattr(circuit, gate)(*{"rz": (1, place), "cz": (place, place + 1)}.get(gate, [place]))
    circuit.measure(0, 0)
    Sampler(mode, options).run([(circuit, np.zeros((sets, 1)))], shots=shots)


@pytest.mark.parametrize(
    ("job", "complaint"),
    [
        ({"sets": 2, "shots": 5_000_001}, "too many executions"),
        ({"sets": 10**4, "gate": "x", "repeats": 1310}, "too many control instructions"),
        ({"sets": 10**4, "gate": "cz", "repeats": 101, "qubits": range(0, 10, 2)}, "two-qubit"),
        ({"sets": 10**4, "gate": "rz", "repeats": 300, "qubits": range(10)}, "too many RZ"),
        ({"sets": 10**4, "repeats": 201, "qubits": range(10)}, "too many SX"),
        ({"execution": {"rep_delay": 0.003}}, "delay is out of range"),
    ],
)
def test_a_job_just_over_a_limit_fails(cloud, device, job, complaint):
    run(device, **job)
    assert complaint in cloud.jobs[0].state["reason"]


def test_each_sub_job_is_billed_and_can_take_a_job_past_its_cap(cloud, device):
    run(device, sets=100, shots=500, max_execution_time=16)
    cloud.circuits_in_a_sub_job = 50
    run(device, sets=100, shots=500, max_execution_time=16)
    assert [(job.billed, bool(job.result)) for job in cloud.jobs] == [(15, True), (16, False)]


def test_the_open_plan_has_no_sessions_and_its_batches_end(cloud, device):
    with pytest.raises(Exception, match="no sessions"):
        Session(device)
    cloud.wall_seconds_between_jobs, batch = 300, Batch(device)
    for _ in range(3):
        run(batch)
    assert [job.state for job in cloud.jobs] == [COMPLETED, COMPLETED, BATCH_ENDED]


def test_a_sixth_submission_within_a_minute_is_refused(cloud, device):
    cloud.minute = 60
    for _ in range(5):
        run(device)
    with pytest.raises(TransientError, match="429"):
        run(device)
