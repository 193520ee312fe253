"""AQT's offline simulators as BackendV2 objects. `make test-ions` runs these with AQT's Qiskit."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import open_backend
from pied_core.testing import BackendTests
from support.brute_force import primes_up_to
from support.chips import experiment
from support.gate_sets import ONE_GATE_A_TERM, planned_gates
from support.loopback_guard import refuse_other_addresses

aqt = pytest.importorskip("qiskit_aqt_provider", reason="it is installed by `make test-ions`")

from qiskit_aqt_provider._transformers import qiskit_to_aqt_circuit  # noqa: E402

from support.qiskit_devices import assert_runs_as_planned  # noqa: E402

OFFLINE = aqt.AQTProvider().offline


@pytest.fixture(autouse=True)
def _stay_offline(monkeypatch):
    refuse_other_addresses(monkeypatch)


class TestTheIdealSimulator(BackendTests):
    backend = OFFLINE.ideal()
    tolerance = 0.0

    def check_native(self, native):
        """This builds the request to AQT's service, which refuses any angle out of range."""
        qiskit_to_aqt_circuit(native)


def test_each_zz_term_takes_one_gate():
    assert planned_gates(OFFLINE.ideal()) == ONE_GATE_A_TERM


def test_aqt_accepts_each_circuit_and_it_gives_the_right_probabilities():
    assert_runs_as_planned(open_backend(OFFLINE.ideal()), qiskit_to_aqt_circuit)


def test_4000_shots_are_split_at_the_limit_of_2000_and_need_no_consent():
    result = pied.run(6, backend=OFFLINE.ideal(), shots=4000, seed=1)
    assert (result.primes, result.undecided) == (primes_up_to(6), [])
    assert result.total_shots == 4000 * len(result.purity.raw)


def test_the_noisy_simulators_errors_act_on_the_gates_of_angle_0_too():
    backend = open_backend(OFFLINE.noisy())
    program = backend.compile(experiment("echo", 4))
    (counts,) = program.sample(np.zeros(1), 2000, [1])
    # Each of the 8 XX gates fails 1 time in 100, and about half of those failures are seen.
    assert 0.99**8 - 0.03 < counts[0] / 2000 < 0.97
    assert backend.warnings_for(program) == []
