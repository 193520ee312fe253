"""The rewrites and the simulator, against a dense simulation of the original circuit."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
from pied_core.devices import Channel, Device, Instruction, Listing, Schedule, simulate
from pied_core.devices.native import to_native
from pied_core.devices.parity_network import parity_networks
from pied_core.devices.pruning import prune
from pied_core.testing.reference import reference_probabilities
from support.chips import experiment, rough_state

TIMES = np.array([0.8])
seeds = st.integers(0, 2**32)


def ideal(listing):
    return simulate(listing.instructions, listing.measured, TIMES)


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
        assert ideal(network) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("q", range(2, 9))
def test_the_echo_network_is_a_line_with_fewer_than_two_cnots_a_term(q):
    (network,) = parity_networks(prune(experiment("echo", 2**q)), use_rzz=False)
    line = [*reversed(range(q)), *range(q, 3 * q - 1)]
    assert network.qubits == sorted(line)
    assert network.two_qubit_gates == 4 * q * (q - 1)
    pairs = [step.qubits for step in network.instructions if step.is_two_qubit]
    assert {abs(line.index(a) - line.index(b)) for a, b in pairs} == {1}
    assert Schedule.narrow(network).width == q + 1


@settings(max_examples=40)
@given(seeds, st.sampled_from(["rz sx x", "rz rx", "rz ry", "r", "u1 u2 u3"]))
def test_native_gates_keep_the_probabilities(seed, gates):
    circuit, pairs = random_circuit(seed), list(itertools.combinations(range(5), 2))
    entangler = ["cz", "cx", "ecr"][seed % 3]
    device = Device.of(
        "all", pairs, two_qubit_gate=entangler, one_qubit_gates=gates.split(), one_way=True
    )
    native = to_native(Listing.of(circuit), device)
    assert all(map(device.supports, native.instructions))
    assert ideal(native) == pytest.approx(reference_probabilities(circuit, TIMES), abs=1e-10)


@given(seeds)
def test_the_narrow_simulator_gives_the_noisy_probabilities(seed):
    circuit, steps = random_circuit(seed), []
    mixing = Channel((0, 1), np.diag([1] + [0.95] * 15))
    for step in Listing.of(circuit).instructions:
        steps += [step, mixing.on(step.qubits)] if step.is_two_qubit else [step]
    found = simulate(steps, circuit.measured, TIMES)
    assert found == pytest.approx(reference_probabilities(circuit, TIMES, 0.05), abs=1e-12)


def test_a_long_chain_is_simulated_on_two_wires():
    chain = (Instruction("cx", (qubit, qubit + 1)) for qubit in range(99))
    listing = Listing((Instruction("ry", (0,), (Angle(rate=1.0),)), *chain), measured=(99,))
    assert Schedule.narrow(listing).width == 2
    assert ideal(listing)[0, 1] == pytest.approx(np.sin(0.4) ** 2)
