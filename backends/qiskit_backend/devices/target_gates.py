"""Match the gates of a Qiskit target with PIED's, whatever their names and units of angle."""

import math
from typing import Any, NamedTuple

from qiskit.circuit import Gate, ParameterExpression
from qiskit.quantum_info import Operator

from pied_core.circuits import Angle
from pied_core.devices import Instruction, matrix_of

from ..conversion import STANDARD_GATES

CNOT_LIKE = {"cz", "cx", "ecr"}
"""The two-qubit gates that equal a CNOT up to one-qubit gates."""
OTHER_ENTANGLERS = {"rzz", "rxx", "iswap"}
PULSES = {"id", "sx", "x", "r", "rx", "ry", "u2", "u3", "u", "gpi", "gpi2"}
VIRTUAL = {"rz", "u1"}

# Vendors' own gates, with PIED's name for each. The angle of such a gate is its last parameter.
_VENDOR_NAMES = {"gpi": "gpi", "gpi2": "gpi2", "zz": "rzz", "ms": "rxx", "xx": "rxx"}
# A full turn in the units that SDKs use: radians, turns (IonQ) and half turns.
_FULL_TURNS = (math.tau, 1.0, 2.0)


class TargetGate(NamedTuple):
    """One of a target's gates that PIED can compile to.

    Attributes:
        operation: The target's own gate object.
        scale: The factor from radians to the unit of its angle.
    """

    operation: Any
    scale: float = 1.0

    @property
    def is_vendors(self) -> bool:
        """Whether the gate is a vendor's own class, and not one of Qiskit's standard gates."""
        return self.operation.name in _VENDOR_NAMES

    def with_angles(self, *angles: Any) -> Any:
        """Return the gate with its angles set. Its earlier parameters, such as phases, are 0.

        Args:
            *angles: PIED's angles in radians, as numbers or as expressions in `t`.
        """
        phases = [0.0] * (len(self.operation.params) - len(angles))
        return self.operation.base_class(*phases, *(self.scale * angle for angle in angles))


def target_gates(target: Any) -> dict[str, TargetGate]:
    """Return the gates of a target that PIED can compile to, by PIED's names for them.

    Args:
        target: Qiskit's `Target`.
    """
    found: dict[str, TargetGate] = {}
    for name in sorted(target.operation_names):
        gate = target.operation_from_name(name)
        if not isinstance(gate, Gate):
            continue
        if name in OTHER_ENTANGLERS | _VENDOR_NAMES.keys() and not _takes_any_angle(gate):
            continue
        if name in _VENDOR_NAMES and (match := _in_its_unit(gate, _VENDOR_NAMES[name])):
            found.setdefault(_VENDOR_NAMES[name], match)
        elif name in STANDARD_GATES.keys() & (CNOT_LIKE | OTHER_ENTANGLERS | PULSES | VIRTUAL):
            found[name] = TargetGate(gate)
    return found


def _takes_any_angle(gate: Any) -> bool:
    return all(isinstance(value, ParameterExpression) for value in gate.params)


def _in_its_unit(gate: Any, name: str) -> TargetGate | None:
    """Return a vendor's gate with the unit of its angle: radians, turns or half turns.

    The unit is the one in which the gate has the same matrix as PIED's gate `name`. If no unit
    gives that matrix, return None.
    """
    wanted = Operator(matrix_of(Instruction(name, tuple(range(gate.num_qubits)), (Angle(1.0),))))
    candidates = (TargetGate(gate, turn / math.tau) for turn in _FULL_TURNS if gate.params)
    return next((each for each in candidates if wanted.equiv(each.with_angles(1.0))), None)
