"""What IBM's processors do with a job, without noise. It shares no code with the backend."""

import math
from collections import Counter
from concurrent.futures import Executor, Future
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import rustworkx
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel, QuantumProgramResultModel
from qiskit.circuit import ParameterExpression
from qiskit.quantum_info import Pauli
from qiskit_ibm_runtime.fake_provider.executor.broadcast_sample import broadcast_sample
from qiskit_ibm_runtime.quantum_program.converters import quantum_program_from_2_0

_AXES = {"rz": "Z", "rx": "X", "rzz": "ZZ"}
_IDLE = ("barrier", "delay")
# The control instructions of each operation, from IBM's guide to job limits.
_CONTROL = {"rz": 1, "delay": 1, "sx": 2, "x": 2, "rx": 2, "measure": 10}
_CONTROL |= dict.fromkeys(("cz", "ecr", "rzz"), 5)
_CONTROL_AT_START = 50
# In users' bills, a shot takes this much longer than its gates and the repetition delay.
_INITIALISATION_SECONDS = 9.5e-6
# Past this many gates in all, one twirl of each time point is simulated, and stands for the others.
_MOST_SIMULATED_GATES = 10**6

JOB_LIMITS = {
    "executions": 10**7,
    "control instructions": 26_800_000,
    "two-qubit gates": 5_000_000,
    "RZ gates": 30_000_000,
    "SX gates": 20_000_000,
}


class InvalidJobError(Exception):
    pass


class _InThisThread(Executor):
    """samplomatic gives each tiny step of a twirl to a pool of threads, which is much slower."""

    def __init__(self, max_workers):
        pass

    def submit(self, step, *args, **kwargs):
        future = Future()
        future.set_result(step(*args, **kwargs))
        return future


def read_program(params):
    return quantum_program_from_2_0(ParamsModel.model_validate(params))[0]


def executions(program):
    return program.shots * sum(item.size() for item in program.items)


def control_instructions(program):
    """Those of the busiest qubit. Each time and twirl counts, but not each shot."""
    by_qubit = Counter()
    for item in program.items:
        for qubit in item.circuit.qubits:
            by_qubit[item.circuit.find_bit(qubit).index] += _CONTROL_AT_START * item.size()
        for step, qubits in _steps(item.circuit):
            by_qubit.update(dict.fromkeys(qubits, _CONTROL.get(step.name, 0) * item.size()))
    return max(by_qubit.values())


def circuits(program):
    return sum(item.size() for item in program.items)


def gates(program, *names):
    """Each time and twirl counts, but not each shot."""
    counted = ((item.size(), item.circuit.count_ops()) for item in program.items)
    return sum(size * count.get(name, 0) for size, count in counted for name in names)


def job_size(program):
    """How much a job holds of each thing in `JOB_LIMITS`."""
    return {
        "executions": executions(program),
        "control instructions": control_instructions(program),
        "two-qubit gates": gates(program, "cz", "ecr", "rzz"),
        "RZ gates": gates(program, "rz"),
        "SX gates": gates(program, "sx"),
    }


def require_within_limits(program):
    for what, count in job_size(program).items():
        if count > JOB_LIMITS[what]:
            raise InvalidJobError(f"The job has too many {what}")


def execution_seconds(program, durations, rep_delay):
    """Each shot takes the delay, the initialisation and the circuit's longest path."""
    seconds = 0.0
    for item in program.items:
        clocks = Counter()
        for step, qubits in _steps(item.circuit):
            end = max(clocks[qubit] for qubit in qubits) + durations.get((step.name, *qubits), 0)
            for qubit in qubits:
                clocks[qubit] = end
        a_shot = rep_delay + _INITIALISATION_SECONDS + max(clocks.values())
        seconds += program.shots * item.size() * a_shot
    return seconds


def execute(params, configuration, rng, random=False):
    """The result of a job as JSON. A mock device gives `random` bits."""
    program = read_program(params)
    data = []
    for item in program.items:
        shape, repeats = item.shape, 1
        if hasattr(item, "samplex"):
            if item.size() * len(item.circuit) > _MOST_SIMULATED_GATES:
                shape, repeats = (1, *shape[1:]), shape[0]
            item.samplex.finalize()
            with patch("samplomatic.samplex.samplex.ThreadPoolExecutor", _InThisThread):
                arrays = broadcast_sample(item.samplex, item.samplex_arguments, shape, rng)
            values = arrays.pop("parameter_values")
        else:
            arrays, values = {}, item.circuit_arguments
        rows = values.reshape(math.prod(shape), item.circuit.num_parameters).astype(float)
        size = (len(rows), repeats * program.shots, item.circuit.num_clbits)
        bits = rng.integers(2, size=size, dtype=bool)
        for steps in () if random else _independent_parts(item.circuit, configuration):
            _sample(item.circuit, steps, rows, bits, rng)
        arrays = {name: np.repeat(array, repeats, axis=0) for name, array in arrays.items()}
        by_twirl = bits.reshape(len(rows), repeats, -1).swapaxes(0, 1)
        arrays[item.circuit.cregs[0].name] = by_twirl.reshape(*item.shape, program.shots, -1)
        tensors = {name: CompressedTensorModel.from_numpy(array) for name, array in arrays.items()}
        data.append({"results": tensors, "metadata": {}})
    return QuantumProgramResultModel(
        data=data,
        metadata={"chunk_timing": []},
        passthrough_data=params["quantum_program"]["passthrough_data"],
        semantic_role=params["quantum_program"]["semantic_role"],
    ).model_dump(mode="json")


