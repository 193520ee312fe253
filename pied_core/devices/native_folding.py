"""Folding a compiled circuit, in the device's own gates and on the same qubits."""

from dataclasses import replace

from pied_core.circuits import Folding, fold_gates
from pied_core.devices.device import Device
from pied_core.devices.gates import HALF_TURN, VIRTUAL
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.native import replace_two_qubit_gates

_Pulse = tuple[Instruction, ...]


def fold_listing(listing: Listing, folding: Folding, device: Device, *, native_zz: bool) -> Listing:
    """Amplify a compiled circuit's noise by folding its gates, for zero-noise extrapolation.

    Virtual Z rotations have no noise, so they do not count as gates.

    Args:
        listing: A circuit in native gates.
        folding: The noise scale and the method of folding.
        device: The device that it runs on.
        native_zz: Whether it was compiled for a machine whose main gate is RZZ or RXX. Angles may
            then be negative, since they are brought into range when the time is set.
    """

    def undo(pulse: _Pulse) -> list[_Pulse]:
        return [tuple(part for step in reversed(pulse) for part in _inverse(step, native_zz))]

    pulses, rest = _pulses(listing.instructions)
    groups = fold_gates(pulses, folding, undo, lambda pulse: pulse[-1].is_two_qubit)
    folded = Listing((*(step for pulse in groups for step in pulse), *rest), listing.measured)
    if all(step.name in device.gates for step in folded.instructions):
        return folded
    return replace_two_qubit_gates(folded, device, lambda gate: [gate], keep_pulses=True)


def _pulses(instructions: tuple[Instruction, ...]) -> tuple[list[_Pulse], list[Instruction]]:
    """Group each physical gate with the virtual Z rotations before it.

    Return the groups, and separately the Z rotations that no physical gate follows.
    """
    pulses: list[_Pulse] = []
    waiting: list[Instruction] = []
    for step in instructions:
        if step.name in VIRTUAL:
            waiting.append(step)
        else:
            pulses.append((*(turn for turn in waiting if turn.qubits[0] in step.qubits), step))
            waiting = [turn for turn in waiting if turn.qubits[0] not in step.qubits]
    return pulses, waiting


def _inverse(step: Instruction, native_zz: bool) -> list[Instruction]:
    match step.name, step.angles:
        case "rz" | "rx" | "ry" | "u1", (angle,):
            return [replace(step, angles=(-angle,))]
        case "r" | "gpi2", (*theta, axis):
            return [replace(step, angles=(*theta, axis + HALF_TURN))]
        case "rzz" | "rxx", (angle,) if native_zz or step.name == "rxx":
            return [replace(step, angles=(-angle,))]
        case "sx" | "iswap", _:
            turn = Instruction("rz", step.qubits[:1], (HALF_TURN,))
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
