"""All the simulators give one answer, and it is the right one."""

from itertools import permutations, product
from math import pi

import numpy as np
import pytest
from scipy.stats import chi2

from pied_core.analysis.theory import exact_purity
from pied_core.circuits import (
    PROTOCOLS,
    Angle,
    Circuit,
    ControlledSwap,
    Folding,
    RotateY,
    custom_state,
    spin_coherent_state,
    uniform_state,
)
from pied_core.plugins import InputError, derive_seed, open_backend

# The SDKs' warning classes do not all derive from DeprecationWarning, so every warning counts.
pytestmark = pytest.mark.filterwarnings("error")

SDKS = ["qiskit", "cirq", "pennylane"]
SIMULATORS = ["numpy", *SDKS, "cirq:qsim", "pennylane:default.qubit"]
STATES = {
    "uniform": uniform_state,
    "spin": lambda d: spin_coherent_state(d, 1.1, 0.7),
    "custom": lambda d: custom_state(np.random.default_rng(d).normal(size=(d, 2)) @ [1, 1j]),
}
TIMES = np.array([0.0, 2.3, 17.1, 10 * pi])


@pytest.fixture(scope="module", autouse=True)
def _import_the_sdks():
    """What an SDK says of itself on import is not about our use of it."""
    for label in SIMULATORS:
        simulator(label)


def simulator(label, noise=0.0):
    return open_backend(*label.split(":"), noise=noise)


def in_chunks(program, evaluate, *columns):
    starts = range(0, len(columns[0]), program.chunk_size)
    parts = (slice(start, start + program.chunk_size) for start in starts)
    return np.vstack([evaluate(*(column[part] for column in columns)) for part in parts])


def purity(backend, protocol, state, times, folding=None):
    protocol = PROTOCOLS[protocol]
    program = backend.compile(protocol.circuit(state, 0.1))
    program = backend.fold(program, folding) if folding else program
    probabilities = in_chunks(program, program.probabilities, times)
    return protocol.purity(probabilities[:, protocol.hits(len(state))].sum(axis=1))


@pytest.mark.parametrize("label", SIMULATORS)
@pytest.mark.parametrize(("protocol", "state"), list(product(PROTOCOLS, STATES)))
def test_exact_purity_matches_the_closed_form(label, protocol, state):
    backend = simulator(label)
    tolerance = backend.precision if label == "cirq:qsim" else 1e-9
    for amplitudes in map(STATES[state], (2, 8)):
        found = purity(backend, protocol, amplitudes, TIMES)
        assert found == pytest.approx(exact_purity(amplitudes, TIMES), abs=tolerance)


@pytest.mark.parametrize("label", ["cirq", "cirq:qsim", "pennylane"])
def test_the_stated_precision_holds_with_18_qubits_and_large_angles(label):
    backend, state, times = simulator(label), STATES["custom"](64), np.array([0.003, 31.3, 997.0])
    found = purity(backend, "echo", state, times)
    assert found == pytest.approx(exact_purity(state, times), abs=backend.precision)


@pytest.mark.parametrize(("protocol", "state"), list(product(PROTOCOLS, STATES)))
def test_noise_means_the_same_everywhere(protocol, state):
    # PennyLane takes seconds for each density matrix of eight or nine qubits.
    amplitudes = STATES[state](4 if protocol == "echo" or state == "uniform" else 2)
    times = TIMES if protocol == "echo" else TIMES[1:2]
    curves = [
        purity(simulator(name, 0.02), protocol, amplitudes, times) for name in ["numpy", *SDKS]
    ]
    assert np.ptp(curves, axis=0).max() < 1e-9
    assert np.abs(curves[0] - exact_purity(amplitudes, times)).max() > 1e-3


@pytest.mark.parametrize("folding", [Folding(2), Folding(3, "global")], ids=str)
def test_folding_means_the_same_everywhere(folding):
    state, start = STATES["spin"](4), TIMES[:1]
    plain = purity(simulator("numpy", 0.02), "echo", state, start)
    folded = [
        purity(simulator(name, 0.02), "echo", state, start, folding) for name in ["numpy", *SDKS]
    ]
    assert np.ptp(folded) < 1e-9
    assert folded[0] < plain - 0.05


@pytest.mark.parametrize("name", SDKS)
def test_full_noise_leaves_the_mixed_level(name):
    found = purity(simulator(name, 1.0), "echo", uniform_state(4), TIMES[1:2])
    assert found == pytest.approx(1 / 4, abs=1e-12)


@pytest.mark.parametrize("label", SIMULATORS)
@pytest.mark.parametrize("name", PROTOCOLS)
def test_sampled_curves_scatter_as_shot_noise(label, name):
    protocol, state, shots = PROTOCOLS[name], uniform_state(4), 2000
    times = np.linspace(3, 10 * pi, 100)
    program = simulator(label).compile(protocol.circuit(state, 0.1))
    seeds = [derive_seed(0, label, name, point) for point in range(len(times))]
    counts = in_chunks(program, lambda t, s: program.sample(t, shots, s), times, seeds)
    found = protocol.purity(counts[:, protocol.hits(4)].sum(axis=1) / shots)
    expected = exact_purity(state, times)
    pulls = (found - expected) / np.sqrt(protocol.shot_variance(expected) / shots)
    assert 1e-5 < chi2.cdf((pulls**2).sum(), len(times)) < 1 - 1e-5
    assert abs(pulls.mean()) < 4.5 / np.sqrt(len(times))
    assert abs(np.mean(pulls[1:] * pulls[:-1])) < 4.5 / np.sqrt(len(times))


@pytest.mark.parametrize("label", SIMULATORS)
def test_the_truth_table_of_a_controlled_swap(label):
    backend = simulator(label)
    for (control, first, second), bits in product(permutations(range(3)), np.ndindex(2, 2, 2)):
        flips = [RotateY(qubit, Angle(pi)) for qubit in range(3) if bits[qubit]]
        circuit = Circuit(3, (*flips, ControlledSwap(control, first, second)), (0, 1, 2))
        output = list(bits)
        if bits[control]:
            output[first], output[second] = bits[second], bits[first]
        table = backend.compile(circuit).probabilities(np.zeros(1)).reshape(2, 2, 2)
        assert table[tuple(output)] == pytest.approx(1, abs=backend.precision)


@pytest.mark.parametrize(
    ("label", "noise", "dimension"),
    [(label, 0, 1024) for label in SIMULATORS[1:]]
    + [(name, 0.02, 1024) for name in SDKS]
    + [("pennylane:default.mixed", 0, 32), ("pennylane:reference.qubit", 0, 32)],
)
def test_too_large_a_state_is_refused_with_its_size_and_an_alternative(label, noise, dimension):
    circuit = PROTOCOLS["swap"].circuit(uniform_state(dimension), 0.1)
    with pytest.raises(InputError, match=r"needs \S+ GiB .*; .*(smaller|lower|numpy)"):
        simulator(label, noise).compile(circuit).probabilities(TIMES[:1])