def active_steps(circuit):
    """Each instruction that does something, with the numbers of its qubits."""
    return [(step, qubits) for step, qubits in _steps(circuit) if step.name not in _IDLE]


def _steps(circuit):
    number = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    return [(step, [number[qubit] for qubit in step.qubits]) for step in circuit]


def _independent_parts(circuit, configuration):
    """The steps of each set of qubits that gates connect, such as one copy."""
    steps = active_steps(circuit)
    places = {gate["name"]: gate["coupling_map"] for gate in configuration["gates"]}
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(circuit.num_qubits))
    for step, qubits in steps:
        if step.name != "measure" and qubits not in places.get(step.name, ()):
            raise InvalidJobError(f"The instruction {step.name} on {qubits} is not supported")
        graph.add_edge(qubits[0], qubits[-1], None)
    for part in rustworkx.connected_components(graph):
        if inside := [(step, qubits) for step, qubits in steps if qubits[0] in part]:
            yield inside


def _sample(circuit, steps, rows, bits, rng):
    """Fill in the `bits` that these steps measure, from a state vector for each row of values."""
    active = sorted({qubit for _, qubits in steps for qubit in qubits})
    columns = dict(zip(circuit.parameters, rows.T, strict=True))
    states = np.zeros((len(rows), *[2] * len(active)), dtype=np.complex64)
    states.reshape(len(rows), -1)[:, 0] = 1
    # One-qubit gates wait for the qubit's next larger step, which saves most passes over the state.
    waiting, read = dict.fromkeys(active, np.eye(2)), {}
    for step, qubits in steps:
        axes = [1 + active.index(qubit) for qubit in qubits]
        if step.name != "measure" and len(qubits) == 1:
            waiting[qubits[0]] = _matrices(step, columns) @ waiting[qubits[0]]
            continue
        matrices = waiting[qubits[0]]
        if step.name == "measure":
            read[circuit.find_bit(step.clbits[0]).index] = len(active) - axes[0]
        else:
            both = np.einsum("...ab,...cd->...acbd", waiting[qubits[1]], matrices)
            matrices = _matrices(step, columns) @ both.reshape(*both.shape[:-4], 4, 4)
        states = _apply(matrices.astype(np.complex64), states, axes[::-1])
        waiting |= dict.fromkeys(qubits, np.eye(2))
    shifts = np.array(list(read.values()), dtype=int)
    for row, state in zip(bits, states.reshape(len(rows), -1), strict=True):
        weights = np.abs(state).astype(float) ** 2
        counts = rng.multinomial(len(row), weights / weights.sum())
        outcomes = np.repeat(np.arange(len(state)), counts)
        row[:, list(read)] = rng.permutation(outcomes)[:, None] >> shifts & 1


def _matrices(step, columns):
    if step.name not in _AXES:
        return step.matrix
    angles = _values(step.params[0], columns).reshape(-1, 1, 1)
    if step.name == "rzz" and not np.all((angles >= 0) & (angles <= np.pi / 2 + 1e-10)):
        raise InvalidJobError("The instruction rzz is supported only for angles in [0, pi/2]")
    pauli = Pauli(_AXES[step.name]).to_matrix()
    return np.cos(angles / 2) * np.eye(len(pauli)) - 1j * np.sin(angles / 2) * pauli


def _values(angle, columns):
    if not isinstance(angle, ParameterExpression):
        return np.array(angle)
    if angle in columns:
        return columns[angle]
    names = list(angle.parameters)
    rows = zip(*(columns[name].tolist() for name in names), strict=True)
    return np.array([angle.bind_all(dict(zip(names, row, strict=True))) for row in rows])


def _apply(matrices, states, axes):
    """Axes that are not acted on are merged first, since NumPy is slow with many short ones."""
    edges = [0, *sorted(axes), states.ndim]
    between = [2 ** (after - before - 1) for before, after in pairwise(edges)]
    merged = states.reshape(len(states), between[0], *(n for m in between[1:] for n in (2, m)))
    places = [2 * edges.index(axis) for axis in axes]
    front = range(1, 1 + len(axes))
    moved = np.moveaxis(merged, places, front)
    product = matrices @ moved.reshape(len(states), 2 ** len(axes), -1)
    return np.moveaxis(product.reshape(moved.shape), front, places).reshape(states.shape)
