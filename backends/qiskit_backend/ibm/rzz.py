"""Rewrite fractional RZZ gates so that their angles lie in [0, π/2], the range that IBM accepts.

The client's `convert_to_rzz_valid_pub` is not used. Rounding makes it return the wrong gate at
some odd multiples of π/2, which occur in PIED's sweeps; it can leave an angle out of range; and the
gates that it adds depend on the times, so one circuit's noise would differ from job to job.
"""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression
from qiskit_ibm_runtime.transpiler.passes import FoldRzzAngle

from pied_core.plugins import Floats

# IBM's twirling stores angles in single precision, where π/2 would round up and out of range.
_LARGEST_ANGLE = np.pi / 2 - 1e-7


def with_valid_rzz(
    circuit: QuantumCircuit, times: Floats, *, twirled: bool = False
) -> tuple[QuantumCircuit, Floats]:
    """Return an equivalent circuit whose RZZ angles are in range at every time point.

    Args:
        circuit: A circuit whose only parameter is the time.
        times: The time points.
        twirled: Whether IBM's client will twirl the circuit.

    Returns:
        The new circuit, and the values of its parameters, with a row for each time point.
    """
    (time,) = circuit.parameters
    values = {time: times}
    parts: dict[ParameterExpression, list[Parameter]] = {}
    valid = circuit.copy_empty_like()
    for step in FoldRzzAngle()(circuit):  # This pass brings the constant angles into range.
        if step.name != "rzz" or not (twirled or step.is_parameterized()):
            valid.append(step)
            continue
        (angle,) = step.params
        if not step.is_parameterized():
            # IBM's twirler treats a fixed RZZ(π/2) as a Clifford gate, and then fails if another
            # RZZ is in the same layer. As parameters, all the angles are twirled alike.
            fixed = Parameter(f"fixed_{len(values)}")
            values[fixed] = np.full(len(times), min(angle, _LARGEST_ANGLE))
            valid.rzz(fixed, *step.qubits)
            continue
        if angle not in parts:
            parts[angle] = [Parameter(f"{name}_{len(parts)}") for name in ("rz", "rx", "rzz")]
            angles = np.array([angle.bind_all({time: t}) for t in times.tolist()])
            values.update(zip(parts[angle], _split(angles), strict=True))
        rz, rx, rzz = parts[angle]
        valid.rz(rz, step.qubits)
        valid.rx(rx, step.qubits[0])
        valid.rzz(rzz, *step.qubits)
        valid.rx(rx, step.qubits[0])
    return valid, np.column_stack([values[parameter] for parameter in valid.parameters])


def _split(angles: Floats) -> tuple[Floats, Floats, Floats]:
    """Split RZZ angles into the angles of an RZ, an RX and an RZZ within [0, π/2].

    RZZ(π) equals RZ(π) on both qubits, which removes multiples of π. RX(π) on one qubit, before
    and after the gate, changes the sign of a negative remainder.
    """
    half_turns = np.rint(angles / np.pi)
    rest = angles - np.pi * half_turns
    reversal = np.where(rest < 0, np.pi, 0.0)
    return np.pi * (half_turns % 2), reversal, np.minimum(np.abs(rest), _LARGEST_ANGLE)
