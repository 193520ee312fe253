"""Fake IBM devices for tests, each opened once, and Qiskit's own ideal simulation."""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from pied_core.plugins import open_backend
from support.chips import experiment
from support.gate_sets import circuits_to_run


def fake(device, fractional=False):
    return _opened(device, fractional)


def compiled(device, protocol, dimension, state="uniform", fractional=False):
    return _compiled(fake(device, fractional), experiment(protocol, dimension, state))


@cache
def _opened(device, fractional):
    return open_backend("qiskit", device, options={"fractional": fractional})


@cache
def _compiled(backend, circuit):
    return backend.compile(circuit)


def steps_of(native):
    """Each instruction with the numbers of its qubits."""
    return [(step, tuple(native.find_bit(q).index for q in step.qubits)) for step in native.data]


def unitary_part(native, t):
    """The gates at time t on the active qubits alone, and the measured qubit of each bit."""
    steps = steps_of(native.assign_parameters([t] * native.num_parameters))
    active = sorted({qubit for _, qubits in steps for qubit in qubits})
    gates, measured = QuantumCircuit(len(active)), {}
    for step, qubits in steps:
        places = [active.index(qubit) for qubit in qubits]
        assert not set(places) & set(measured.values()), "a gate follows a measurement"
        if step.name == "measure":
            measured[native.find_bit(step.clbits[0]).index] = places[0]
        else:
            gates.append(step.operation, places)
    return gates, [measured[bit] for bit in range(native.num_clbits)]


def ideal_probabilities(native, times):
    """By the integer value of the classical register."""
    parts = [unitary_part(native, t) for t in times]
    return np.array([Statevector(gates).probabilities(measured) for gates, measured in parts])


def assert_runs_as_planned(backend, validate, circuit=None):
    """Plain, folded and twirled circuits are valid, counted, and right in Qiskit's simulator."""
    for native, cost, expected in circuits_to_run(backend, circuit):
        validate(native)
        sizes = [len(qubits) for qubits in played_gates(native)]
        assert sizes.count(2) == cost.two_qubit_gates
        assert sizes.count(1) <= cost.pulses
        assert np.abs(ideal_probabilities(native, [0])[0] - expected).max() < 1e-6


def played_gates(native):
    """The qubits of each gate that takes a pulse."""
    return [qubits for step, qubits in steps_of(native) if step.name not in ("rz", "measure")]
