"""Folding a compiled circuit, in the device's own gates and on the same qubits."""

from dataclasses import replace

from pied_core.circuits import Folding, fold_gates
from pied_core.devices.gates import HALF_TURN, VIRTUAL
from pied_core.devices.instructions import Instruction, Listing

_Pulse = tuple[Instruction, ...]


def fold_listing(listing: Listing, folding: Folding) -> Listing:
    """Fold a compiled circuit. Virtual Z rotations have no noise, so they do not count as gates."""
    pulses, rest = _pulses(listing.instructions)
    folded = fold_gates(pulses, folding, _undo, lambda pulse: pulse[-1].is_two_qubit)
    return replace(listing, instructions=(*(step for pulse in folded for step in pulse), *rest))


def _pulses(instructions: tuple[Instruction, ...]) -> tuple[list[_Pulse], list[Instruction]]:
    """Group each physical gate with the virtual Z rotations before it; return any others apart."""
    pulses: list[_Pulse] = []
    waiting: list[Instruction] = []
    for step in instructions:
        if step.name in VIRTUAL:
            waiting.append(step)
        else:
            pulses.append((*(turn for turn in waiting if turn.qubits[0] in step.qubits), step))
            waiting = [turn for turn in waiting if turn.qubits[0] not in step.qubits]
    return pulses, waiting


def _undo(pulse: _Pulse) -> list[_Pulse]:
    return [tuple(undo for step in reversed(pulse) for undo in _inverse(step))]


def _inverse(step: Instruction) -> list[Instruction]:
    match step.name, step.angles:
        case "rz" | "rx" | "ry" | "u1", (angle,):
            return [replace(step, angles=(-angle,))]
        case "r", (theta, axis):
            return [replace(step, angles=(theta, axis + HALF_TURN))]
        case "sx", _:
            turn = Instruction("rz", step.qubits, (HALF_TURN,))
            return [turn, step, turn]
        case "rzz", _:
            # The device takes no negative angle, but X on one qubit reverses the rotation.
            flip = Instruction("x", step.qubits[:1])
            return [flip, step, flip]
        case "u2", (phi, lam):
            return [replace(step, angles=(-(lam + HALF_TURN), -phi + HALF_TURN))]
        case "u3" | "u", (theta, phi, lam):
            return [replace(step, angles=(-theta, -lam, -phi))]
    return [step]  # Each of the other standard gates is its own inverse.
