"""The backend on the protocols, at full size, and at its limits."""

import tracemalloc

import numpy as np
import pytest

from pied_backends.numpy_backend.backend import methods
from pied_backends.numpy_backend.tensor_plan import TensorPlan
from pied_core.circuits import (
    CNOT,
    PROTOCOLS,
    Angle,
    Circuit,
    Folding,
    Hadamard,
    RotateY,
    custom_state,
    fold_circuit,
    spin_coherent_state,
    uniform_state,
)
from pied_core.plugins import InputError, memory, open_backend
from support.brute_force import brute_purity

TIMES = np.array([0.0, 0.013, 4.2, 17.0, 31.4])
STATES = {
    "uniform": uniform_state,
    "spin": lambda d: spin_coherent_state(d, 1.3, 0.4),
    "complex": lambda d: custom_state([1, 1j] @ np.random.default_rng(d).normal(size=(2, d))),
}


def compiled(circuit, noise=0.0):
    return open_backend("numpy", noise=noise).compile(circuit)


def purity(program, name, dimension):
    protocol = PROTOCOLS[name]
    return protocol.purity(program.probabilities(TIMES) @ protocol.hits(dimension))


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_it_registers_with_its_abilities_and_no_device():
    backend = open_backend("numpy")
    assert (backend.device, backend.abilities) == (None, {"exact", "noise", "folding"})


@pytest.mark.parametrize("dimension", [2, 8, 64])
@pytest.mark.parametrize("kind", STATES)
@pytest.mark.parametrize("name", PROTOCOLS)
def test_protocols_measure_the_purity(name, kind, dimension):
    state = STATES[kind](dimension)
    program = compiled(PROTOCOLS[name].circuit(state, 0.1))
    assert purity(program, name, dimension) == pytest.approx(brute_purity(state, TIMES), abs=3e-13)


@pytest.mark.parametrize("name", PROTOCOLS)
def test_the_stated_precision_holds_at_dimension_256(name):
    state = uniform_state(256)
    program = compiled(PROTOCOLS[name].circuit(state, 0.1))
    precision = open_backend("numpy").precision
    assert purity(program, name, 256) == pytest.approx(brute_purity(state, TIMES), abs=precision)


@pytest.mark.parametrize("method", ["local", "global"])
@pytest.mark.parametrize("name", PROTOCOLS)
def test_folding_changes_nothing_without_noise(name, method):
    state, backend = STATES["complex"](8), open_backend("numpy")
    program = backend.fold(backend.compile(PROTOCOLS[name].circuit(state, 0.1)), Folding(3, method))
    assert purity(program, name, 8) == pytest.approx(brute_purity(state, TIMES), abs=1e-12)


@pytest.mark.parametrize("name", PROTOCOLS)
def test_noise_at_dimension_16_runs_from_the_purity_to_the_mixed_level(name):
    state = STATES["spin"](16)
    circuit = PROTOCOLS[name].circuit(state, 0.1)
    faint, total = (purity(compiled(circuit, noise), name, 16) for noise in (1e-14, 1.0))
    assert faint == pytest.approx(brute_purity(state, TIMES), abs=1e-11)
    assert total == pytest.approx(PROTOCOLS[name].mixed_level(16), abs=1e-13)


@pytest.mark.parametrize(
    ("name", "kind", "dimension", "noise", "folding", "most_entries"),
    [
        *((name, kind, 64, 0, None, 64**2) for name in PROTOCOLS for kind in STATES),
        ("echo", "uniform", 32, 0.01, None, 4**6),
        ("echo", "uniform", 32, 0.01, Folding(3), 4**6),
        ("bell", "uniform", 32, 0.01, Folding(2), 4**6),
        ("echo", "complex", 16, 0.01, Folding(3), 4**8),
        ("swap", "complex", 16, 0.01, Folding(2), 4**9),
    ],
)
def test_the_protocols_take_their_shortcuts(name, kind, dimension, noise, folding, most_entries):
    circuit = PROTOCOLS[name].circuit(STATES[kind](dimension), 0.1)
    circuit = fold_circuit(circuit, folding) if folding else circuit
    least = min(TensorPlan(method).bytes_per_time for method in methods(circuit, noise))
    assert least <= 6 * 16 * most_entries


@pytest.mark.parametrize(("name", "noise"), [("echo", 0), ("bell", 0), ("swap", 0.01)])
def test_a_plan_takes_no_more_memory_than_it_says(name, noise):
    circuit = PROTOCOLS[name].circuit(uniform_state(16 if noise else 128), 0.1)
    plan = min(map(TensorPlan, methods(circuit, noise)), key=lambda plan: plan.work_per_time)
    assert peak_bytes(lambda: plan.evaluate(TIMES[:1])) < plan.setup_bytes + plan.bytes_per_time


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_large_second_register_costs_as_its_qubits_and_not_as_its_levels(name):
    first, second = uniform_state(16), uniform_state(1024)
    circuit = PROTOCOLS[name].circuit(first, 0.1, second)
    assert (
        min(TensorPlan(method).bytes_per_time for method in methods(circuit, 0))
        < 16 * 16 * 1024 / 4
    )
    expected = brute_purity(first, TIMES, other=second)
    assert purity(compiled(circuit), name, 16) == pytest.approx(expected, abs=1e-11)


def test_memory_does_not_grow_with_the_times():
    program = compiled(PROTOCOLS["swap"].circuit(uniform_state(32), 0.1))
    assert peak_bytes(lambda: program.probabilities(np.linspace(0, 30, 2000))) < 2**24


def test_a_row_does_not_depend_on_its_neighbours():
    program = compiled(PROTOCOLS["bell"].circuit(STATES["spin"](32), 0.1))
    times = np.linspace(0, 30, 200)
    alone = np.concatenate([program.probabilities(times[i : i + 1]) for i in (0, 131, 199)])
    assert program.probabilities(times)[[0, 131, 199]] == pytest.approx(alone, abs=1e-15)
    assert program.probabilities(times[:0]).shape == (0, 1024)


@pytest.mark.parametrize("noise", [0, 0.001])
def test_a_chain_of_many_qubits_needs_only_two_at_once(noise):
    links = 400
    operations = (RotateY(0, Angle(rate=1.0)), *(CNOT(q, q + 1) for q in range(links)))
    program = compiled(Circuit(links + 1, operations, (links,)), noise)
    expected = np.cos(TIMES) * (1 - noise) ** links
    assert program.probabilities(TIMES) @ [1, -1] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("circuit", "noise"),
    [
        (PROTOCOLS["swap"].circuit(uniform_state(1024), 0.1), 0.01),
        (Circuit(70, tuple(map(Hadamard, range(70))), tuple(range(70))), 0),
    ],
)
def test_too_large_a_circuit_is_refused_before_allocating(circuit, noise):
    def refuse():
        with pytest.raises(InputError, match=r"needs .* GiB .* smaller --dimension"):
            compiled(circuit, noise)

    assert peak_bytes(refuse) < 2**24


def test_too_slow_a_circuit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 2**60)
    circuit = fold_circuit(PROTOCOLS["swap"].circuit(uniform_state(16), 0.1), Folding(3, "global"))
    with pytest.raises(InputError, match=r"minutes for one time point.*--fold local"):
        compiled(circuit, noise=0.01)
