"""Bringing the angle of each RZZ and RXX gate into the range that a machine accepts.

A rotation by π is a pair of Paulis, so any angle can be reduced to between −π/2 and π/2. That is
done even for a machine that takes every angle. In the echo protocol the angles grow to hundreds of
radians. Over-rotating such angles by 1% would stretch the time axis and mix neighbouring Fourier
modes of the purity. Over-rotating the reduced angle by 1% is an error of at most 0.016 rad.
"""

import math
from dataclasses import dataclass, field, replace

from pied_core.circuits import Angle
from pied_core.devices.device import Device
from pied_core.devices.gates import ROTATIONS
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.native import replace_two_qubit_gates

# A service may drop a gate of angle 0, and t = 0 would then show less noise than the other times.
# This angle is sent instead. It is above the usual tolerances for 0, which reach 1e-8, and it
# changes no probability by as much as 1e-6.
_LEAST_ANGLE = 1e-7
# An angle this close to −π/2 is sent as +π/2, which needs no pulses to reverse it.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class RangedListing(Listing):
    """A native circuit whose RZZ and RXX angles are brought into range when its time is set.

    Attributes:
        device: The device that the circuit runs on.
        keep_pulses: Whether consecutive one-qubit pulses stay separate instead of being merged.
            They must stay separate in a circuit that was folded to amplify its noise.
    """

    device: Device = field(compare=False, repr=False)
    keep_pulses: bool

    def at(self, t: float) -> Listing:
        """Return the circuit at time t, with every angle in the device's range."""
        return replace_two_qubit_gates(
            super().at(t), self.device, self._in_range, keep_pulses=self.keep_pulses
        )

    def _in_range(self, gate: Instruction) -> list[Instruction]:
        """Return the gate with an angle in range, and the Paulis that make up the difference."""
        if gate.name not in ROTATIONS:
            return [gate]
        lowest, highest = self.device.angle_range or (0, math.pi / 2)
        half_turns = math.ceil((gate.values[0] - _ROUNDING) / math.pi - 0.5)
        angle = gate.values[0] - half_turns * math.pi
        angle = angle if abs(angle) > _LEAST_ANGLE else _LEAST_ANGLE
        axis, across = ("z", "x") if gate.name == "rzz" else ("x", "z")
        paulis = [Instruction(axis, (qubit,)) for qubit in gate.qubits] * (half_turns % 2)
        # A Pauli across the axis, on one qubit before and after the gate, reverses the rotation.
        flip = [Instruction(across, gate.qubits[1:])] * (angle < lowest)
        angle = min(-angle if flip else angle, highest, math.pi / 2)
        return [*paulis, *flip, replace(gate, angles=(Angle(angle),)), *flip]
