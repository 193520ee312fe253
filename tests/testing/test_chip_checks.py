"""The kit tells a good port to a chip from a bad one."""

import re
from dataclasses import replace

import cirq
import cirq_google
import numpy as np
import pennylane as qml
import pytest
import pytket
import qiskit

from pied_core.circuits import Angle, Cost, lower
from pied_core.devices import Instruction, Listing, as_pulses, simulate
from pied_core.plugins import InputError
from pied_core.testing.sdk_circuits import gates_in, physical_gates
from support.chips import Chip, RoutedChip, grid, ion_trap
from support.toy_backends import Sampler, Toy, failures, remote, vary, with_program
from support.toy_queues import BlindQueue, ChipVendor

pytest_plugins = ["pytester"]


def chip(base=RoutedChip, **members):
    def start(self, noise=0.0):
        base.__init__(self, grid(3, 4))

    return vary(base, __init__=start, **members)


def spoiling(change):
    """A port that rewrites the gates after the core has placed them."""

    def compile(self, circuit):
        program = RoutedChip.compile(self, circuit)
        listing = program.listings[0]
        program.listings = (replace(listing, instructions=change(listing)),)
        return program

    return chip(compile=compile)


def routed_by_cirq(self):
    """The cost of the lowered circuit when Cirq alone routes it and translates it for Willow."""
    pairs = [gate.qubits for gate in lower(self.circuit) if len(gate.qubits) == 2]
    gates = cirq.Circuit(cirq.CNOT(*map(cirq.LineQubit, pair)) for pair in pairs)
    willow = cirq_google.engine.create_device_from_processor_id("willow_pink")
    routed = list(cirq.RouteCQC(willow.metadata.nx_graph)(gates).all_operations())
    return Cost(self.circuit.width, sum(3 if op.gate == cirq.SWAP else 1 for op in routed), 1)


@pytest.mark.parametrize("base", [RoutedChip, Chip], ids=["with a router", "without"])
def test_a_sound_chip_passes(base):
    assert failures(chip(base)) == {}


def test_a_port_that_leaves_all_to_a_general_router_fails_on_its_gate_count():
    port = with_program(Toy, cost=routed_by_cirq)
    complaint = failures(port, only="test_gate_count")["test_gate_count"]
    assert "the best known is 48" in complaint
    assert "DeviceBackend" in complaint


def test_two_native_gates_for_each_cnot_are_no_fault():
    def cost(self):
        plain = Toy.Program.cost(self)
        return replace(plain, two_qubit_gates=2 * plain.two_qubit_gates)

    assert failures(with_program(Toy, cost=cost), only="test_gate_count") == {}


FAULTS = {
    "a foreign gate": (
        spoiling(lambda listing: (*listing.instructions, Instruction("z", listing.measured[:1]))),
        "not among the native gates",
    ),
    "a missing coupler": (
        spoiling(lambda listing: (*listing.instructions, Instruction("cz", (1, 24)))),
        "no working coupler",
    ),
    "an error smaller than the noise": (
        spoiling(
            lambda listing: (
                *listing.instructions,
                Instruction("rx", listing.measured[:1], (Angle(0.01),)),
            )
        ),
        "misses",
    ),
    "a compiler of its own": (
        chip(compile=lambda self, circuit: Toy().compile(circuit)),
        "Leave `compile` to DeviceBackend",
    ),
}


