import sys
import tracemalloc

import numpy as np
import pennylane as qml
import pytest

from pied_core.circuits import PROTOCOLS, spin_coherent_state, uniform_state
from pied_core.plugins import InputError, RunError, open_backend
from pied_core.testing import BackendTests

pytestmark = pytest.mark.filterwarnings("error")

ECHO = PROTOCOLS["echo"].circuit(spin_coherent_state(4, 1.1, 0.7), 0.1)

VENDOR_PLUGIN = """
import pennylane as qml
from pennylane.devices.preprocess import no_analytic


class Shots(qml.devices.DefaultQubit):
    max_shots = 5000

    def preprocess_transforms(self, execution_config=None):
        transforms = super().preprocess_transforms(execution_config)
        transforms.add_transform(no_analytic)
        return transforms


class Offline(Shots):
    def execute(self, circuits, execution_config=None):
        raise qml.exceptions.DeviceError("down for\\nmaintenance")
"""


@pytest.fixture(scope="module", autouse=True)
def _install_a_vendor_plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "vendor_devices.py").write_text(VENDOR_PLUGIN)
    record = folder / "vendor_devices-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: vendor-devices\nVersion: 1\n")
    (record / "entry_points.txt").write_text(
        "[pennylane.plugins]\n"
        "vendor.shots = vendor_devices:Shots\n"
        "vendor.offline = vendor_devices:Offline\n"
        "vendor.broken = vendor_sdk_that_is_missing:Device\n"
    )
    sys.path.append(str(folder))
    yield
    sys.path.remove(str(folder))


class TestADeviceWithShotsOnly(BackendTests):
    backend = "pennylane"
    device = "vendor.shots"
    tolerance = 0.0


def test_a_vendors_device_is_paid_work_within_its_limits_and_gets_the_seeds():
    backend = open_backend("pennylane", "vendor.shots")
    assert backend.abilities == {"folding", "paid"}
    assert not backend.noiseless
    assert backend.imitated_limits.max_shots == 5000
    first, again, other = backend.compile(ECHO).sample(np.full(3, 7.0), 1000, [1, 1, 2]).tolist()
    assert first == again != other


def test_a_device_that_is_not_known_to_be_ideal_is_not_trusted():
    assert not open_backend("pennylane", "null.qubit").noiseless


def test_opening_a_device_runs_nothing_and_its_failure_is_one_line():
    program = open_backend("pennylane", "vendor.offline").compile(ECHO)
    with pytest.raises(RunError, match=r"failed \(down for maintenance\)"):
        program.sample(np.zeros(1), 10, [1])


@pytest.mark.parametrize(
    ("device", "words"),
    [
        ("lightning", "no device 'lightning'; .*lightning.qubit"),
        ("default.gaussian", "cannot run PIED's circuits"),
        ("default.qutrit", "cannot run PIED's circuits"),
        ("default.qutrit.mixed", "cannot run PIED's circuits"),
        ("vendor.broken", "cannot open vendor.broken .*vendor_sdk_that_is_missing"),
    ],
)
def test_an_unusable_device_is_refused(device, words):
    with pytest.raises(InputError, match=words):
        open_backend("pennylane", device)


def test_noise_chooses_a_device_that_simulates_it():
    assert open_backend("pennylane").device == "lightning.qubit"
    assert open_backend("pennylane", noise=0.01).device == "default.mixed"
    with pytest.raises(InputError, match=r"lightning\.qubit does not offer simulated noise"):
        open_backend("pennylane", "lightning.qubit", noise=0.01)


def test_the_native_circuit_is_a_qnode_of_the_time():
    program = open_backend("pennylane").compile(ECHO)
    assert isinstance(program.native, qml.QNode)
    assert program.native(7.0) == pytest.approx(program.probabilities(np.array([7.0]))[0])


def test_the_fast_channel_equals_its_kraus_operators():
    program = open_backend("pennylane", noise=0.1).compile(ECHO)
    tape = qml.workflow.construct_tape(program.native, level="top")(7.0)
    plain = [
        qml.QubitChannel(op.kraus_matrices(), op.wires) if op.name == "QubitChannel" else op
        for op in tape.operations
    ]
    (expected,) = qml.execute([tape.copy(operations=plain)], qml.device("default.mixed"))
    assert program.native(7.0) == pytest.approx(expected, abs=1e-13)


def test_memory_does_not_grow_with_the_times():
    circuit = PROTOCOLS["echo"].circuit(uniform_state(32), 0.1)
    program = open_backend("pennylane", "default.qubit").compile(circuit)
    tracemalloc.start()
    program.probabilities(np.linspace(0, 1, 24))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 24 * 16 * 2**circuit.width
