"""A sampler whose Cirq device has ZZ, XX or iSWAP gates gets the core's compiler."""

from itertools import combinations, pairwise

import cirq
import networkx
import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import open_backend
from support.chips import experiment
from support.gate_sets import ONE_GATE_A_TERM, circuits_to_run, planned_gates

QUBITS = cirq.LineQubit.range(14)
ALL_PAIRS, LINE = list(combinations(QUBITS, 2)), list(pairwise(QUBITS))


class Machine(cirq.Device, cirq.Sampler):
    """A vendor's sampler that is its own device, and takes only its gates on its couplers."""

    def __init__(self, pairs, *gates):
        self.device, self._gates = self, cirq.Gateset(*gates, cirq.MeasurementGate)
        self._metadata = cirq.DeviceMetadata(QUBITS, networkx.Graph(pairs))

    @property
    def metadata(self):
        return self._metadata

    def validate_operation(self, operation):
        is_pair = len(operation.qubits) == 2 and not cirq.is_measurement(operation)
        if operation not in self._gates or (
            is_pair and not self.metadata.nx_graph.has_edge(*operation.qubits)
        ):
            raise ValueError(f"{operation} is not native")

    def run_sweep(self, program, params, repetitions=1):
        self.validate_circuit(program)
        return cirq.Simulator(seed=1).run_sweep(program, params, repetitions)


TRAPS = {
    "xx": Machine(ALL_PAIRS, cirq.XXPowGate, cirq.PhasedXPowGate, cirq.ZPowGate),
    "zz with no z": Machine(ALL_PAIRS, cirq.ZZPowGate, cirq.PhasedXPowGate),
    "cz and zz": Machine(ALL_PAIRS, cirq.CZ, cirq.ZZPowGate, cirq.PhasedXZGate, cirq.ZPowGate),
}
CHIPS = {
    "iswap": (Machine(LINE, cirq.ISWAP, cirq.XPowGate, cirq.ZPowGate), 28),
    "root of iswap": (Machine(LINE, cirq.SQRT_ISWAP, cirq.PhasedXZGate, cirq.ZPowGate), 96),
}


def sizes_of(circuit):
    played = (op for op in circuit.all_operations() if not cirq.is_measurement(op))
    return [len(op.qubits) for op in played if not isinstance(op.gate, cirq.ZPowGate)]


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_takes_one_gate_a_term(name):
    assert planned_gates(TRAPS[name]) == ONE_GATE_A_TERM


@pytest.mark.parametrize(("backend", "gates"), [*CHIPS.values(), ("cirq:rainbow", 96)])
def test_the_plan_counts_the_gates_that_a_chip_runs(backend, gates):
    plan = pied.plan(30, backend=backend)
    assert plan.two_qubit_gates == sizes_of(plan.native).count(2) == gates


@pytest.mark.parametrize("name", [*TRAPS, *CHIPS])
def test_each_circuit_is_native_and_gives_the_right_probabilities_in_cirq(name):
    machine = TRAPS.get(name) or CHIPS[name][0]
    for circuit, cost, expected in circuits_to_run(open_backend(machine)):
        machine.validate_circuit(circuit)
        assert sizes_of(circuit).count(2) == cost.two_qubit_gates
        assert sizes_of(circuit).count(1) <= cost.pulses
        (reading,) = circuit[-1]
        order = [*reading.qubits, *circuit.all_qubits() - {*reading.qubits}]
        state = circuit[:-1].final_state_vector(qubit_order=order, dtype=np.complex128)
        assert (np.abs(state) ** 2).reshape(4, -1).sum(axis=1) == pytest.approx(expected, abs=1e-6)


def test_a_run_that_began_with_no_chip_keeps_its_plain_gates():
    again = open_backend(TRAPS["xx"]).recompile(experiment("echo", 4), {})
    assert cirq.CNOT in {operation.gate for operation in again.native.all_operations()}


def test_a_run_whose_stored_plan_counted_each_cz_once_goes_on(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.delattr("pied_backends.cirq_backend.backend.ChipBackend.cost_as_run")
        begun = pied.run(6, backend="cirq:rainbow", shots=100, seed=1, out=tmp_path)
    assert pied.resume(tmp_path, batches=2).total_shots == 2 * begun.total_shots
