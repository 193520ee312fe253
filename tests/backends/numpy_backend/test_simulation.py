"""Every method of the backend against a plain density matrix of all the qubits."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pied_backends.numpy_backend.backend import NumpyBackend, methods
from pied_backends.numpy_backend.tensor_plan import TensorPlan
from pied_core.circuits import (
    CNOT,
    PROTOCOLS,
    Angle,
    Circuit,
    ControlledSwap,
    Folding,
    Hadamard,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    WalshTerm,
    custom_state,
    fold_circuit,
    lower,
)

TIMES = np.array([0.0, 0.7, -11.3])
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def full_matrix(gate, width, t):
    def on(qubit, matrix):
        return reduce(np.kron, [np.eye(2**qubit), matrix, np.eye(2 ** (width - 1 - qubit))])

    if isinstance(gate, CNOT):
        active = on(gate.control, np.diag([0, 1]))
        return np.eye(2**width) - active + active @ on(gate.target, X)
    if isinstance(gate, Hadamard):
        return on(gate.qubit, (X + Z) / np.sqrt(2))
    half, pauli = gate.angle.at(t) / 2, Y if isinstance(gate, RotateY) else Z
    return on(gate.qubit, np.cos(half) * np.eye(2) - 1j * np.sin(half) * pauli)


def fully_mixed_on(qubits, rho, width):
    for qubit in qubits:
        split = rho.reshape([2**qubit, 2, 2 ** (width - 1 - qubit)] * 2)
        rho = np.einsum("aibcid,jk->ajbckd", split, np.eye(2) / 2).reshape(rho.shape)
    return rho


def dense_probabilities(circuit, t, noise):
    width = circuit.width
    rho = np.zeros((2**width, 2**width))
    rho[0, 0] = 1
    for gate in lower(circuit):
        matrix = full_matrix(gate, width, t)
        rho = matrix @ rho @ matrix.conj().T
        if noise and isinstance(gate, CNOT):
            rho = (1 - noise) * rho + noise * fully_mixed_on(gate.qubits, rho, width)
    return np.einsum(
        rho.diagonal().real.reshape([2] * width), range(width), circuit.measured
    ).ravel()


def assert_all_methods_agree(circuit, noise):
    expected = np.array([dense_probabilities(circuit, t, noise) for t in TIMES])
    results = [TensorPlan(method).evaluate(TIMES) for method in methods(circuit, noise)]
    results.append(NumpyBackend(noise=noise).compile(circuit).probabilities(TIMES))
    for result in results:
        np.testing.assert_allclose(
            np.broadcast_to(result, expected.shape), expected, atol=1e-13, rtol=0
        )


def random_state(size, seed):
    return custom_state([1, 1j] @ np.random.default_rng(seed).normal(size=(2, size)))


def prepare(*qubits, inverse=False):
    return Prepare(qubits, random_state(2 ** len(qubits), qubits), inverse)


def layer(*supports):
    return WalshLayer(
        tuple(WalshTerm(s, Angle(0.3 + k, 0.9 - 0.4 * k)) for k, s in enumerate(supports))
    )


def turn(qubit):
    return RotateY(qubit, Angle(0.4 + qubit, 0.3))


@st.composite
def circuits(draw):
    width = draw(st.integers(3, 5))

    def some(least, most):
        distinct = st.lists(st.integers(0, width - 1), min_size=least, max_size=most, unique=True)
        return distinct.map(tuple)

    qubit = st.integers(0, width - 1)
    angle = st.builds(Angle, st.floats(-4, 4), st.sampled_from([0.0, 0.6, -1.7]))
    clifford = st.builds(Hadamard, qubit) | some(2, 2).map(lambda pair: CNOT(*pair))
    operation = st.one_of(
        clifford,
        st.builds(RotateY, qubit, angle),
        st.builds(RotateZ, qubit, angle),
        some(3, 3).map(lambda triple: ControlledSwap(*triple)),
        st.lists(st.builds(WalshTerm, some(1, 3), angle), max_size=4).map(tuple).map(WalshLayer),
        st.builds(lambda qubits, flag: prepare(*qubits, inverse=flag), some(1, 3), st.booleans()),
    )
    # Most operations would do nothing that shows to qubits in |0⟩.
    start = [prepare(q) for q in range(width) if draw(st.integers(0, 3)) < 3]
    middle = draw(st.lists(operation, min_size=1, max_size=7))
    end = [turn(q) for q in draw(some(0, 2))] + draw(st.lists(clifford, max_size=5))
    return Circuit(width, (*start, *middle, *end), draw(some(1, width)))


@settings(max_examples=120)
@given(circuits())
def test_random_circuits(circuit):
    assert_all_methods_agree(circuit, noise=0)


@settings(max_examples=50)
@given(circuits(), st.sampled_from([0.03, 0.5, 1.0]))
def test_random_circuits_with_noise(circuit, noise):
    assert_all_methods_agree(circuit, noise)


COUPLING = layer((0, 2), (1, 2), (3, 0), (0, 1, 3), (1,), (2, 3))
REGISTERS = (prepare(0, 1), prepare(3, 2))
SWAPS = (ControlledSwap(4, 0, 3), ControlledSwap(4, 1, 2))
SWAP_TEST = (prepare(4), *SWAPS, turn(4))
BELL_ENDING = (CNOT(0, 2), CNOT(1, 3), Hadamard(0), Hadamard(1))

# Each shortcut, then circuits that look like it and where it would be wrong.
PATTERNS = {
    "layer, then a register is discarded": ([*REGISTERS, COUPLING, turn(0), turn(1)], (1, 0)),
    "layer on part of a discarded group": (
        [prepare(0), prepare(4, 2), layer((0, 2)), turn(0)],
        (0,),
    ),
    "layer on an idle qubit": ([prepare(0), layer((0, 2)), turn(0)], (0,)),
    "layer, register partly measured": ([*REGISTERS, COUPLING, turn(0), turn(2)], (0, 2)),
    "layer, register used again": ([*REGISTERS, COUPLING, CNOT(2, 0), turn(0)], (0, 1)),
    "layer, registers entangled": ([*REGISTERS, CNOT(1, 2), COUPLING, turn(0)], (0, 1)),
    "layer, register has a partner": ([prepare(0, 1), prepare(2, 3, 4), COUPLING, turn(0)], (0, 4)),
    "layer, many qubits are discarded": (
        [*map(prepare, range(7)), layer(*((0, q) for q in range(1, 7)), (6,), (0,)), turn(0)],
        (0,),
    ),
    "layer, a term joins discarded qubits": (
        [*map(prepare, range(7)), layer(*((0, q) for q in range(1, 7)), (0, 1, 6)), turn(0)],
        (0,),
    ),
    "operations on a mixed group": (
        [
            *(*REGISTERS, COUPLING, prepare(4), layer((4, 1), (0,)), ControlledSwap(0, 1, 4)),
            *(prepare(4, 0), prepare(1, 0, inverse=True)),
        ],
        (4, 0),
    ),
    "swap test": ([*REGISTERS, *SWAP_TEST], (4,)),
    "swap test of parts": ([*REGISTERS, prepare(4), SWAPS[0], turn(4)], (4,)),
    "swap test, control has a partner": (
        [prepare(0), prepare(3), prepare(4, 1), SWAPS[0], turn(4), turn(1)],
        (1, 4),
    ),
    "swaps, registers entangled": ([*REGISTERS, CNOT(1, 2), *SWAP_TEST], (4,)),
    "swaps, register measured": ([*REGISTERS, *SWAP_TEST], (4, 0)),
    "swaps, register has a partner": ([*REGISTERS, prepare(4), SWAPS[0], turn(4)], (4, 1)),
    "swaps, control entangled": ([prepare(0, 4), prepare(3), SWAPS[0], turn(4)], (4,)),
    "swaps, one repeated": ([*REGISTERS, prepare(4), *SWAPS, SWAPS[0], turn(4)], (4,)),
    "swaps, one turned round": (
        [*REGISTERS, prepare(4), SWAPS[0], ControlledSwap(4, 2, 1), turn(4)],
        (4,),
    ),
    "swaps, two controls": (
        [*REGISTERS, prepare(4, 5), SWAPS[0], ControlledSwap(5, 1, 2), turn(4), turn(5)],
        (4, 5),
    ),
    "Clifford ending": ([*REGISTERS, *BELL_ENDING], (2, 0, 3, 1)),
    "long Clifford ending": ([*REGISTERS, *BELL_ENDING, CNOT(3, 0), *BELL_ENDING], (0, 1, 2, 3)),
    "Clifford ending, partly measured": ([*REGISTERS, *BELL_ENDING], (0, 2, 3)),
    "Clifford gates, then a rotation": ([*REGISTERS, *BELL_ENDING, turn(2)], (0, 1, 2, 3)),
    "preparation of used qubits": ([turn(1), prepare(0, 1, 2)], (0, 1, 2)),
    "no operations": ([], (1, 0)),
}


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("name", PATTERNS)
def test_shortcuts_and_their_near_misses(name, noise):
    operations, measured = PATTERNS[name]
    width = 1 + max([*measured, *(qubit for op in operations for qubit in op.qubits)])
    assert_all_methods_agree(Circuit(width, tuple(operations), measured), noise)


@pytest.mark.parametrize("folding", [Folding(1), Folding(2), Folding(2.5, "global")], ids=str)
@pytest.mark.parametrize(("name", "dimension"), [("echo", 4), ("swap", 2), ("bell", 2)])
def test_noisy_protocols_and_their_foldings(name, dimension, folding):
    circuit = PROTOCOLS[name].circuit(random_state(dimension, 1), 0.1)
    assert_all_methods_agree(fold_circuit(circuit, folding), noise=0.02)
