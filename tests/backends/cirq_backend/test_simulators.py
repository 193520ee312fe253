import sys

import cirq
import numpy as np
import pytest
import qsimcirq

from pied_backends.cirq_backend.depolarizing import CirqPairMixing
from pied_core.circuits import PROTOCOLS, spin_coherent_state, uniform_state
from pied_core.plugins import InputError, open_backend

pytestmark = pytest.mark.filterwarnings("error")

ECHO = PROTOCOLS["echo"].circuit(spin_coherent_state(4, 1.1, 0.7), 0.1)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_the_native_circuit_runs_in_plain_cirq(noise):
    program = open_backend("cirq", noise=noise).compile(ECHO)
    assert cirq.parameter_names(program.native) == {"t"}
    result = cirq.DensityMatrixSimulator(seed=1).run(program.native, {"t": 7.0}, repetitions=20_000)
    histogram = result.histogram(key="outcome")
    frequencies = [histogram[outcome] / 20_000 for outcome in range(4)]
    assert frequencies == pytest.approx(program.probabilities(np.array([7.0]))[0], abs=0.015)


def test_the_fast_channel_equals_its_kraus_operators():
    channel = CirqPairMixing(0.3)
    density = cirq.testing.random_density_matrix(4, random_state=1)
    qubits = cirq.LineQubit.range(2)
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    result = simulator.simulate(cirq.Circuit(channel(*qubits)), initial_state=density.copy())
    expected = sum(kraus @ density @ kraus.conj().T for kraus in cirq.kraus(channel))
    assert result.final_density_matrix == pytest.approx(expected, abs=1e-14)


def test_qsim_refuses_noise_by_name():
    with pytest.raises(InputError, match="cirq:qsim does not offer simulated noise"):
        open_backend("cirq", "qsim", noise=0.01)


def test_an_unknown_device_is_refused():
    with pytest.raises(InputError, match="no device 'sycamore'; choose from simulator, qsim, w"):
        open_backend("cirq", "sycamore")


def test_without_qsimcirq_only_qsim_is_lost(monkeypatch):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    with pytest.raises(InputError, match=r"qsimcirq.*pip install .*\[cirq\]"):
        open_backend("cirq", "qsim")
    assert open_backend("cirq").compile(ECHO).probabilities(np.zeros(1))[0, 0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("device", "threads", "words"),
    [
        ("simulator", "2", "is for qsim"),
        ("qsim", "0", "threads is '0'"),
        ("qsim", "all", "integer"),
    ],
)
def test_bad_threads_are_refused(device, threads, words):
    with pytest.raises(InputError, match=words):
        open_backend("cirq", device, options={"threads": threads})


@pytest.mark.parametrize(
    ("dimension", "options", "threads"), [(4, {}, 1), (64, {}, 3), (4, {"threads": "2"}, 2)]
)
def test_qsim_gets_threads_for_large_states_or_on_request(monkeypatch, dimension, options, threads):
    real, seen = qsimcirq.QSimSimulator, []

    def watched(options, **others):
        seen.append(options.cpu_threads)
        return real(qsimcirq.QSimOptions(), **others)

    monkeypatch.setattr(qsimcirq, "QSimSimulator", watched)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    circuit = PROTOCOLS["echo"].circuit(uniform_state(dimension), 0.1)
    open_backend("cirq", "qsim", options=options).compile(circuit).probabilities(np.zeros(1))
    assert seen == [threads]
