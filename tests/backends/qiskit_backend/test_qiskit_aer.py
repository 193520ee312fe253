import numpy as np
import pytest
from scipy.stats import chisquare

from pied_backends.qiskit_backend.aer import sweeping
from pied_core.circuits import CNOT, PROTOCOLS, Angle, Circuit, Folding, Hadamard, RotateY
from pied_core.plugins import InputError, open_backend
from pied_core.testing.reference import reference_probabilities
from support.brute_force import brute_purity
from support.chips import STATES, experiment
from support.qiskit_devices import compiled, ideal_probabilities

TIMES = np.array([0.0, 2.3, 17.0])


def on_aer(circuit, noise=0.0):
    return open_backend("qiskit", noise=noise).compile(circuit)


def chain(width):
    gates = (Hadamard(0), *(CNOT(qubit, qubit + 1) for qubit in range(width - 1)))
    return Circuit(width, gates, tuple(range(width)))


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize(
    ("name", "dimension"), [("echo", 4), ("echo", 16), ("swap", 8), ("bell", 8)]
)
def test_exact_purity(name, dimension, state):
    protocol = PROTOCOLS[name]
    rows = on_aer(experiment(name, dimension, state)).probabilities(TIMES)
    purity = protocol.purity(rows[:, protocol.hits(dimension)].sum(axis=1))
    assert purity == pytest.approx(brute_purity(STATES[state](dimension), TIMES), abs=1e-12)


def test_the_native_circuit_has_one_parameter_and_its_register_is_the_outcome():
    circuit = experiment("bell", 4, "custom")
    program = on_aer(circuit)
    assert [parameter.name for parameter in program.native.parameters] == ["t"]
    assert len(program.native.cregs) == 1
    expected = program.probabilities(TIMES)
    assert ideal_probabilities(program.native, TIMES) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("name", "dimension"), [("echo", 4), ("swap", 2), ("bell", 2)])
def test_noise_and_folding_match_a_dense_simulation(name, dimension):
    backend = open_backend("qiskit", noise=0.02)
    plain = backend.compile(experiment(name, dimension, "spin"))
    for program in (plain, backend.fold(plain, Folding(3))):
        expected = reference_probabilities(program.circuit, TIMES[1:2], noise=0.02)
        assert program.probabilities(TIMES[1:2]) == pytest.approx(expected, abs=1e-12)


def test_a_sweep_longer_than_a_chunk_keeps_its_order():
    program = on_aer(Circuit(1, (RotateY(0, Angle(0.3, 1.0)),), (0,)))
    times = np.linspace(0, 3, 2 * program.chunk_size + 5)
    assert program.probabilities(times)[:, 1] == pytest.approx(np.sin((0.3 + times) / 2) ** 2)


@pytest.mark.parametrize("noise", [0.0, 0.01])
@pytest.mark.parametrize("width", [64, 2000])
def test_a_state_too_large_is_refused_when_compiled(width, noise):
    with pytest.raises(InputError, match=f"state vector of {width} qubits needs .* GiB"):
        on_aer(chain(width), noise)


def test_a_density_matrix_too_large_is_refused_but_can_be_sampled():
    program = on_aer(chain(20), noise=1e-9)
    with pytest.raises(InputError, match=r"density matrix of 20 qubits.*leave out --exact"):
        program.probabilities(TIMES)
    counts = program.sample(TIMES[:1], 1, [1])
    assert counts[0, 0] + counts[0, -1] == 1


@pytest.fixture
def by_trajectories(monkeypatch):
    monkeypatch.setattr(sweeping, "_WIDEST_SAMPLED_MATRIX", 0)
    monkeypatch.setattr(sweeping, "_SHOTS_A_RUN", 1000)


@pytest.mark.usefixtures("by_trajectories")
@pytest.mark.parametrize("device", ["aer", "fake_kolkata"])
def test_trajectories_follow_the_exact_probabilities(device):
    program = on_aer(experiment("echo", 4), 0.1) if device == "aer" else compiled(device, "echo", 4)
    (counts,) = program.sample(np.array([9.0]), 2500, [7])
    assert chisquare(counts, 2500 * program.probabilities(np.array([9.0]))[0]).pvalue > 1e-4


@pytest.mark.usefixtures("by_trajectories")
def test_trajectories_depend_on_their_own_seed_alone():
    coins = Circuit(4, (*map(Hadamard, range(4)), CNOT(0, 1)), (0, 1, 2, 3))
    program = on_aer(coins, noise=0.1)
    first, second = program.sample(np.ones(2), 2000, [1, 2])
    assert np.array_equal(program.sample(np.ones(1), 2000, [2])[0], second)
    # Aer's own seeds 1 and 2 would share all their shots but one.
    assert np.abs(first - second).sum() > 40
    # Two runs of one seed would make every count even.
    assert (first % 2).any()
