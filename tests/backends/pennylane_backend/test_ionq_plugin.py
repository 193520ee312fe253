"""IonQ's PennyLane plugin against a server on loopback: its processor is paid work."""

import json

import pennylane as qml
import pytest
from pennylane_ionq.api_client import APIClient
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import pied_core as pied
from pied_backends.pennylane_backend import backend as backend_module
from support.loopback_guard import refuse_other_addresses
from support.loopback_server import LoopbackServer


class IonqCloud(LoopbackServer):
    """Finishes each job at once, with Qiskit's probabilities, whose bit order is IonQ's."""

    def __init__(self):
        super().__init__()
        self.jobs = []

    def respond(self, request):
        if request.line == "POST /jobs":
            self.jobs.append(json.loads(request.body))
            return 200, {"id": str(len(self.jobs) - 1), "status": "ready"}
        _, _, number, *result = request.line.split("/")
        if result:
            return 200, self.probabilities(self.jobs[int(number)]["input"])
        results = {"probabilities": {"url": f"{self.url}/jobs/{number}/probabilities"}}
        return 200, {"id": number, "status": "completed", "results": results}

    @staticmethod
    def probabilities(job):
        circuit = QuantumCircuit(job["qubits"])
        for gate in job["circuit"]:
            values = [gate[key] for key in ("rotation", "control", "target") if key in gate]
            getattr(circuit, gate["gate"].replace("cnot", "cx"))(*values)
        return dict(enumerate(Statevector(circuit).probabilities()))


@pytest.fixture
def cloud(monkeypatch):
    refuse_other_addresses(monkeypatch)
    cloud = IonqCloud()
    monkeypatch.setattr(APIClient, "BASE_URL", cloud.url)
    monkeypatch.setenv("PENNYLANE_IONQ_API_KEY", "not-a-key")
    yield cloud
    cloud.stop()


@pytest.mark.parametrize("device", ["ionq.qpu", "ionq.simulator"])
def test_nothing_is_sent_without_a_yes(cloud, cli, device, tmp_path):
    ending = cli("run", "14", "--backend", "pennylane", "--device", device)
    assert ending.status != 0
    assert "Nothing was submitted" in ending.err
    for backend in (f"pennylane:{device}", qml.device(device, wires=9)):
        with pytest.raises(pied.InputError, match="Nothing was submitted"):
            pied.run(14, backend=backend, out=tmp_path / "run")
        with pytest.raises(pied.InputError, match="Nothing was submitted"):
            pied.compare(14, backends=["numpy", backend], out=tmp_path / "comparison")
    assert cloud.requests == []


def test_after_a_yes_the_processor_runs_what_the_plan_says(cloud, tmp_path):
    choice = {"backend": "pennylane", "device": "ionq.qpu", "shots": 4000}
    plan = pied.plan(6, **choice)
    result = pied.run(6, out=tmp_path, confirm=True, **choice)
    assert list(result.primes) == [2, 3, 5]
    assert len(cloud.jobs) == plan.jobs
    assert sum(job["shots"] for job in cloud.jobs) == plan.total_shots
    gates = [gate["gate"] for gate in cloud.jobs[-1]["input"]["circuit"]]
    assert gates.count("cnot") == plan.two_qubit_gates


def test_a_run_that_was_stored_as_free_goes_on_only_after_a_yes(cloud, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(backend_module, "is_local_simulator", lambda *_: True)
        cloud.inject("POST /jobs", 400, skip=4)
        with pytest.raises(pied.RunError):
            pied.run(6, backend="pennylane:ionq.qpu", shots=4000, out=tmp_path)
    with pytest.raises(pied.InputError, match="Nothing was submitted"):
        pied.resume(tmp_path)
    assert len(cloud.jobs) == 4
    result = pied.resume(tmp_path, confirm=True)
    assert list(result.primes) == [2, 3, 5]
    assert sum(job["shots"] for job in cloud.jobs) == result.total_shots