@pytest.mark.parametrize(("backend", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_on_a_chip_is_named(backend, words):
    found = failures(backend, only="test_native")
    assert words in found["test_native_gates_and_couplers echo 4x4"]


def test_a_router_that_forgets_where_it_moved_the_qubits_fails_however_noisy_the_chip():
    def route(self, listing, device, start):
        for routed in RoutedChip.route(self, listing, device, start):
            moves = [gate for gate in routed.instructions if gate.name == "swap"]
            yield Listing((*routed.instructions, *moves[::-1]), routed.measured)

    assert "by more than 1e-09" in str(failures(chip(route=route), "test_circuit", tolerance=1.0))


def test_a_router_that_ignores_the_couplers_fails_and_is_not_skipped():
    def route(self, listing, device, start):
        yield listing.moved(dict(enumerate(device.qubits)))

    complaint = failures(chip(route=route), "test_protocol")["test_protocol swap 2x2"]
    assert "its router must keep to" in complaint


def test_a_chip_with_a_router_may_be_too_small():
    small = vary(RoutedChip, __init__=lambda self, noise=0.0: Chip.__init__(self, grid(1, 5)))
    assert failures(small, "test_protocol") == {}


def port(device, change, **members):
    """A port whose SDK circuit is a list of dictionaries, with each gate changed."""

    def translate(self, listing):
        gates = (part for gate in listing.instructions for part in change(gate))
        return [{"gate": gate.name, "targets": list(gate.qubits)} for gate in gates]

    def start(self, noise=0.0):
        Chip.__init__(self, device)

    return vary(Chip, __init__=start, translate=translate, **members)


def expanding(name, *names):
    return lambda gate: [replace(gate, name=n) for n in names] if gate.name == name else [gate]


def pad(gate):
    return [Instruction("sx", gate.qubits[:1])] * 4 * gate.is_two_qubit


def twice_the_gates(self, cost):
    return replace(cost, two_qubit_gates=2 * cost.two_qubit_gates)


TRAP, LINE = ion_trap(12, one_qubit_gates=("rz", "r")), grid(1, 12)
POOR_PORTS = {
    "two CNOTs for a ZZ": (TRAP, expanding("rzz", "cx", "cx"), "counts 2 two-qubit .* makes 4"),
    "two iSWAPs for a CZ": (LINE, expanding("cz", "iswap", "iswap"), "two-qubit gates, but"),
    "unmerged pulses": (TRAP, expanding("r", "sx", "sx", "sx"), "one-qubit pulses, but"),
    "unmerged pulses on a chip": (LINE, expanding("rx", "sx", "sx", "sx"), "pulses, but"),
    "pulses around a ZZ": (LINE, lambda gate: [*as_pulses([gate], "zz"), *pad(gate)], "pulses,"),
    "tiny angles dropped": (
        TRAP,
        lambda gate: [gate] * (gate.name != "rzz" or abs(gate.values[0]) > 1e-6),
        "at t = 0: the plan counts",
    ),
}


@pytest.mark.parametrize(("device", "change", "words"), POOR_PORTS.values(), ids=POOR_PORTS)
def test_a_port_that_runs_other_gates_than_it_plans_fails(device, change, words):
    found = failures(port(device, change), "test_the_plan")
    assert re.search(words, found["test_the_plan_counts_what_runs"])


def test_a_port_that_admits_to_more_gates_than_its_description_needs_fails():
    wasteful = port(TRAP, expanding("rzz", "cx", "cx"), cost_as_run=twice_the_gates)
    assert failures(wasteful, "test_the_plan") == {}
    assert "64 two-qubit gates" in failures(wasteful, "test_gate_count")["test_gate_count"]


@pytest.mark.parametrize(
    "sound",
    [
        port(TRAP, lambda gate: [gate]),
        port(LINE, expanding("cz", "sqrt_iswap", "sqrt_iswap")),
        port(LINE, expanding("cz", "iswap", "iswap"), cost_as_run=twice_the_gates),
        port(LINE, lambda gate: as_pulses([gate], "xx")),
        port(LINE, lambda gate: as_pulses([gate], "zz")),
    ],
    ids=["a trap", "a gate that PIED lacks", "a corrected count", "a CZ from XX", "a CZ from ZZ"],
)
def test_a_port_that_keeps_to_the_manual_of_any_release_passes(sound):
    assert failures(sound, "test_the_plan") == failures(sound, "test_gate_count") == {}


def test_a_port_that_cancels_folds_or_mistakes_the_gates_of_a_twirl_fails():
    def translate(self, listing):
        pairs = dict.fromkeys(gate.qubits for gate in listing.instructions if gate.is_two_qubit)
        return [{"gate": "rzz", "targets": pair} for pair in pairs]

    cancelling = vary(port(TRAP, None), translate=translate)
    assert "folded" in str(failures(cancelling, "test_the_plan"))

    def execute(self, listings, shots, seeds):
        """It leaves out every pulse by π, of which twirls are made."""
        for listing, seed in zip(listings, seeds, strict=True):
            kept = [g for g in listing.instructions if g.name != "r" or g.values[0] < 3]
            (row,) = simulate(kept, listing.measured, np.zeros(1))
            counts = np.random.default_rng(seed).multinomial(shots, row.clip(0) / row.clip(0).sum())
            yield {f"{outcome:03b}": count for outcome, count in enumerate(counts)}

    assert "misses" in str(failures(port(TRAP, None, execute=execute), "test_twirling"))


def test_the_circuits_of_common_sdks_are_read():
    text = """OPENQASM 2.0; include "qelib1.inc"; gate zz(a) p, q { cx p, q; } qreg q[2]; creg c[1];
        h q[0]; rz(0.5) q[1]; cx q[0], q[1]; barrier q[0], q[1]; measure q[0] -> c[0];"""
    a, b = cirq.LineQubit.range(2)
    circuits = [
        text,
        qiskit.QuantumCircuit.from_qasm_str(text),
        pytket.Circuit(2, 1).H(0).Rz(0.5, 1).CX(0, 1).Measure(0, 0),
        cirq.Circuit(cirq.H(a), cirq.Z(b) ** 0.3, cirq.CNOT(a, b), cirq.measure(a, b)),
        qml.tape.QuantumScript([qml.H(0), qml.RZ(0.5, 1), qml.CNOT([0, 1])]),
        {"circuit": [{"gate": "h", "target": 0}, {"gate": "cnot", "control": 0, "target": 1}]},
    ]
    for circuit in circuits:
        assert physical_gates(gates_in(circuit)) in [(["cx"], 1), (["cnot"], 1)], circuit
    assert gates_in(object()) is gates_in([("h", 0)]) is None


def on_a_queue(service):
    return vary(ChipVendor, __init__=lambda self, noise=0.0: ChipVendor.__init__(self, service))


def test_a_queue_that_mixes_up_the_bits_of_copies_fails():
    def counts(self, job_id):
        return [table[..., ::-1] for table in BlindQueue.counts(self, job_id)]

    sound = BlindQueue(max_circuits=1)
    assert failures(on_a_queue(sound), "test_copies") == {}
    assert [job.sweeps[0].program.copies for job in sound.jobs] == [2, 2]
    assert "misses" in str(failures(on_a_queue(vary(BlindQueue, counts=counts)()), "test_copies"))


def test_the_authors_own_validation_sees_the_translated_circuits():
    def check_native(self, native):
        assert native.two_qubit_gates < 20, "too long"

    assert "too long" in str(failures(chip(), only="test_native", check_native=check_native))


def test_a_fault_that_only_a_real_circuit_meets_is_found():
    def misread(self, circuit):
        return circuit if circuit.width < 6 else replace(circuit, operations=circuit.operations[1:])

    found = failures(vary(Toy, misread=misread))
    assert {name.split()[1] for name in found} == {"echo", "swap", "bell"}


def test_a_device_too_small_for_the_real_circuits_still_passes():
    def misread(self, circuit):
        if circuit.width > 5:
            raise InputError("This device has five qubits.")
        return circuit

    assert failures(remote(base=vary(Sampler, misread=misread))) == {}


def test_a_simulator_that_cannot_be_seeded_can_say_so():
    fresh = np.random.default_rng(5)

    def sample(self, times, shots, seeds):
        return self.native.sample(times, shots, fresh.integers(2**63, size=len(times)))

    unseeded = with_program(Sampler, sample=sample)
    assert "seedable = False" in failures(unseeded, only="test_seeds")["test_seeds_repeat"]
    assert failures(vary(unseeded, seedable=False)) == {}
    assert failures(unseeded, seeded=False) == {}


def test_a_paid_backend_with_no_queue_spends_under_100000_shots():
    spent = []

    def execute(self, listings, shots, seeds):
        spent.append(shots * len(listings))
        return [{"0" * len(listing.measured): shots} for listing in listings]

    failures(chip(execute=execute, abilities=frozenset({"paid", "folding"})))
    assert 70_000 < sum(spent) < 100_000


def test_pytest_prints_the_gate_count_beside_the_best_known(pytester):
    pytester.makepyfile(
        """
        from pied_core.testing import BackendTests

        class TestNumpy(BackendTests):
            backend = "numpy"
        """
    )
    ending = pytester.runpytest_inprocess("-k", "gate_count")
    ending.stdout.fnmatch_lines(["numpy takes 64 two-qubit gates *; the best known is 48."])


def test_a_wrong_sign_of_a_pulse_is_blamed_on_the_native_gates():
    def mirrored(gate):
        return replace(gate, angles=(gate.angles[0], -gate.angles[1])) if gate.name == "r" else gate

    def noisy_steps(self, listing):
        return map(mirrored, listing.instructions)

    trap = ion_trap(12, one_qubit_gates=("r",))
    spoilt = vary(port(trap, lambda gate: [gate]), noisy_steps=noisy_steps)
    complaints = failures(spoilt, "test_circuit").values()
    assert complaints
    assert all(re.search(r"to the gates r, .*Check the sign", text) for text in complaints)
