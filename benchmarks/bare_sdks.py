"""What one would write with each SDK alone."""

from collections.abc import Callable
from itertools import product
from typing import Any

import cirq
import numpy as np
import qsimcirq
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from pied_core.plugins import Floats


def one_point_the_papers_way(dimension: int, t: float, omega: float = 0.1) -> float:
    """Build a SWAP-test circuit for this time, compile it, and run it on Aer for 100000 shots."""
    q, shots = dimension.bit_length() - 1, 100_000
    circuit = QuantumCircuit(4 * q + 1, 1)
    circuit.h(range(4 * q + 1))
    for copy in (0, 2 * q):
        for j in range(2 * q):
            circuit.rz(-omega * t * (dimension + 1) * 2.0 ** (j % q - 1), copy + j)
        for j, k in product(range(q), repeat=2):
            circuit.cx(copy + j, copy + q + k)
            circuit.rz(omega * t * 2.0 ** (j + k - 1), copy + q + k)
            circuit.cx(copy + j, copy + q + k)
    for j in range(q):
        circuit.cswap(4 * q, j, 2 * q + j)
    circuit.h(4 * q)
    circuit.measure(4 * q, 0)
    simulator = AerSimulator()
    counts = simulator.run(transpile(circuit, simulator), shots=shots).result().get_counts()
    return float(2 * counts.get("0", 0) / shots - 1)


def _aer(native: Any, times: Floats) -> object:
    measured = [step.qubits[0] for step in native.data if step.clbits]
    circuit = native.remove_final_measurements(inplace=False)
    circuit.save_probabilities(measured)
    binds = [{circuit.parameters[0]: times.tolist()}]
    return AerSimulator().run(circuit, parameter_binds=binds, shots=1).result()


def _cirq_sweep(simulator: Any, native: Any, times: Floats) -> object:
    outcomes = 2 ** len(native[-1].qubits)
    return [
        (np.abs(result.final_state_vector) ** 2).reshape(outcomes, -1).sum(axis=1)
        for result in simulator.simulate_sweep_iter(native[:-1], cirq.Points("t", times.tolist()))
    ]


# Each takes the SDK's own echo circuit and the times, and finds the outcome probabilities.
SWEEPS: dict[str, Callable[[Any, Floats], object]] = {
    "qiskit:aer": _aer,
    "cirq:simulator": lambda native, times: _cirq_sweep(
        cirq.Simulator(dtype=np.complex128, split_untangled_states=False), native, times
    ),
    "cirq:qsim": lambda native, times: _cirq_sweep(qsimcirq.QSimSimulator({"f": 3}), native, times),
    "pennylane:lightning.qubit": lambda native, times: native(times),
}
