"""The user's own BackendV2, in `plan`, `run`, `resume` and `compare`."""

import json
import sys

import numpy as np
import pytest
from qiskit.circuit.library import UGate, iSwapGate
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2, FakeManilaV2

import pied_core as pied
from pied_core.circuits import PROTOCOLS, Folding
from pied_core.plugins import open_backend
from support.brute_force import brute_purity
from support.chips import STATES, experiment
from support.qiskit_devices import ideal_probabilities, steps_of
from support.qiskit_vendor import A, B, C, Vendor, assert_on_target

TIMES = np.array([2.3, 17.0])
PRIMES = [2, 3, 5]
SMALL = {"shots": 4000, "seed": 1}


def ecr_grid(rows=4, columns=4, *, bidirectional=True, **traits):
    couplers = CouplingMap.from_grid(rows, columns, bidirectional=bidirectional)
    gates = ["ecr", "id", "rz", "sx", "x"]
    return GenericBackendV2(rows * columns, gates, coupling_map=couplers, seed=1, **traits)


def with_no_durations():
    backend = ecr_grid()
    for name in backend.target.operation_names:
        for properties in filter(None, backend.target[name].values()):
            properties.duration = None
    return backend


DEVICES = {
    "ecr grid": ecr_grid,
    "one-way couplers": lambda: ecr_grid(bidirectional=False),
    "no errors": lambda: ecr_grid(noise_info=False),
    "no durations": with_no_durations,
    "all to all": lambda: GenericBackendV2(11, seed=1),
    "aer": AerSimulator,
    "basic": BasicSimulator,
    "ion trap": Vendor,
}


@pytest.mark.parametrize("device", DEVICES)
def test_the_primes_to_30_take_48_of_the_targets_gates_which_give_the_purity(device):
    backend = DEVICES[device]()
    plan = pied.plan(30, backend=backend, shots=100)
    used = [qubits for _, qubits in steps_of(plan.native)]
    assert plan.two_qubit_gates == sum(len(qubits) == 2 for qubits in used) <= 48
    assert json.loads(plan.to_json())["layout"] == [sorted({q for qubits in used for q in qubits})]
    assert_on_target(plan.native, backend.target)
    purity = ideal_probabilities(plan.native, TIMES)[:, 0]
    assert purity == pytest.approx(brute_purity(STATES["uniform"](16), TIMES), abs=1e-9)


@pytest.mark.parametrize("name", PROTOCOLS)
@pytest.mark.parametrize("device", ["one-way couplers", "iswap"])
def test_routed_and_folded_circuits_keep_to_the_target(device, name):
    line = list(CouplingMap.from_line(12).get_edges())
    native = Vendor(UGate(A, B, C), iSwapGate(), couplers=line)
    native = native if device == "iswap" else DEVICES[device]()
    backend, circuit = open_backend(native), experiment(name, 2, "custom", 4)
    expected = open_backend("numpy").compile(circuit).probabilities(TIMES)
    plain = backend.compile(circuit)
    folded = backend.fold(plain, Folding(3))
    assert folded.native.num_nonlocal_gates() == 3 * plain.native.num_nonlocal_gates()
    assert_on_target(folded.native, native.target)
    assert ideal_probabilities(folded.native, TIMES) == pytest.approx(expected, abs=1e-9)


def test_a_simulator_runs_unasked_and_resumes_with_the_object(tmp_path):
    backend = ecr_grid(2, 3)
    first = pied.run(6, backend=backend, out=tmp_path, **SMALL)
    assert first.primes == PRIMES
    with pytest.raises(pied.InputError, match="pass it again"):
        pied.resume(tmp_path, batches=2)
    resumed = pied.resume(tmp_path, backend=ecr_grid(2, 3), batches=2)
    assert resumed.purity.raw == pied.run(6, backend=backend, batches=2, **SMALL).purity.raw
    assert resumed.layout == first.layout


