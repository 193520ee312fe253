"""Synthesis and lowering, checked on the matrices that Qiskit makes of the gates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from scipy.linalg import expm

from pied_core import InputError
from pied_core.circuits import (
    CNOT,
    PROTOCOLS,
    Angle,
    Circuit,
    ControlledSwap,
    Folding,
    Hadamard,
    Prepare,
    WalshTerm,
    custom_state,
    diagonal_layer,
    evolution_layer,
    fold_circuit,
    lower,
    spin_coherent_state,
    uniform_state,
)
from pied_core.devices import Listing
from pied_core.export.qasm import QasmWriter
from support.states import states


def matrix(width, operations, t=0.0):
    listing = Listing.of(Circuit(width, tuple(operations), tuple(range(width))))
    circuit = qasm3.loads(QasmWriter(listing, "3").text(t))
    return Operator(circuit.remove_final_measurements(inplace=False).reverse_bits())


def cnots(operations):
    return sum(isinstance(gate, CNOT) for gate in lower(operations))


@given(st.integers(1, 4), st.integers(0, 2**32), st.floats(-5, 5))
def test_any_diagonal_unitary_is_synthesised(width, seed, t):
    phases, rates = np.random.default_rng(seed).uniform(-3, 3, (2, 2**width))
    layer = diagonal_layer(range(width), phases, rates)
    assert matrix(width, [layer], t).equiv(np.diag(np.exp(1j * (phases + rates * t))))
    assert cnots([layer]) == 2**width - 2


@pytest.mark.parametrize("q", [1, 2, 3])
def test_the_closed_form_is_the_evolution_and_equals_the_fast_transform(q):
    levels = np.arange(1, 2**q + 1)
    rates = -0.3 * np.outer(levels, levels).ravel()
    layer = evolution_layer(range(q), range(q, 2 * q), 0.3)
    assert matrix(2 * q, [layer], 1.7).equiv(np.diag(np.exp(1.7j * rates)))
    assert len(layer.terms) == 2 * q + q * q
    transformed = diagonal_layer(range(2 * q), rates=rates)
    assert {term.qubits: term.angle.rate for term in layer.terms} == pytest.approx(
        {term.qubits: term.angle.rate for term in transformed.terms}
    )


@given(states(2, 4, 8, 16))
def test_any_state_is_prepared_and_undone(state):
    qubits = tuple(range(len(state).bit_length() - 1))
    forward = matrix(len(qubits), [Prepare(qubits, state)])
    assert abs(np.vdot(state, forward.data[:, 0])) == pytest.approx(1)
    assert matrix(len(qubits), [Prepare(qubits, state, inverse=True)]).equiv(forward.adjoint())


def test_a_controlled_swap_lowers_to_qiskits():
    expected = QuantumCircuit(3)
    expected.cswap(1, 2, 0)
    assert matrix(3, [ControlledSwap(1, 2, 0)]).equiv(expected.reverse_bits())


@given(st.sampled_from([4, 8, 32]), st.floats(0.2, 2.9), st.floats(-6, 6))
def test_a_spin_coherent_state_is_the_rotated_top_state(dimension, theta, phi):
    spin = (dimension - 1) / 2
    m = spin - np.arange(dimension)
    raising = np.diag(np.sqrt(spin * (spin + 1) - m[1:] * (m[1:] + 1)), 1)
    rotated = expm(-1j * phi * np.diag(m)) @ expm(-theta * (raising - raising.T) / 2)
    assert spin_coherent_state(dimension, theta, phi) == pytest.approx(rotated[:, 0], abs=1e-12)


def test_a_spin_states_phases_cost_no_cnot():
    tilted, plain = (Prepare((0, 1, 2, 3), spin_coherent_state(16, 1.0, phi)) for phi in (2.5, 0))
    assert cnots([tilted]) == cnots([plain])


@pytest.mark.parametrize("method", ["local", "global"])
@pytest.mark.parametrize(
    ("scale", "gates"), [(1, 16), (1.3, 20), (2, 32), (3, 48), (4.5, 72), (5, 80)]
)
def test_folding_keeps_the_unitary_and_scales_the_cnots(method, scale, gates):
    circuit = PROTOCOLS["echo"].circuit(uniform_state(4), 0.1)
    folded = fold_circuit(circuit, Folding(scale, method))
    assert cnots(folded) == gates
    assert matrix(6, folded.operations, 2.0).equiv(matrix(6, circuit.operations, 2.0))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Circuit(2, (Hadamard(2),), (0,)),
        lambda: Circuit(2, (CNOT(1, 1),), (0,)),
        lambda: Circuit(2, (), ()),
        lambda: Circuit(2, (), (0, 0)),
        lambda: WalshTerm((), Angle()),
        lambda: Angle(float("nan")),
        lambda: Prepare((0,), (1, 1)),
        lambda: Prepare((0, 1), (1, 0)),
        lambda: diagonal_layer([0, 1], [0, 1, 2]),
        lambda: custom_state([1, 0]),
        lambda: custom_state([1, 1, 1]),
        lambda: spin_coherent_state(4, np.pi),
        lambda: Folding(0.5),
    ],
)
def test_malformed_values_are_refused(make):
    with pytest.raises(InputError):
        make()
