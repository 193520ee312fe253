"""What IBM's processors do with a job, without noise. It shares no code with the backend."""

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel, QuantumProgramResultModel
from qiskit.circuit import ParameterExpression
from qiskit.quantum_info import Pauli
from qiskit_ibm_runtime.fake_provider.executor.broadcast_sample import broadcast_sample
from qiskit_ibm_runtime.quantum_program.converters import quantum_program_from_2_0

_AXES = {"rz": "Z", "rx": "X", "rzz": "ZZ"}
_IDLE = ("barrier", "delay")


class InvalidJobError(Exception):
    pass


def read_program(params):
    return quantum_program_from_2_0(ParamsModel.model_validate(params))[0]


def executions(program):
    return program.shots * sum(item.size() for item in program.items)


def execute(params, configuration, rng):
    """The result of a job as JSON."""
    program = read_program(params)
    if executions(program) > 10**7:
        raise InvalidJobError("The job has too many executions")
    data = []
    for item in program.items:
        if hasattr(item, "samplex"):
            item.samplex.finalize()
            arrays = broadcast_sample(item.samplex, item.samplex_arguments, item.shape, rng)
            values = arrays.pop("parameter_values")
        else:
            arrays, values = {}, item.circuit_arguments
        rows = values.reshape(item.size(), item.circuit.num_parameters).astype(float)
        bits = _sample(item.circuit, rows, program.shots, configuration, rng)
        arrays[item.circuit.cregs[0].name] = bits.reshape(*item.shape, program.shots, -1)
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
    return [
        (step, [circuit.find_bit(qubit).index for qubit in step.qubits])
        for step in circuit
        if step.name not in _IDLE
    ]


def _sample(circuit, rows, shots, configuration, rng):
    """One state vector of the active qubits for each row of parameter values."""
    steps = active_steps(circuit)
    active = sorted({qubit for _, qubits in steps for qubit in qubits})
    places = {gate["name"]: gate["coupling_map"] for gate in configuration["gates"]}
    columns = dict(zip(circuit.parameters, rows.T, strict=True))
    states = np.zeros((len(rows), *[2] * len(active)), dtype=complex)
    states.reshape(len(rows), -1)[:, 0] = 1
    read = {}
    for step, qubits in steps:
        axes = [1 + active.index(qubit) for qubit in qubits]
        if step.name == "measure":
            read[circuit.find_bit(step.clbits[0]).index] = len(active) - axes[0]
        elif qubits not in places.get(step.name, ()):
            raise InvalidJobError(f"The instruction {step.name} on {qubits} is not supported")
        else:
            states = _apply(_matrices(step, columns), states, axes[::-1])
    weights = np.abs(states.reshape(len(rows), -1)) ** 2
    shifts = np.array([read[bit] for bit in range(circuit.num_clbits)])
    return np.array([rng.choice(len(row), (shots, 1), p=row) >> shifts & 1 == 1 for row in weights])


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
    front = range(1, 1 + len(axes))
    moved = np.moveaxis(states, axes, front)
    product = matrices @ moved.reshape(len(states), 2 ** len(axes), -1)
    return np.moveaxis(product.reshape(moved.shape), front, axes)
