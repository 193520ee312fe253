import json
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_ibm_runtime import fake_provider
from scipy.stats import chisquare

from pied_core.circuits import PROTOCOLS, Angle, Circuit, Folding, Hadamard, WalshLayer, WalshTerm
from pied_core.plugins import InputError, open_backend
from support.brute_force import brute_purity
from support.chips import STATES, experiment
from support.qiskit_devices import (
    compiled,
    fake,
    ideal_probabilities,
    steps_of,
    unitary_part,
)

TIMES = np.array([2.3, 17.0])
FAKES = {
    "fake_aachen": fake_provider.FakeAachen,  # CZ
    "fake_kolkata": fake_provider.FakeKolkataV2,  # CX
    "fake_peekskill": fake_provider.FakePeekskill,  # ECR, one way
    "fake_cairo": fake_provider.FakeCairoV2,  # both CX and ECR
    "fake_almaden": fake_provider.FakeAlmadenV2,  # U1, U2, U3
    "fake_fractional": fake_provider.FakeFractionalBackend,
}


@cache
def target_of(device):
    return FAKES[device]().target


def assert_native(program, device):
    for step, qubits in steps_of(program.native):
        assert target_of(device).instruction_supported(step.name, qubits), (step.name, qubits)
        assert (target_of(device)[step.name][qubits].error or 0) < 1


def two_qubit_places(program):
    return [qubits for _, qubits in steps_of(program.native) if len(qubits) == 2]


@pytest.mark.parametrize(
    ("device", "name", "dimension", "state"),
    [
        *(("fake_aachen", name, 16, "uniform") for name in PROTOCOLS),
        ("fake_aachen", "echo", 32, "uniform"),
        *(("fake_kolkata", name, 4, state) for name in PROTOCOLS for state in STATES),
        ("fake_kolkata", "echo", 8, "spin"),
        ("fake_kolkata", "echo", 8, "custom"),
        ("fake_peekskill", "echo", 4, "custom"),
        ("fake_cairo", "echo", 4, "uniform"),
        ("fake_almaden", "echo", 4, "spin"),
        ("fake_fractional", "swap", 2, "uniform"),
    ],
)
def test_a_compiled_circuit_is_native_and_gives_the_same_outcomes(device, name, dimension, state):
    program, protocol = compiled(device, name, dimension, state), PROTOCOLS[name]
    assert_native(program, device)
    assert [parameter.name for parameter in program.native.parameters] == ["t"]
    rows = ideal_probabilities(program.native, TIMES)
    unrouted = open_backend("qiskit").compile(program.circuit).probabilities(TIMES)
    assert rows == pytest.approx(unrouted, abs=1e-9)
    purity = protocol.purity(rows[:, protocol.hits(dimension)].sum(axis=1))
    assert purity == pytest.approx(brute_purity(STATES[state](dimension), TIMES), abs=1e-9)


@pytest.mark.parametrize(("name", "most"), [("echo", 48), ("bell", 85), ("swap", 120)])
def test_few_two_qubit_gates_on_aachen(name, most):
    program = compiled("fake_aachen", name, 16)
    cost = program.cost()
    assert cost.two_qubit_gates == len(two_qubit_places(program)) <= most
    assert cost.qubits == len({q for _, qubits in steps_of(program.native) for q in qubits})
    assert 250e-6 < cost.seconds_per_shot < 300e-6
    assert program.facts()["strategy"] == "parity network"


def test_compiling_again_gives_the_same_circuit():
    again = open_backend("qiskit", "fake_kolkata").compile(experiment("swap", 4))
    assert again.facts() == compiled("fake_kolkata", "swap", 4, "uniform").facts()


def test_the_noise_is_that_of_aers_model_of_the_whole_device():
    program = compiled("fake_fractional", "bell", 2)
    simulator = AerSimulator(noise_model=NoiseModel.from_backend(FAKES["fake_fractional"]()))
    shots, bound = 400_000, program.native.assign_parameters([9.0])
    counts = simulator.run(bound, shots=shots, seed_simulator=1).result().get_counts()
    observed = [counts.get(f"{outcome:02b}", 0) for outcome in range(4)]
    assert chisquare(observed, shots * program.probabilities(np.array([9.0]))[0]).pvalue > 1e-4
    assert chisquare(observed, shots * ideal_probabilities(bound, [9.0])[0]).pvalue < 1e-100


def test_time_zero_carries_the_noise():
    program = compiled("fake_aachen", "echo", 16)
    lost = 1 - program.probabilities(np.zeros(1))[0, 0]
    assert 0.4 < lost / program.facts()["expected_error"] < 1.3
    assert not fake("fake_aachen").noiseless


@pytest.mark.parametrize("method", ["local", "global"])
@pytest.mark.parametrize("device", FAKES)
def test_folding_keeps_the_unitary_the_qubits_and_native_gates(device, method):
    fractional = device == "fake_fractional"
    program = compiled(device, "echo", 2 if fractional else 4, fractional=fractional)
    gates, measured = unitary_part(program.native, 2.3)
    places = two_qubit_places(program)
    for scale in (1, 1.5, 3, 5):
        folded = fake(device, fractional).fold(program, Folding(scale, method))
        assert_native(folded, device)
        folded_gates, folded_measured = unitary_part(folded.native, 2.3)
        assert Operator(folded_gates).equiv(Operator(gates))
        assert folded_measured == measured
        assert abs(folded.cost().two_qubit_gates - scale * len(places)) <= 1
        if scale % 2 == 1:
            assert sorted(two_qubit_places(folded)) == sorted(places * scale)


