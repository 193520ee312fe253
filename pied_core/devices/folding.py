"""Folding a compiled circuit, in the device's own gates and on the same qubits."""

import math
from dataclasses import replace

from pied_core.circuits import Angle, Folding, fold_gates
from pied_core.devices.instructions import Instruction, Listing

_VIRTUAL = ("rz", "u1")
_HALF_TURN = Angle(math.pi)
_Pulse = tuple[Instruction, ...]


def fold_listing(listing: Listing, folding: Folding) -> Listing:
    """Measurements are not folded, and a virtual Z rotation, which has no noise, is not counted."""
    pulses, rest = _pulses(listing.instructions)
    folded = fold_gates(pulses, folding, _undo, lambda pulse: pulse[-1].is_two_qubit)
    return replace(listing, instructions=(*(step for pulse in folded for step in pulse), *rest))


def _pulses(instructions: tuple[Instruction, ...]) -> tuple[list[_Pulse], list[Instruction]]:
    """Each physical gate with the virtual ones before it on its qubits, and those left over."""
    pulses: list[_Pulse] = []
    waiting: list[Instruction] = []
    for step in instructions:
        if step.name in _VIRTUAL:
            waiting.append(step)
        else:
            pulses.append((*(turn for turn in waiting if turn.qubits[0] in step.qubits), step))
            waiting = [turn for turn in waiting if turn.qubits[0] not in step.qubits]
    return pulses, waiting


def _undo(pulse: _Pulse) -> list[_Pulse]:
    return [tuple(undo for step in reversed(pulse) for undo in _inverse(step))]


def _inverse(step: Instruction) -> list[Instruction]:
    match step.name, step.angles:
        case "cz" | "cx" | "ecr" | "x" | "id", _:
            return [step]
        case "rz" | "rx" | "u1", (angle,):
            return [replace(step, angles=(-angle,))]
        case "sx", _:
            turn = Instruction("rz", step.qubits, (_HALF_TURN,))
            return [turn, step, turn]
        case "rzz", _:
            # The device takes no negative angle, but X on one qubit reverses the rotation.
            flip = Instruction("x", step.qubits[:1])
            return [flip, step, flip]
        case "u2", (phi, lam):
            return [replace(step, angles=(-(lam + _HALF_TURN), -phi + _HALF_TURN))]
        case "u3", (theta, phi, lam):
            return [replace(step, angles=(-theta, -lam, -phi))]
    raise NotImplementedError(f"no native inverse of the gate {step.name}")
