"""IQM's fake devices as BackendV2 objects. `make test-iqm` runs these with IQM's older Qiskit."""

import sys

import numpy as np
import pytest

import pied_core as pied
from pied_core.circuits import PROTOCOLS, Folding
from pied_core.devices import Arrangement
from pied_core.plugins import open_backend
from support.brute_force import brute_purity
from support.chips import STATES, experiment

iqm = pytest.importorskip("iqm.qiskit_iqm", reason="IQM's client is installed by `make test-iqm`")

from iqm.qiskit_iqm.fake_backends.fake_garnet import IQMFakeGarnet  # noqa: E402
from iqm.qiskit_iqm.iqm_circuit_validation import validate_circuit  # noqa: E402

from support.qiskit_devices import ideal_probabilities  # noqa: E402

TIMES = np.array([2.3, 17.0])


@pytest.fixture(scope="module")
def garnet():
    return IQMFakeGarnet()


def test_the_primes_to_30_take_48_two_qubit_gates(garnet):
    plan = pied.plan(30, backend=garnet)
    assert plan.two_qubit_gates == plan.native.count_ops()["cz"] <= 48
    assert "qiskit_ibm_runtime" not in sys.modules


@pytest.mark.parametrize(("name", "dimension"), [("echo", 16), ("bell", 4), ("swap", 4)])
def test_iqm_accepts_the_circuits_and_with_no_noise_they_give_the_purity(garnet, name, dimension):
    backend, protocol = open_backend(garnet), PROTOCOLS[name]
    plain = backend.arrange(experiment(name, dimension), Arrangement(twirl=2))
    expected = brute_purity(STATES["uniform"](dimension), TIMES)
    for program in (plain, backend.fold(plain, Folding(2)).twirled(seed=1)):
        validate_circuit(program.native.assign_parameters(TIMES[:1]), garnet)
        rows = ideal_probabilities(program.native, TIMES)
        purity = protocol.purity(rows[:, protocol.hits(dimension)].sum(axis=1))
        assert purity == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("device", [IQMFakeGarnet, iqm.IQMFakeDeneb])
def test_a_run_needs_no_consent_and_finds_the_primes_through_iqms_noise(device):
    """Deneb's qubits meet only in a resonator. The fakes ignore seeds, hence the many shots."""
    result = pied.run(6, backend=device(), shots=100_000, confidence=0.99999)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    assert result.purity.raw[0] < 0.99
