"""Google's device models, held to the closed form and to Cirq's own simulation of their noise."""

import sys
from functools import cache

import cirq
import cirq_google
import numpy as np
import pytest
from cirq_google import engine

import pied_core as pied
from pied_backends.cirq_backend.chips.layers import pack
from pied_core.circuits import PROTOCOLS, Folding, spin_coherent_state, uniform_state
from pied_core.devices import Arrangement, Instruction, Listing
from pied_core.plugins import InputError, open_backend
from pied_core.testing import BackendTests
from support.brute_force import brute_purity, is_prime

MODELS = engine.list_virtual_processors()
model = cache(lambda name: open_backend("cirq", name))
google_device = cache(engine.create_device_from_processor_id)


class TestWillow(BackendTests):
    backend = "cirq"
    device = "willow_pink"

    def check_native(self, native):
        google_device(self.device).validate_circuit(cirq.resolve_parameters(native, {"t": 1.0}))


def echo(dimension):
    return PROTOCOLS["echo"].circuit(uniform_state(dimension), 0.1)


def cirq_probabilities(native, t, noise=None):
    """Cirq's own simulation. Its noise model puts the misreading in before the measurement."""
    circuit = cirq.resolve_parameters(native, {"t": t})
    (measurement,) = circuit[-1]
    order = [*measurement.qubits, *sorted(circuit.all_qubits() - set(measurement.qubits))]
    if noise is None:
        weights = abs(cirq.final_state_vector(circuit[:-1], qubit_order=order, dtype=complex)) ** 2
    else:
        noisy = cirq.drop_terminal_measurements(until_measured(circuit.with_noise(noise)))
        simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
        weights = simulator.simulate(noisy, qubit_order=order).final_density_matrix.diagonal().real
    return weights.reshape(2 ** len(measurement.qubits), -1).sum(axis=1)


def until_measured(circuit):
    return circuit[: 1 + next(k for k, moment in enumerate(circuit) if cirq.is_measurement(moment))]


def noise_model(name):
    return cirq_google.NoiseModelFromGoogleNoiseProperties(
        engine.load_device_noise_properties(name)
    )


def verdicts(result):
    return {row["n"]: row["verdict"] for row in result.to_records()}


def assert_right(result, at_least):
    decided = {n: verdict for n, verdict in verdicts(result).items() if verdict != "undecided"}
    assert decided == {n: "prime" if is_prime(n) else "composite" for n in decided}
    assert len(decided) >= at_least


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("protocol", PROTOCOLS.values(), ids=PROTOCOLS)
def test_with_no_noise_the_native_circuit_gives_the_closed_form(name, protocol):
    for state, other in [(uniform_state(4),) * 2, (spin_coherent_state(4, 1.1, 0.7), (0.6, 0.8j))]:
        native = model(name).compile(protocol.circuit(state, 0.1, other=other)).native
        google_device(name).validate_circuit(native)
        purity = protocol.purity(cirq_probabilities(native, 7.3)[protocol.hits(4)].sum())
        assert purity == pytest.approx(brute_purity(state, 7.3, other=other), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "circuit", "folding"),
    [
        ("willow_pink", echo(4), Folding(1)),
        ("willow_pink", PROTOCOLS["swap"].circuit(uniform_state(2), 0.1), Folding(2)),
        ("rainbow", echo(4), Folding(1)),
    ],
)
def test_the_noise_is_that_of_cirqs_own_simulation(name, circuit, folding):
    program = model(name).fold(model(name).compile(circuit), folding)
    (found,) = program.probabilities(np.array([2.0]))
    expected = cirq_probabilities(program.native, 2.0, noise_model(name))
    assert found == pytest.approx(expected, abs=1e-9)
    assert abs(found - program.ideal_probabilities(np.array([2.0]))).max() > 0.001


@pytest.mark.parametrize("name", MODELS)
def test_every_gate_but_a_software_z_is_one_that_the_model_charges_for(name):
    charged = engine.load_device_noise_properties(name).gate_pauli_errors
    charged = {(key.gate_type, key.qubits) for key in charged}
    for operation in model(name).compile(echo(4)).native[:-1].all_operations():
        assert any((kind, operation.qubits) in charged for kind in type(operation.gate).__mro__)


