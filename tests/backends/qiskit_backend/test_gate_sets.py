"""Qiskit targets with ZZ, XX, iSWAP and IonQ's gates get the core's compiler."""

import json
import math
from functools import cache

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.circuit.library import CZGate, RGate, RYYGate, RZGate, RZZGate, SXGate, iSwapGate
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeFractionalBackend
from qiskit_ibm_runtime.utils.validations import validate_isa_circuits, validate_rzz_pubs
from qiskit_ionq.helpers import qiskit_circ_to_ionq_circ
from qiskit_ionq.ionq_backend import IonQBackend

import pied_core as pied
from pied_backends.qiskit_backend.objects import ObjectBackend
from pied_core.devices import Arrangement
from pied_core.plugins import open_backend
from support.chips import experiment
from support.gate_sets import ONE_GATE_A_TERM, longest_run_of_pulses, planned_gates
from support.loopback_guard import refuse_other_addresses
from support.qiskit_devices import assert_runs_as_planned, fake, played_gates
from support.qiskit_vendor import A, B, Vendor, assert_on_target

pytestmark = pytest.mark.filterwarnings("ignore:Transpiler default optimization_level")

LINE = list(CouplingMap.from_line(12).get_edges())


def ionq(name, gateset="native"):
    """IonQ's base class has the real targets, and makes no request when it is constructed."""
    traits = {"description": "", "num_qubits": 36, "simulator": False, "max_shots": 10_000}
    return IonQBackend(provider=None, name=name, gateset=gateset, **traits)


TRAPS = {
    "forte": lambda: ionq("ionq_qpu.forte-1"),
    "aria": lambda: ionq("ionq_qpu.aria-1"),
    "ionq's standard gates": lambda: ionq("ionq_qpu.forte-1", "qis"),
    "cz and rzz": lambda: Vendor(CZGate(), RZZGate(A), RZGate(A), RGate(A, B), qubits=56),
    "rzz and r": lambda: Vendor(RZZGate(A), RGate(A, B), qubits=20),
    "rzz and sx": lambda: GenericBackendV2(14, ["rzz", "rz", "sx"], seed=1),
    "aer as a trap": lambda: AerSimulator(basis_gates=["cz", "rxx", "rz", "r"]),
}
CHIPS = {
    "iswap": (lambda: Vendor(RZGate(A), SXGate(), iSwapGate(), couplers=LINE), 28),
    "rzz on a line": (lambda: Vendor(RZGate(A), RGate(A, B), RZZGate(A), couplers=LINE), 48),
    "ryy": (lambda: Vendor(RZGate(A), RGate(A, B), RYYGate(A), couplers=LINE), 48),
}


@cache
def opened(name):
    return open_backend((TRAPS.get(name) or CHIPS[name][0])())


@pytest.fixture(autouse=True)
def _stay_offline(monkeypatch):
    refuse_other_addresses(monkeypatch)


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_takes_one_gate_a_term_and_at_most_two_pulses_between(name):
    backend = opened(name)
    assert planned_gates(backend) == ONE_GATE_A_TERM
    program = backend.arrange(experiment("echo", 16), Arrangement(twirl=2))
    circuit = backend.translate(program.twirled(1).listing.at(2.3))
    assert longest_run_of_pulses(played_gates(circuit)) <= 2


@pytest.mark.parametrize("name", CHIPS)
def test_the_plan_counts_the_gates_that_a_chip_runs(name):
    plan = pied.plan(30, backend=opened(name))
    assert plan.two_qubit_gates == plan.native.num_nonlocal_gates() == CHIPS[name][1]


@pytest.mark.parametrize("name", [*TRAPS, *CHIPS])
def test_each_circuit_keeps_to_the_target_and_gives_the_right_probabilities(name):
    backend = opened(name)
    assert_runs_as_planned(backend, lambda native: assert_on_target(native, backend.native.target))


@pytest.mark.parametrize(("name", "entangler"), [("forte", "zz"), ("aria", "ms")])
def test_ionqs_client_takes_the_native_gates_with_angles_in_its_range(name, entangler):
    def validate(native):
        gates, _, _ = qiskit_circ_to_ionq_circ(native, "native")
        assert {gate["gate"] for gate in gates} <= {"gpi", "gpi2", entangler}
        assert all(0 < gate["angle"] <= 0.25 for gate in gates if gate["gate"] == entangler)

    backend = opened(name)
    assert (backend.is_paid_work, backend.imitated_limits.max_shots) == (True, 10_000)
    assert_runs_as_planned(backend, validate, experiment("swap", 2))
    assert_runs_as_planned(backend, validate)


