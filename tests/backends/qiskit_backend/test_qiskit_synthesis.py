"""The rewrites that come before Qiskit, against a dense simulation of the original circuit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pied_backends.qiskit_backend.aer.simulation import Noise, Simulation
from pied_backends.qiskit_backend.conversion import to_qiskit
from pied_core.circuits import (
    CNOT,
    Angle,
    Circuit,
    ControlledSwap,
    Hadamard,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    WalshTerm,
)
from pied_core.devices.instructions import Listing, basic_instructions
from pied_core.devices.narrow_schedule import reuse_wires
from pied_core.devices.parity_network import parity_networks
from pied_core.devices.pruning import prune
from pied_core.plugins import open_backend
from pied_core.testing.reference import reference_probabilities
from support.qiskit_devices import experiment, ideal_probabilities, rough_state

TIMES = np.array([0.8])
seeds = st.integers(0, 2**32)


def random_angle(rng):
    return Angle(*rng.uniform(-2, 2, size=2).tolist())


def random_operations(rng, qubits, count):
    def some(size):
        return tuple(rng.choice(qubits, size, replace=False).tolist())

    kinds = [
        (1, lambda: Hadamard(*some(1))),
        (1, lambda: RotateY(*some(1), random_angle(rng))),
        (1, lambda: RotateZ(*some(1), random_angle(rng))),
        (2, lambda: CNOT(*some(2))),
        (2, lambda: Prepare(some(2), rough_state(4), inverse=bool(rng.integers(2)))),
        (3, lambda: ControlledSwap(*some(3))),
        (3, lambda: WalshLayer(tuple(WalshTerm(some(k), random_angle(rng)) for k in (1, 2, 3)))),
    ]
    makers = [make for size, make in kinds if size <= len(qubits)]
    return [makers[index]() for index in rng.integers(len(makers), size=count)]


def random_circuit(seed):
    rng = np.random.default_rng(seed)
    spread = [RotateY(qubit, random_angle(rng)) for qubit in range(5)]
    operations = (*spread, *random_operations(rng, range(5), 8))
    return Circuit(5, operations, tuple(rng.permutation(5)[: rng.integers(1, 4)].tolist()))


def random_coupling(seed, plain_start, plain_end):
    """Some ZZ terms, and perhaps Z terms, between qubits that are used later and others."""
    rng = np.random.default_rng(seed)
    qubits, split = rng.permutation(5).tolist(), rng.integers(1, 4)
    kept, dropped = qubits[:split], qubits[split:]
    pairs = [(a, b) for a in kept for b in dropped if rng.random() < 0.6 or b == dropped[0]]
    singles = [(qubit,) for qubit in qubits if rng.random() < 0.2]
    layers = [
        WalshLayer(tuple(WalshTerm(term, random_angle(rng)) for term in terms))
        for terms in (pairs, pairs[:1] + singles)
    ]
    opening = [*map(Hadamard, qubits), *random_operations(rng, qubits, 0 if plain_start else 3)]
    closing = [*map(Hadamard, kept), *random_operations(rng, kept, 0 if plain_end else 3)]
    return Circuit(5, (*opening, *layers, *closing), tuple(kept))


@settings(max_examples=100)
@given(seeds)
def test_pruning_keeps_the_probabilities(seed):
    circuit = random_circuit(seed)
    expected = reference_probabilities(circuit, TIMES)
    assert reference_probabilities(prune(circuit), TIMES) == pytest.approx(expected, abs=1e-12)


@settings(max_examples=100)
@given(seeds, st.booleans(), st.booleans(), st.booleans())
def test_networks_keep_the_probabilities(seed, plain_start, plain_end, use_rzz):
    circuit = random_coupling(seed, plain_start, plain_end)
    expected = reference_probabilities(circuit, TIMES)
    networks = parity_networks(prune(circuit), use_rzz=use_rzz)
    assert networks or not (plain_start and plain_end)
    for network in networks:
        native = to_qiskit(network, max(network.qubits) + 1)
        assert ideal_probabilities(native, TIMES) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("q", range(2, 9))
def test_the_echo_network_is_a_line_with_fewer_than_two_cnots_a_term(q):
    (network,) = parity_networks(prune(experiment("echo", 2**q)), use_rzz=False)
    line = [*reversed(range(q)), *range(q, 3 * q - 1)]
    assert network.qubits == sorted(line)
    assert network.two_qubit_gates == 4 * q * (q - 1)
    pairs = [step.qubits for step in network.instructions if step.is_two_qubit]
    assert {abs(line.index(a) - line.index(b)) for a, b in pairs} == {1}
    assert reuse_wires(network).width == q + 1


@given(seeds)
def test_reusing_wires_keeps_the_noisy_probabilities(seed):
    circuit = random_circuit(seed)
    found = open_backend("qiskit", noise=0.05).compile(circuit).probabilities(TIMES)
    assert found == pytest.approx(reference_probabilities(circuit, TIMES, 0.05), abs=1e-12)


def test_a_long_chain_is_simulated_on_two_wires():
    gates = [RotateY(0, Angle(rate=1.0)), *(CNOT(qubit, qubit + 1) for qubit in range(99))]
    listing = Listing(basic_instructions(gates), measured=(99,))
    assert reuse_wires(listing).width == 2
    assert Simulation(listing, Noise()).probabilities(TIMES)[0, 1] == pytest.approx(
        np.sin(0.4) ** 2
    )
