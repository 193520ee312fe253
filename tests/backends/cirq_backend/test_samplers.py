"""The user's own cirq.Sampler as the backend."""

import cirq
import cirq_google
import numpy as np
import pytest
import qsimcirq
from cirq_google import engine

import pied_core as pied
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.devices import Arrangement
from pied_core.plugins import InputError, RunError, open_backend
from support.brute_force import brute_purity

STATE, TIMES = uniform_state(4), np.array([0.0, 7.0])
ECHO = PROTOCOLS["echo"].circuit(STATE, 0.1)


class Service(cirq.Sampler):
    """Stands for a vendor's cloud, and keeps what it was asked to run."""

    def __init__(self, device=None, fails_at=None):
        self.device, self.fails_at, self.bought = device, fails_at, []
        self.simulator, self.shots_returned = cirq.Simulator(seed=1), 0

    def run_sweep(self, program, params, repetitions=1):
        self.bought.append(program)
        if len(self.bought) == self.fails_at:
            raise ConnectionError("the line\nwas cut")
        if self.device:
            self.device.validate_circuit(program)
        results = self.simulator.run_sweep(program, params, repetitions)
        self.shots_returned += repetitions * len(results)
        return results


def virtual_sampler(name):
    return engine.create_noiseless_virtual_engine_from_latest_templates().get_sampler(name)


@pytest.mark.parametrize(
    "simulator",
    [cirq.Simulator(), cirq.DensityMatrixSimulator(dtype=np.complex128), qsimcirq.QSimSimulator()],
    ids=lambda simulator: type(simulator).__name__,
)
def test_an_ideal_simulator_is_exact_to_its_stated_precision(simulator):
    backend = open_backend(simulator)
    assert (backend.noiseless, backend.seedable) == (True, True)
    found = backend.compile(ECHO).probabilities(TIMES)[:, 0]
    assert found == pytest.approx(brute_purity(STATE, TIMES), abs=backend.precision)


def test_a_simulator_finds_the_primes_without_being_asked():
    assert list(pied.run(6, backend=cirq.Simulator(), seed=1).primes) == [2, 3, 5]


def test_the_users_noise_is_kept_and_is_not_taken_for_none():
    backend = open_backend(cirq.DensityMatrixSimulator(noise=cirq.depolarize(0.005), seed=1))
    assert (backend.abilities, backend.noiseless, backend.seedable) == ({"folding"}, False, False)
    (counts,) = backend.compile(ECHO).sample(TIMES[:1], 2000, [1])
    assert 0.5 < counts[0] / 2000 < 0.95


@pytest.mark.parametrize(("name", "gates"), [("willow_pink", 8), ("rainbow", 16)])
def test_a_virtual_engine_gets_the_device_layer(name, gates):
    backend = open_backend(virtual_sampler(name))
    assert (backend.label, backend.abilities) == (f"cirq:{name}", {"folding"})
    program = backend.arrange(ECHO, Arrangement(copies=2, twirl=2))
    assert program.cost().two_qubit_gates == gates
    shares = program.sample(TIMES, 4000, [1, 2])[:, :, 0] / 4000
    assert pytest.approx(np.tile(brute_purity(STATE, TIMES), (2, 1)), abs=0.05) == shares.T


def test_a_virtual_machine_is_placed_by_its_calibration():
    machine = engine.create_default_noisy_quantum_virtual_machine("willow_pink")
    backend = open_backend(machine.get_sampler("willow_pink"))
    assert "paid" not in backend.abilities
    assert backend.compile(ECHO).layout == open_backend("cirq", "willow_pink").compile(ECHO).layout


@pytest.mark.parametrize(
    "sampler",
    [
        Service(),
        type("Cloud", (cirq.Simulator,), {"__module__": "vendor"})(),
        cirq_google.ValidatingSampler(sampler=Service()),
        engine.SimulatedLocalProcessor(processor_id="lab", sampler=Service()).get_sampler(),
    ],
    ids=["unknown", "subclass", "validated", "behind a processor"],
)
def test_what_is_not_known_to_be_a_simulator_is_paid(sampler):
    assert open_backend(sampler).abilities == {"paid", "folding"}


@pytest.mark.parametrize("chip", [None, "rainbow"])
def test_a_paid_sampler_runs_nothing_until_the_user_agrees(chip, tmp_path):
    service = Service(chip and engine.create_device_from_processor_id(chip))
    with pytest.raises(InputError, match="confirm"):
        pied.run(6, backend=service, out=tmp_path / "refused")
    assert service.bought == []
    result = pied.run(
        6, backend=service, shots=4000, twirl=0, out=tmp_path / "agreed", confirm=True
    )
    assert list(result.primes) == [2, 3, 5]
    assert (result.layout is None) == (chip is None)


def test_a_failure_is_one_line_and_is_not_repeated():
    service = Service(fails_at=1)
    with pytest.raises(RunError, match=r"Service failed \(the line was cut\)"):
        open_backend(service).compile(ECHO).sample(TIMES, 10, [1, 2])
    assert len(service.bought) == 1


def test_a_run_that_was_cut_off_resumes_with_the_sampler_and_keeps_what_had_arrived(tmp_path):
    small = {"shots": 4000, "points": 40, "confirm": True}
    cut = Service(fails_at=2)
    with pytest.raises(RunError, match="the line was cut"):
        pied.run(6, backend=cut, out=tmp_path, **small)
    with pytest.raises(InputError, match="object"):
        pied.resume(tmp_path, confirm=True)
    later = Service()
    result = pied.resume(tmp_path, backend=later, confirm=True)
    assert list(result.primes) == [2, 3, 5]
    assert cut.shots_returned > 0
    assert cut.shots_returned + later.shots_returned == result.total_shots


def test_samplers_are_planned_and_compared_and_a_paid_one_only_if_the_user_agrees(tmp_path):
    service = Service()
    assert pied.plan(6, backend=service).two_qubit_gates == pied.plan(6).two_qubit_gates
    backends = ["numpy", cirq.Simulator(), service]
    with pytest.raises(InputError, match="confirm"):
        pied.compare(6, backends=backends, out=tmp_path / "refused")
    assert service.bought == []
    comparison = pied.compare(6, backends=backends, seed=1, out=tmp_path / "agreed", confirm=True)
    assert comparison.agree
    assert [score.reach for score in comparison.backends] == [6, 6, 6]