def test_the_plan_for_30_takes_48_two_qubit_gates():
    assert pied.plan(30, backend="cirq", device="willow_pink").two_qubit_gates <= 48


def test_gates_are_packed_into_as_few_moments_as_their_order_allows():
    native = model("willow_pink").compile(echo(16)).native
    pairs = [gate for gate in native.all_operations() if gate.gate == cirq.CZ]
    timed = [
        moment for moment in native if not isinstance(moment.operations[0].gate, cirq.ZPowGate)
    ]
    # A moment of pulses before each moment of CZs and after the last, and then the measurement.
    assert len(timed) <= 2 * len(cirq.Circuit(pairs)) + 2


def test_a_qubit_starts_late_and_closes_early():
    pulses = [Instruction("r", (qubit,)) for qubit in range(3)]
    first, second = Instruction("cz", (0, 1)), Instruction("cz", (1, 2))
    layers = pack(Listing((pulses[2], first, second, pulses[0]), (0,)))
    assert layers in ([[first], pair, [second]] for pair in (pulses[::2], pulses[::-2]))


@pytest.mark.parametrize("seed", range(4))
def test_willow_finds_the_primes_to_14(seed):
    assert_right(pied.run(14, backend="cirq", device="willow_pink", seed=seed), at_least=12)


@pytest.mark.parametrize(
    "options",
    [
        {"protocol": "bell"},
        {"protocol": "swap"},
        {"exact": True},
        {"mitigation": "zne", "copies": 2, "twirl": 8},
    ],
    ids=str,
)
def test_willow_runs_every_kind_of_experiment(options):
    assert_right(pied.run(14, backend="cirq", device="willow_pink", seed=1, **options), at_least=10)


def test_twirling_the_model_takes_the_coherent_errors_out_of_the_curve():
    times = np.linspace(0, 10 * np.pi, 33)
    exact, misfits = brute_purity(uniform_state(8), times), []
    for twirl in (0, 8):
        program = model("willow_pink").arrange(echo(8), Arrangement(twirl=twirl))
        misfits.append(np.polyfit(exact, program.probabilities(times)[:, 0], 1, full=True)[1])
    assert misfits[1] < misfits[0] / 4


def test_placement_avoids_couplers_with_wrong_angles():
    """By the stated errors alone, the curve strays from its rescaled theory by 0.012."""
    times = np.linspace(0, 10 * np.pi, 33)
    found = model("willow_pink").compile(echo(8)).probabilities(times)[:, 0]
    exact = brute_purity(uniform_state(8), times)
    assert np.std(found - np.polyval(np.polyfit(exact, found, 1), exact)) < 0.008


def test_qubit_k_is_the_kth_of_the_sorted_grid():
    chosen = (33, 34, 35, 36, 37)
    program = model("willow_pink").arrange(echo(4), Arrangement(qubits=chosen))
    grid = sorted(google_device("willow_pink").metadata.qubit_set)
    assert program.layout == (chosen,)
    assert program.native.all_qubits() == {grid[k] for k in chosen}


def test_a_router_keeps_to_the_chosen_qubits():
    circuit = PROTOCOLS["swap"].circuit(uniform_state(2), 0.1)
    chosen = (0, 1, 33, 34, 35, 36, 37, 104)
    program = model("willow_pink").arrange(circuit, Arrangement(qubits=chosen))
    assert set(program.layout[0]) <= set(chosen)
    with pytest.raises(InputError, match="no place for"):
        model("willow_pink").arrange(circuit, Arrangement(qubits=(0, 1, 33, 34, 104)))


def test_every_model_that_google_ships_is_listed():
    assert set(MODELS) <= set(model("rainbow").devices)


def test_a_model_brings_its_own_noise():
    with pytest.raises(InputError, match="willow_pink does not offer simulated noise"):
        open_backend("cirq", "willow_pink", noise=0.01)


def test_without_cirq_google_the_error_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cirq_google", None)
    with pytest.raises(InputError, match=r"cirq_google.*pip install .*\[google\]"):
        open_backend("cirq", "willow_pink")
    assert open_backend("cirq").compile(echo(2)).probabilities(np.zeros(1))[0, 0] == pytest.approx(
        1
    )
