"""The user's own PennyLane device as the backend."""

import numpy as np
import pennylane as qml
import pytest

import pied_core as pied
from pied_core.circuits import PROTOCOLS, spin_coherent_state
from pied_core.plugins import InputError, RunError, open_backend
from pied_core.testing import BackendTests
from support.brute_force import brute_purity

STATE, TIMES = spin_coherent_state(4, 1.1, 0.7), np.array([0.0, 7.0])
ECHO = PROTOCOLS["echo"].circuit(STATE, 0.1)


class Vendor(qml.devices.Device):
    """Stands for a device in a cloud, and keeps what it was asked to run."""

    def __init__(self, lasts=None):
        super().__init__(wires=list("abcdefgh"))
        self.lasts = lasts
        self.bought, self.simulator = [], qml.device("default.qubit", seed=1)

    def execute(self, circuits, execution_config=None):
        if len(self.bought) == self.lasts:
            raise ConnectionError("the line was cut")
        self.bought += circuits
        return self.simulator.execute(circuits)


class TestADeviceWithNamedWires(BackendTests):
    backend = qml.device("lightning.qubit", wires=list("hgfedcba"))


def noisy_device():
    flips = {qml.noise.op_eq(qml.CNOT): lambda op, **_: qml.PhaseFlip(0.02, op.wires[0])}
    return qml.noise.add_noise(qml.device("default.mixed"), qml.NoiseModel(flips))


def test_a_simulator_finds_the_primes_without_being_asked():
    result = pied.run(6, backend=qml.device("default.qubit"), seed=1)
    assert list(result.primes) == [2, 3, 5]
    assert result == pied.run(6, backend=qml.device("default.qubit"), seed=1)


def test_the_users_noise_is_kept_and_is_not_taken_for_none():
    backend = open_backend(noisy_device())
    assert "paid" not in backend.abilities
    assert not backend.noiseless
    assert backend.compile(ECHO).probabilities(TIMES)[0, 0] < 0.95


def test_single_precision_is_not_taken_for_double():
    backend = open_backend(qml.device("lightning.qubit", wires=6, c_dtype=np.complex64))
    found = backend.compile(ECHO).probabilities(TIMES)[:, 0]
    assert 1e-9 < np.abs(found - brute_purity(STATE, TIMES)).max() < backend.precision


def test_an_unknown_device_is_paid_and_runs_nothing_until_the_user_agrees(tmp_path):
    device = Vendor()
    with pytest.raises(InputError, match="confirm"):
        pied.run(6, backend=device, out=tmp_path / "refused")
    assert device.bought == []
    result = pied.run(6, backend=device, shots=4000, out=tmp_path / "agreed", confirm=True, seed=1)
    assert list(result.primes) == [2, 3, 5]
    assert {tape.shots.total_shots for tape in device.bought} == {4000}


def test_a_run_that_was_cut_off_resumes_with_the_device_and_keeps_what_had_arrived(tmp_path):
    cut, later = Vendor(lasts=5), Vendor()
    with pytest.raises(RunError, match="the line was cut"):
        pied.run(6, backend=cut, shots=4000, out=tmp_path, confirm=True, seed=1)
    result = pied.resume(tmp_path, backend=later, confirm=True)
    assert list(result.primes) == [2, 3, 5]
    assert sum(tape.shots.total_shots for tape in cut.bought + later.bought) == result.total_shots


def test_devices_are_planned_and_compared(tmp_path):
    device = Vendor()
    assert pied.plan(6, backend=device).two_qubit_gates == pied.plan(6).two_qubit_gates
    assert device.bought == []
    backends = [qml.device("lightning.qubit", wires=6), device]
    comparison = pied.compare(6, backends=backends, seed=1, out=tmp_path, confirm=True)
    assert comparison.agree
    assert [score.reach for score in comparison.backends] == [6, 6]


def test_a_subclass_of_a_simulator_is_not_known_to_be_free():
    subclass = type("Cloud", (qml.devices.DefaultQubit,), {"__module__": "vendor"})
    assert open_backend(subclass()).abilities == {"paid", "folding"}
    relay = Vendor()
    relay.target_device = qml.device("default.qubit")
    assert open_backend(relay).is_paid_work


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (qml.device("default.qubit", wires=5), "needs 6 qubits and this default.qubit has 5"),
        (qml.device("default.qubit", wires=1), "has 1; make the device with more wires"),
        (qml.device("default.gaussian", wires=6), "cannot run PIED's circuits"),
    ],
)
def test_an_unfit_device_is_refused(device, words):
    with pytest.raises(InputError, match=words):
        open_backend(device).compile(ECHO)
