"""Opening and compiling for a processor, with IBM's own client and a service on loopback."""

import pytest

from pied_core.plugins import JobQueue, open_backend
from support.chips import experiment
from support.ibm_devices import DEVICES

pytestmark = pytest.mark.usefixtures("cloud")


def test_the_least_busy_device_is_stored_by_its_name():
    backend = open_backend("qiskit", "least_busy")
    assert backend.device in DEVICES
    assert backend.abilities == {"remote", "folding"}
    assert not backend.noiseless
    assert isinstance(backend.queue(), JobQueue)


@pytest.mark.parametrize("fractional", [False, True])
def test_a_shot_takes_the_delay_the_initialisation_and_the_circuits_duration(fractional):
    backend = open_backend("qiskit", "ibm_line", options={"fractional": fractional})
    program = backend.compile(experiment("echo", 8))
    duration = program.native.estimate_duration(backend.native.target)
    assert program.cost().seconds_per_shot == pytest.approx(250e-6 + 10e-6 + duration, rel=1e-9)
    assert program.cost().two_qubit_gates == 24
    assert ("rzz" in program.native.count_ops()) == fractional
