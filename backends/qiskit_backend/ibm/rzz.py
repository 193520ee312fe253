"""Bringing the angles of fractional RZZ gates into [0, π/2], the range that IBM takes.

The client's `convert_to_rzz_valid_pub` is not used. Rounding makes it return the wrong gate at
some odd multiples of π/2, which PIED's time grids hit; it can leave an angle out of range; and the
gates that it adds depend on the times, so two sweeps of one program would differ in their noise.
"""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression
from qiskit_ibm_runtime.transpiler.passes import FoldRzzAngle

from pied_core.plugins import Floats

# Twirling passes angles on in single precision, in which π/2 itself would round up.
_LARGEST_ANGLE = np.pi / 2 - 1e-7


def with_valid_rzz(
    circuit: QuantumCircuit, times: Floats, *, twirled: bool = False
) -> tuple[QuantumCircuit, Floats]:
    """An equal circuit, and for each time a row with the values of its parameters."""
    (time,) = circuit.parameters
    values = {time: times}
    parts: dict[ParameterExpression, list[Parameter]] = {}
    valid = circuit.copy_empty_like()
    for step in FoldRzzAngle()(circuit):  # That pass sees to the fixed angles.
        if step.name != "rzz" or not (twirled or step.is_parameterized()):
            valid.append(step)
            continue
        (angle,) = step.params
        if not step.is_parameterized():
            # IBM's twirler takes a fixed RZZ(π/2) for a Clifford gate, and then fails if another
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
    """RZZ(π) is RZ(π) on both qubits, and RX(π) on one, before and after, reverses the rest."""
    half_turns = np.rint(angles / np.pi)
    rest = angles - np.pi * half_turns
    reversal = np.where(rest < 0, np.pi, 0.0)
    return np.pi * (half_turns % 2), reversal, np.minimum(np.abs(rest), _LARGEST_ANGLE)
