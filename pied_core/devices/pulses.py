"""Rewriting gates for a machine that has no Z rotation, such as many ion traps."""

import math
from collections.abc import Iterable, Iterator

from pied_core.circuits import Angle
from pied_core.devices.gates import QUARTER_TURN
from pied_core.devices.instructions import Instruction
from pied_core.devices.phase_tracking import without_z_rotations
from pied_core.errors import InputError


def as_pulses(gates: Iterable[Instruction], entangler: str = "cz") -> list[Instruction]:
    """Rewrite gates as `r` pulses and one kind of two-qubit gate, with the same probabilities.

    A Z rotation is never physically applied. It shifts the phase of the qubit's later pulses.

    Args:
        gates: `rz`, `rx`, `r` and `cz` gates whose angles are numbers, as after `Listing.at`.
        entangler: What each CZ becomes. With `cz` it is kept, with `zz` it becomes one `rzz` by
            π/2, and with `xx` one `rxx` by π/2.

    Returns:
        Gates in which each `r` rotates by 0 to π, about an axis at 0 to 2π from the X axis.
    """
    if entangler not in ("cz", "zz", "xx"):
        raise InputError(f"PIED cannot make a CZ of {entangler!r}; choose cz, zz or xx.")
    diagonal = without_z_rotations([part for gate in gates for part in _parts(gate, entangler)])
    return [part for gate in diagonal for part in _played(gate, entangler)]


def _parts(gate: Instruction, entangler: str) -> Iterator[Instruction]:
    if gate.name == "rx":
        yield Instruction("r", gate.qubits, (*gate.angles, Angle()))
    elif gate.name == "cz" and entangler != "cz":
        yield Instruction("rzz", gate.qubits, (QUARTER_TURN,))
        yield from (Instruction("rz", (qubit,), (-QUARTER_TURN,)) for qubit in gate.qubits)
    else:
        yield gate


def _played(gate: Instruction, entangler: str) -> Iterator[Instruction]:
    if gate.name == "r":
        yield _pulse(gate.qubits[0], *gate.values)
    elif gate.name == "rzz" and entangler == "xx":
        # A quarter turn about Y takes Z to X.
        yield from (_pulse(qubit, math.pi / 2, math.pi / 2) for qubit in gate.qubits)
        yield Instruction("rxx", gate.qubits, gate.angles)
        yield from (_pulse(qubit, -math.pi / 2, math.pi / 2) for qubit in gate.qubits)
    else:
        yield gate


def _pulse(qubit: int, turn: float, axis: float) -> Instruction:
    turn = math.remainder(turn, math.tau)
    axis = (axis + math.pi if turn < 0 else axis) % math.tau
    return Instruction("r", (qubit,), (Angle(abs(turn)), Angle(axis)))