def test_folding_scales_the_loss():
    program = compiled("fake_aachen", "echo", 4)
    folded = [fake("fake_aachen").fold(program, Folding(scale)) for scale in (1, 3, 5)]
    one, three, five = (-np.log(each.probabilities(np.zeros(1))[0, 0]) for each in folded)
    assert three - one > 0.005
    assert five - three == pytest.approx(three - one, rel=0.05)


def test_fractional_gates_are_used_only_when_asked_for():
    assert not {"rzz", "rx"} & set(compiled("fake_fractional", "echo", 2).native.count_ops())
    program = compiled("fake_fractional", "echo", 2, fractional=True)
    assert "rzz" in program.native.count_ops()
    purity = ideal_probabilities(program.native, TIMES)[:, 0]
    assert purity == pytest.approx(brute_purity(STATES["uniform"](2), TIMES))


@pytest.mark.parametrize("angle", [-2.5, -0.4, 2.0, 7.0])
def test_a_constant_rzz_stays_in_its_range_when_folded(angle):
    ends = (Hadamard(0), Hadamard(1))
    circuit = Circuit(2, (*ends, WalshLayer((WalshTerm((0, 1), Angle(angle)),)), *ends), (0, 1))
    backend = fake("fake_fractional", True)
    folded = backend.fold(backend.compile(circuit), Folding(3))
    assert_native(folded, "fake_fractional")
    angles = [step.params[0] for step in folded.native.data if step.name == "rzz"]
    assert len(angles) == 3
    assert all(0 <= each <= np.pi / 2 for each in angles)
    assert ideal_probabilities(folded.native, [0])[0, 0] == pytest.approx(np.cos(angle / 2) ** 2)


def test_recompiling_ignores_new_calibration_data(monkeypatch):
    program = compiled("fake_kolkata", "echo", 4, "spin")
    facts = json.loads(json.dumps(program.facts()))
    drifted = fake_provider.FakeKolkataV2()
    broken = two_qubit_places(program)[0]
    for pair in (broken, broken[::-1]):
        drifted.target["cx"][pair].error = 1.0
    monkeypatch.setattr(
        "pied_backends.qiskit_backend.devices.fakes.open_fake", lambda name: drifted
    )
    backend = open_backend("qiskit", "fake_kolkata")
    assert broken not in two_qubit_places(backend.compile(program.circuit))
    again = backend.recompile(program.circuit, facts)
    assert (again.native, again.facts(), again.cost()) == (program.native, facts, program.cost())
    folded = fake("fake_kolkata").fold(program, Folding(2))
    assert backend.fold(again, Folding(2)).native == folded.native


def test_facts_are_small_and_dated():
    facts = compiled("fake_aachen", "echo", 16).facts()
    assert len(json.dumps(facts.pop("chip"))) < 6000  # 176 couplers and 156 positions.
    assert len(json.dumps(facts)) < 5000
    assert facts["calibration_date"].startswith("20")


@pytest.mark.parametrize(
    "damage",
    [
        lambda facts: {},
        lambda facts: facts | {"gates": facts["gates"][:200]},
        lambda facts: facts | {"gates": facts["gates"].replace("sx", "measure")},
        lambda facts: facts | {"gates": facts["gates"] + ":nan"},
        lambda facts: facts | {"gates": facts["gates"] + ";cx 1"},
        lambda facts: facts | {"measured": facts["measured"][:1]},
        lambda facts: facts | {"measured": [999, 1], "layout": [*facts["layout"], 999]},
        lambda facts: compiled("fake_aachen", "echo", 4).facts(),
    ],
)
def test_unusable_facts_are_refused(damage):
    program = compiled("fake_kolkata", "echo", 4)
    with pytest.raises(InputError, match="stored device circuit"):
        fake("fake_kolkata").recompile(program.circuit, damage(program.facts()))


@pytest.mark.parametrize(
    ("device", "noise", "options", "complaint"),
    [
        ("fake_achen", 0, {}, "no device 'fake_achen'.*fake_aachen"),
        ("aachen", 0, {}, "no device 'aachen'.*fake_aachen"),
        ("fake_aachen", 0.01, {}, "does not offer simulated noise"),
        ("ibm_aachen", 0.01, {}, "does not offer simulated noise"),
        ("fake_kolkata", 0, {"fractional": "true"}, "fake_kolkata has no fractional RZZ"),
        ("aer", 0, {"fractional": True}, "option fractional"),
        ("aer", 0, {"dd": True}, "option dd"),
        ("fake_aachen", 0, {"twirling": True}, "option twirling"),
        ("aer", 0, {"level": 3}, "fractional, dd, twirling"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(device, noise, options, complaint, monkeypatch):
    monkeypatch.setitem(sys.modules, "pied_backends.qiskit_backend.ibm.account", None)  # No login.
    with pytest.raises(InputError, match=complaint):
        open_backend("qiskit", device, noise, options)


@pytest.mark.parametrize(
    ("device", "complaint"),
    [
        ("fake_fractional", "needs 8 qubits and fake_fractional has 5"),
        ("fake_kyoto", "working couplers of fake_kyoto"),
    ],
)
def test_a_circuit_that_does_not_fit_is_refused(device, complaint):
    with pytest.raises(InputError, match=complaint):
        compiled(device, "echo", 8)


def test_the_plugin_and_the_synthesis_import_no_sdk():
    modules = "pied_backends.qiskit_backend, pied_core.devices"
    check = f"import sys, {modules}; print({{'qiskit', 'scipy', 'rustworkx'}} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
