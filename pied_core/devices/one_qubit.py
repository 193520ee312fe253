"""Merging consecutive one-qubit gates into as few native pulses as a device allows."""

import cmath
import math
from collections.abc import Callable, Collection

from pied_core.arrays import Complexes
from pied_core.circuits import Angle
from pied_core.devices.gates import HALF_TURN, QUARTER_TURN, VIRTUAL, simple_gates, simple_matrix
from pied_core.devices.instructions import Instruction

_Pulses = list[tuple[str, tuple[Angle, ...]]]
Synthesis = Callable[[float, Angle, Angle], _Pulses]
"""A function from θ, φ and λ to native gates, in time order, that make RZ(φ)·RY(θ)·RZ(λ)."""

# Smaller angles count as 0. This is far above rounding errors, and below any device's precision.
_ROUNDING = 1e-12
_NO_TURN = Angle()
_HADAMARD = simple_matrix("h")
_Y_TO_Z = simple_matrix("rx", math.pi / 2)


class GateMerger:
    """Multiplies consecutive gates on one qubit, and writes their product as native gates.

    The product so far is kept in the form RZ(after·t)·matrix·RZ(before·t), with a constant matrix.
    """

    def __init__(self, qubit: int, synthesis: Synthesis, played: list[Instruction]) -> None:
        self._qubit, self._synthesis, self._played = qubit, synthesis, played
        self._is_fresh = True
        self._clear()

    def add(self, step: Instruction) -> None:
        """Multiply a one-qubit gate into the product."""
        for part in simple_gates(step):
            if not (part.angles and part.angles[0].rate):
                self._add_fixed(simple_matrix(part.name, *part.values))
                continue
            basis = {"rx": _HADAMARD, "ry": _Y_TO_Z}.get(part.name)
            if basis is not None:
                self._add_fixed(basis)
            self._add_fixed(simple_matrix("rz", part.angles[0].constant))
            self._after += part.angles[0].rate
            if basis is not None:
                self._add_fixed(basis.conj().T)

    def play(self, *, is_measured_next: bool = False) -> None:
        """Append the product to the output as native gates, and start a new product.

        A Z rotation has no effect on |0⟩ or just before a measurement, so it is dropped there.
        """
        (top, _), (below, corner) = self._matrix.tolist()
        phase = cmath.phase(top * corner - self._matrix[0, 1] * below) / 2
        theta = 2 * math.atan2(abs(below), abs(top))
        mean, half_gap = cmath.phase(corner) - phase, cmath.phase(below) - phase
        phi, lam = Angle(mean + half_gap, self._after), Angle(mean - half_gap, self._before)
        if theta < _ROUNDING:
            theta, phi, lam = 0.0, _NO_TURN if self._is_fresh else phi + lam, _NO_TURN
        elif theta > math.pi - _ROUNDING:
            theta, phi, lam = math.pi, phi + -lam, _NO_TURN
        gates = self._synthesis(theta, phi, lam)
        if self._is_fresh and gates and gates[0][0] == "rz":
            del gates[0]
        if is_measured_next and gates and gates[-1][0] == "rz":
            del gates[-1]
        for name, angles in gates:
            angles = tuple(map(wrapped, angles)) if name in VIRTUAL else angles
            if name not in VIRTUAL or angles != (_NO_TURN,):
                self._played.append(Instruction(name, (self._qubit,), angles))
        self._is_fresh = False
        self._clear()

    def _clear(self) -> None:
        self._before, self._matrix, self._after = 0.0, simple_matrix("id"), 0.0

    def _add_fixed(self, gate: Complexes) -> None:
        # RZ commutes with a diagonal gate, and changes its sign across an antidiagonal one.
        if self._after and (sign := _z_sign(gate)):
            self._after *= sign
        elif self._after and (sign := _z_sign(self._matrix)):
            self._before, self._after = self._before + sign * self._after, 0.0
        elif self._after:
            self.play()
        self._matrix = gate @ self._matrix


def wrapped(angle: Angle) -> Angle:
    """Reduce an angle's constant part to the range −π to π, and round a tiny one to 0."""
    constant = math.remainder(angle.constant, math.tau)
    return Angle(constant if abs(constant) > _ROUNDING else 0.0, angle.rate)


def synthesis_for(gates: Collection[str]) -> Synthesis | None:
    """Return a function that makes any one-qubit gate from `gates`, or None if PIED cannot."""
    if "rz" in gates and "sx" in gates:
        return _with_quarter_turns([("sx", ())], [("x", ())] if "x" in gates else [("sx", ())] * 2)
    if "r" in gates:
        return _with_any_turn("r", QUARTER_TURN)
    if "rz" in gates and "rx" in gates:
        return _with_quarter_turns([("rx", (QUARTER_TURN,))], [("rx", (HALF_TURN,))])
    if "rz" in gates and "ry" in gates:
        return _with_any_turn("ry")
    if "gpi" in gates and "gpi2" in gates:
        return _with_quarter_turns([("gpi2", (_NO_TURN,))], [("gpi", (_NO_TURN,))])
    if "u3" in gates or "u" in gates:
        return _with_general_gate(gates)
    return None


def _z_sign(matrix: Complexes) -> int:
    """Return 1 for a diagonal matrix, −1 for an antidiagonal one, and 0 for any other."""
    return 1 if abs(matrix[1, 0]) < _ROUNDING else -1 if abs(matrix[0, 0]) < _ROUNDING else 0


def _turn(angle: Angle) -> _Pulses:
    return [("rz", (angle,))]


def _is_quarter_turn(theta: float) -> bool:
    return abs(theta - math.pi / 2) < _ROUNDING


def _with_quarter_turns(quarter: _Pulses, half: _Pulses) -> Synthesis:
    def synthesis(theta: float, phi: Angle, lam: Angle) -> _Pulses:
        if not theta:
            return _turn(phi)
        if theta == math.pi:
            return half + _turn(phi + HALF_TURN)
        if _is_quarter_turn(theta):
            return _turn(lam + -QUARTER_TURN) + quarter + _turn(phi + QUARTER_TURN)
        middle = _turn(Angle(theta) + HALF_TURN)
        return _turn(lam) + quarter + middle + quarter + _turn(phi + HALF_TURN)

    return synthesis


def _with_any_turn(name: str, *axis: Angle) -> Synthesis:
    def synthesis(theta: float, phi: Angle, lam: Angle) -> _Pulses:
        pulse: _Pulses = [*_turn(lam), (name, (Angle(theta), *axis))] if theta else []
        return pulse + _turn(phi)

    return synthesis


def _with_general_gate(gates: Collection[str]) -> Synthesis:
    def synthesis(theta: float, phi: Angle, lam: Angle) -> _Pulses:
        if not theta and wrapped(phi) == _NO_TURN:
            return []
        if not theta and "u1" in gates:
            return [("u1", (phi,))]
        if _is_quarter_turn(theta) and "u2" in gates:
            return [("u2", (phi, lam))]
        return [("u3" if "u3" in gates else "u", (Angle(theta), phi, lam))]

    return synthesis