def test_a_model_with_iswap_runs_with_its_noise():
    couplers = CouplingMap.from_line(5)
    chip = GenericBackendV2(5, ["iswap", "rz", "sx"], coupling_map=couplers, seed=1)
    for properties in chip.target["iswap"].values():
        properties.error = 0.05
    program = open_backend(chip).compile(experiment("echo", 4))
    (counts,) = program.sample(np.zeros(1), 1000, [1])
    assert program.native.count_ops()["iswap"] == 6
    assert 0.6 < counts[0] / 1000 < 0.9


def test_copies_use_all_of_56_ions():
    layout = pied.plan(30, backend=opened("cz and rzz"), dimension=(16, 32), copies=4).layout
    assert sorted(qubit for copy in layout for qubit in copy) == list(range(56))


def test_a_paid_trap_folds_its_own_gates(tmp_path):
    vendor = Vendor(CZGate(), RZZGate(A), RZGate(A), RGate(A, B))
    options = {"mitigation": "zne", "twirl": 1, "shots": 16_000, "seed": 1}
    assert pied.run(6, backend=vendor, confirm=True, out=tmp_path, **options).primes == [2, 3, 5]
    sent = {circuit.num_nonlocal_gates() for call in vendor.submissions for circuit in call}
    assert min(sent) == 8 < max(sent)


@pytest.mark.parametrize(("name", "gates"), [("forte", 8), ("iswap", 16)])
def test_a_run_that_began_on_a_translated_cz_keeps_its_circuit(name, gates):
    backend = opened(name)
    earlier = ObjectBackend(backend.native, {}, without=("rzz", "iswap", "gpi", "gpi2"))
    begun = earlier.compile(experiment("echo", 4))
    again = backend.recompile(begun.circuit, json.loads(json.dumps(begun.facts())))
    assert again.listing == begun.listing
    assert again.cost().two_qubit_gates == again.native.num_nonlocal_gates() == gates


def ibm_validates(circuit):
    validate_isa_circuits([circuit], fake("fake_fractional", True).native.target)
    validate_rzz_pubs([SamplerPub.coerce(circuit)])


def test_ibms_client_accepts_the_fractional_gates_twirled_and_folded():
    assert_runs_as_planned(fake("fake_fractional", True), ibm_validates)
    twirled = fake("fake_fractional", True).compile(experiment("echo", 4)).twirled(1)
    ibm_validates(twirled.backend.translate(twirled.listing.at(17.0)))


def test_ibms_client_accepts_every_exported_file_with_fractional_gates(tmp_path):
    options = {"backend": "qiskit:fake_fractional", "backend_options": {"fractional": True}}
    pied.export(6, out=tmp_path / "circuits", **options)
    circuits = [qasm3.load(path) for path in (tmp_path / "circuits").glob("*.qasm")]
    assert len(circuits) == 9
    for circuit in circuits:
        assert "rzz" in circuit.count_ops()
        ibm_validates(circuit)
    with pytest.raises(pied.InputError, match=r"^Twirling does not work with -o fractional=true; "):
        pied.export(6, out=tmp_path / "twirled", twirl=4, **options)


@pytest.mark.parametrize("gate", ["sx", "cx", "measure"])
def test_an_error_of_nan_counts_as_not_stated(gate):
    chip = GenericBackendV2(5, coupling_map=CouplingMap.from_line(5), seed=1)
    next(iter(chip.target[gate].values())).error = math.nan
    chip.target.qubit_properties[0].t1 = math.nan
    assert pied.plan(6, backend=chip).two_qubit_gates == 8


@pytest.mark.parametrize(("protocol", "dimension"), [("echo", 4), ("swap", 2)])
def test_a_broken_sx_is_refused_where_there_is_no_other_room(protocol, dimension):
    chip = FakeFractionalBackend()
    chip.target["sx"][2,].error = 1.0
    with pytest.raises(pied.InputError, match=r"no place|broken"):
        open_backend(chip).compile(experiment(protocol, dimension))
