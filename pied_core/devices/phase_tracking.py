"""Removing Z rotations, for a machine that has no `rz` but can set the phase of each pulse."""

import math
from collections import defaultdict
from collections.abc import Iterable

from pied_core.circuits import Angle
from pied_core.devices.device import Device
from pied_core.devices.gates import FIXED_PULSES, HALF_TURN
from pied_core.devices.instructions import Instruction
from pied_core.devices.one_qubit import wrapped


def tracks_phases(device: Device) -> bool:
    """Return whether the device's Z rotations must be removed, since it has no `rz`."""
    return "rz" not in device.gates and any(name in device.gates for name in ("r", "gpi"))


def without_z_rotations(steps: Iterable[Instruction], pulse: str = "r") -> list[Instruction]:
    """Remove the Z rotations by shifting the phases of the pulses that follow them.

    A Z rotation passes through CZ, RZZ and iSWAP. Before any other two-qubit gate the rotation
    has to be physically applied, which is done with π pulses.

    Args:
        steps: Z rotations, two-qubit gates, and `r`, `gpi` or `gpi2` pulses.
        pulse: The gate that plays a π pulse, `r` or `gpi`.
    """
    played: list[Instruction] = []
    phases: defaultdict[int, Angle] = defaultdict(Angle)
    last_pulse: dict[int, int] = {}
    for step in steps:
        first, last = step.qubits[0], step.qubits[-1]
        if step.name == "rz":
            phases[first] += step.angles[0]
            continue
        if step.name in ("r", *FIXED_PULSES):
            last_pulse[first] = len(played)
            played.append(_shifted(step, -phases[first]))
            continue
        if step.name == "iswap":
            phases[first], phases[last] = phases[last], phases[first]
        for qubit in step.qubits:
            place = last_pulse.pop(qubit, None)
            if step.name in ("cz", "rzz", "iswap"):
                continue
            if (phase := wrapped(phases.pop(qubit, Angle()))) == Angle():
                continue
            half = Angle(phase.constant / 2, phase.rate / 2)
            # Before `cx` and `ecr` the pulses stay unmerged, to match the twirls of stored runs.
            if place is None or step.name != "rxx":
                played += [_half_turn(qubit, axis, pulse) for axis in (Angle(), half)]
            else:
                played[place], *more = _with_phase(played[place], half, pulse)
                played += more
        played.append(step)
    return played


def _with_phase(step: Instruction, half_phase: Angle, pulse: str) -> list[Instruction]:
    """Return one or two pulses that equal the pulse `step` followed by RZ(2·half_phase)."""
    angle, axis = FIXED_PULSES.get(step.name, step.angles[0]), step.angles[-1]
    half_turn = _half_turn(step.qubits[0], wrapped(axis + half_phase), pulse)
    if angle == HALF_TURN:
        return [half_turn]
    # A rotation by θ equals one by π − θ about the opposite axis, followed by a π pulse.
    rest = (Angle(math.pi - angle.constant),) if step.name == "r" else ()
    return [Instruction(step.name, step.qubits, (*rest, wrapped(axis + HALF_TURN))), half_turn]


def _shifted(step: Instruction, phase: Angle) -> Instruction:
    *angle, axis = step.angles
    return Instruction(step.name, step.qubits, (*angle, wrapped(axis + phase)))


def _half_turn(qubit: int, axis: Angle, pulse: str) -> Instruction:
    return Instruction(pulse, (qubit,), (HALF_TURN, axis) if pulse == "r" else (axis,))