@pytest.mark.parametrize("gate", ["cx", "cz", "ecr"])
def test_the_users_noise_model_acts_on_every_two_qubit_gate(gate):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.05, 2), gate)
    circuit = experiment("echo", 4)
    program = open_backend(AerSimulator(noise_model=noise)).compile(circuit)
    (counts,) = program.sample(np.zeros(1), 4000, [1])
    assert program.native.count_ops()[gate] == 8
    # With no noise every shot reads 0. It surely does if none of the eight gates fails.
    assert 0.95**8 < counts[0] / 4000 < 0.9


def test_the_users_readout_errors_fall_on_the_qubits_that_they_name():
    noise = NoiseModel()
    backend = open_backend(AerSimulator(noise_model=noise))
    first, _ = backend.compile(experiment("echo", 4)).listing.measured
    noise.add_readout_error(ReadoutError([[0, 1], [0, 1]]), [first])
    program = open_backend(AerSimulator(noise_model=noise)).compile(experiment("echo", 4))
    assert program.sample(np.zeros(1), 50, [1]).tolist() == [[0, 0, 50, 0]]


def test_an_ibm_fake_is_the_same_by_name_as_an_object_and_inside_aer():
    named = pied.run(6, backend="qiskit", device="fake_manila", **SMALL)
    assert pied.run(6, backend=FakeManilaV2(), **SMALL).purity.raw == named.purity.raw
    in_aer = pied.run(6, backend=AerSimulator.from_backend(FakeManilaV2()), **SMALL)
    assert in_aer.layout == named.layout
    assert in_aer.purity.raw == pytest.approx(named.purity.raw, abs=0.05)
    assert in_aer.purity.raw[0] < 0.95


def test_objects_are_compared_with_named_backends():
    table = pied.compare(6, backends=["numpy", AerSimulator(), ecr_grid(2, 3)], **SMALL)
    assert [score.reach for score in table.backends] == [6] * 3
    assert table.backends[1].max_difference < 0.05


def test_only_the_named_qubits_are_used():
    allowed = [11, 12, 13, 14, 15]
    result = pied.run(6, backend=FakeGuadalupeV2(), qubits=[8, *allowed], **SMALL)
    assert set(result.layout[0]) <= {8, *allowed}
    with pytest.raises(pied.InputError, match=r"no place for 5 qubits .* the chosen qubits"):
        pied.plan(6, backend=ecr_grid(), qubits=[0, 1, 2, 14, 15])


def test_an_unknown_device_is_asked_about_first(tmp_path):
    class Relay(AerSimulator):
        def run(self, *circuits, **options):
            raise AssertionError("sent unasked")

    for backend in (Vendor(), Relay()):
        with pytest.raises(pied.InputError, match="Nothing was submitted"):
            pied.run(6, backend=backend, out=tmp_path / "run", **SMALL)
        with pytest.raises(pied.InputError, match=r"Nothing was submitted|paid"):
            pied.compare(6, backends=["numpy", backend], **SMALL)


def test_a_vendors_limits_are_kept_and_a_failed_call_is_not_repeated_unasked(tmp_path):
    vendor, options = Vendor(fails_at=3), SMALL | {"twirl": 0}
    with pytest.raises(pied.RunError, match="reset"):
        pied.run(6, backend=vendor, out=tmp_path, confirm=True, **options)
    with pytest.raises(pied.InputError, match="may have been run and paid for"):
        pied.resume(tmp_path, backend=vendor)
    assert len(vendor.submissions) == 3
    assert pied.resume(tmp_path, backend=vendor, confirm=True).primes == PRIMES
    assert len(vendor.submissions) == pied.plan(6, backend=vendor, **options).jobs + 1


def test_an_object_needs_no_client_of_ibms(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("qiskit_ibm_runtime")]:
        monkeypatch.setitem(sys.modules, name, None)
    assert pied.run(6, backend=ecr_grid(3, 3), protocol="bell", **SMALL).primes == PRIMES
