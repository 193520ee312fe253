"""The standard gates, by their names in OpenQASM, and their matrices.

In a matrix, a gate's first qubit is the most significant bit. Global phases are dropped.
"""

import math
from functools import reduce

import numpy as np

from pied_core.arrays import Complexes
from pied_core.circuits import Angle
from pied_core.devices.instructions import Instruction

QUARTER_TURN, HALF_TURN = Angle(math.pi / 2), Angle(math.pi)

VIRTUAL = ("rz", "u1")
"""The gates that a device does by shifting the phase of later pulses, with no time or error."""

ROTATIONS = ("rzz", "rxx")
"""The two-qubit gates that take an angle."""

FIXED_PULSES = {"gpi": HALF_TURN, "gpi2": QUARTER_TURN}
"""IonQ's pulses and the angles by which they rotate. Their one argument is the axis, as for `r`."""

PAULIS: dict[str, Complexes] = {
    "id": np.eye(2, dtype=complex),
    "x": np.array([[0, 1], [1, 0]], dtype=complex),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]], dtype=complex),
}
_I, _X, _Y, _Z = PAULIS.values()

_FIXED: dict[str, Complexes] = {
    **PAULIS,
    "h": (_X + _Z) / math.sqrt(2),
    "sx": (_I - 1j * _X) / math.sqrt(2),
    "cx": np.eye(4, dtype=complex)[[0, 1, 3, 2]],
    "cz": np.diag([1, 1, 1, -1]).astype(complex),
    "ecr": np.asarray((np.kron(_X, _I) - np.kron(_Y, _X)) / math.sqrt(2), dtype=complex),
    "swap": np.eye(4, dtype=complex)[[0, 2, 1, 3]],
    "iswap": np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]],
}
_AXES: dict[str, Complexes] = {
    "rx": _X,
    "ry": _Y,
    "rz": _Z,
    "rzz": np.diag([1, -1, -1, 1]).astype(complex),
    "rxx": np.eye(4, dtype=complex)[::-1],
}

SIGNATURES: dict[str, tuple[int, int]] = {
    **{name: (len(matrix) // 2, 0) for name, matrix in _FIXED.items()},
    **{name: (len(axis) // 2, 1) for name, axis in _AXES.items()},
    **{"u1": (1, 1), "u2": (1, 2), "u3": (1, 3), "u": (1, 3), "r": (1, 2)},
    **dict.fromkeys(FIXED_PULSES, (1, 1)),
}
"""For each gate that PIED knows, how many qubits and how many angles it takes."""


def is_pulse(step: Instruction) -> bool:
    """Return whether a gate is a pulse: a one-qubit gate that is not a virtual Z rotation."""
    return len(step.qubits) == 1 and step.name not in VIRTUAL


def simple_gates(step: Instruction) -> list[Instruction]:
    """Decompose a gate into gates that have no angle or are rotations about one Pauli axis."""
    match step.name, step.angles:
        case "u1", (lam,):
            parts = [("rz", lam)]
        case "u2", (phi, lam):
            parts = [("rz", lam), ("ry", QUARTER_TURN), ("rz", phi)]
        case "u3" | "u", (theta, phi, lam):
            parts = [("rz", lam), ("ry", theta), ("rz", phi)]
        case "r", (theta, phi):
            parts = [("rz", -phi), ("rx", theta), ("rz", phi)]
        case "gpi" | "gpi2", (phi,):
            parts = [("rz", -phi), ("rx", FIXED_PULSES[step.name]), ("rz", phi)]
        case _:
            return [step]
    return [Instruction(name, step.qubits, (angle,)) for name, angle in parts]


def simple_matrix(name: str, angle: float = 0.0) -> Complexes:
    """Return the unitary of a gate that has no angle or is a rotation about one Pauli axis."""
    if name in _FIXED:
        return _FIXED[name]
    axis = _AXES[name]
    return np.asarray(math.cos(angle / 2) * np.eye(len(axis)) - 1j * math.sin(angle / 2) * axis)


def matrix_of(step: Instruction) -> Complexes:
    """Return the unitary of a gate, in which the gate's first qubit is the most significant bit.

    Args:
        step: A gate whose angles are numbers, as they are after `Listing.at`.
    """
    matrices = [simple_matrix(part.name, *part.values) for part in simple_gates(step)]
    return reduce(np.matmul, reversed(matrices))
