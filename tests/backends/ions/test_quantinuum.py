"""A port to Quantinuum's H2, on its offline emulator. `make test-ions` runs these."""

from itertools import combinations
from math import pi

import numpy as np
import pytest

import pied_core as pied
from pied_core.devices import Device, DeviceBackend
from pied_core.plugins import JobLimits
from pied_core.testing import BackendTests
from support.gate_sets import ONE_GATE_A_TERM, circuits_to_run, planned_gates
from support.loopback_guard import refuse_other_addresses

quantinuum = pytest.importorskip(
    "pytket.extensions.quantinuum", reason="it is installed by `make test-ions`"
)

from pytket import Bit, Circuit, OpType  # noqa: E402

GATES = {"rz": OpType.Rz, "r": OpType.PhasedX, "rzz": OpType.ZZPhase}


class H2(DeviceBackend):
    name = "h2"
    seedable = False

    def __init__(self):
        super().__init__()
        offline = quantinuum.QuantinuumAPIOffline()
        self.emulator = quantinuum.QuantinuumBackend("H2-1LE", api_handler=offline)
        self.imitated_limits = JobLimits(max_shots=self.emulator.backend_info.misc["max_n_shots"])

    def description(self):
        pairs = combinations(range(self.emulator.backend_info.n_nodes), 2)
        return Device.of("H2", pairs, two_qubit_gate="rzz", one_qubit_gates=("rz", "r"))

    def translate(self, listing):
        # The machine chooses its own ions, so the qubits are numbered from 0.
        listing = listing.moved({qubit: wire for wire, qubit in enumerate(listing.qubits)})
        circuit = Circuit(len(listing.qubits), len(listing.measured))
        for gate in listing.instructions:
            circuit.add_gate(GATES[gate.name], [value / pi for value in gate.values], gate.qubits)
        for bit, qubit in enumerate(listing.measured):
            circuit.Measure(qubit, bit)
        return circuit

    def execute(self, listings, shots, seeds):
        for listing in listings:
            result = self.emulator.run_circuit(self.translate(listing), n_shots=shots)
            yield {"".join(map(str, bits)): seen for bits, seen in result.get_counts().items()}


@pytest.fixture(autouse=True)
def _stay_offline(monkeypatch):
    refuse_other_addresses(monkeypatch)


class TestTheEmulator(BackendTests):
    backend = H2()
    tolerance = 0.0
    shots = 100

    def check_native(self, native):
        assert self.backend.emulator.valid_circuit(native)


def test_each_zz_term_takes_one_gate_and_copies_fill_the_56_ions():
    assert planned_gates(H2()) == ONE_GATE_A_TERM
    assert len(pied.plan(30, backend=H2(), dimension=(16, 32), copies=4).layout) == 4


def test_each_circuit_is_valid_and_gives_the_right_probabilities_in_pytket():
    backend = H2()
    for circuit, cost, expected in circuits_to_run(backend):
        assert backend.emulator.valid_circuit(circuit)
        assert circuit.n_2qb_gates() == cost.two_qubit_gates
        gates = Circuit(circuit.n_qubits)
        for command in circuit:
            if command.op.is_gate() and command.op.type != OpType.Measure:
                gates.add_gate(command.op, command.qubits)
        weights = np.abs(gates.get_statevector().reshape([2] * circuit.n_qubits)) ** 2
        read = {bit: qubit.index[0] for qubit, bit in circuit.qubit_to_bit_map.items()}
        found = (
            np.moveaxis(weights, [read[Bit(0)], read[Bit(1)]], [0, 1]).reshape(4, -1).sum(axis=1)
        )
        assert found == pytest.approx(expected, abs=1e-6)
