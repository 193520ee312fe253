"""Reordering a circuit so that a simulator can reuse the wire of a qubit that has finished.

A wire is one qubit of the simulator, and a density matrix of n wires holds 4ⁿ numbers. In PIED's
circuits only a few qubits are in use at any one moment, so reusing wires saves most of the memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Protocol, TypeVar

from pied_core.devices.instructions import Instruction, Listing


class _HasQubits(Protocol):
    @property
    def qubits(self) -> tuple[int, ...]: ...


_Gate = TypeVar("_Gate", bound=_HasQubits)


@dataclass(frozen=True)
class WiredGate:
    """A gate, the wires that it acts on, and the reused wires that must be reset before it."""

    instruction: Instruction
    wires: tuple[int, ...]
    resets: tuple[int, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """A circuit whose qubits have been assigned to the wires (qubits) of an SDK's simulator.

    Attributes:
        width: The number of wires.
        steps: The gates in order. Each has an `instruction`, the `wires` that it acts on, and
            `resets`, the wires to reset to |0⟩ before it.
        measured: The wire of each measured qubit.
    """

    width: int
    steps: tuple[WiredGate, ...]
    measured: tuple[int, ...]

    @classmethod
    def wide(cls, listing: Listing) -> "Schedule":
        """Give each qubit of the circuit its own wire (qubit) of the simulator.

        Args:
            listing: The circuit to simulate.
        """
        wire = {qubit: place for place, qubit in enumerate(listing.qubits)}
        steps = (
            WiredGate(step, tuple(wire[q] for q in step.qubits)) for step in listing.instructions
        )
        return cls(len(wire), tuple(steps), tuple(wire[q] for q in listing.measured))

    @classmethod
    def narrow(cls, listing: Listing) -> "Schedule":
        """Fit a circuit on few wires (qubits of the simulator), to save memory.

        After the last gate of an unmeasured qubit, that qubit's wire is reset and reused.
        The gates on any one qubit keep their order, so their noise has the same effect.

        Args:
            listing: The circuit to simulate.
        """
        instructions = early_finishing_order(listing.instructions, listing.measured)
        last_use = {q: place for place, step in enumerate(instructions) for q in step.qubits}
        idle = [qubit for qubit in listing.measured if qubit not in last_use]
        last_use |= dict.fromkeys(listing.measured, len(instructions))
        wire = {qubit: place for place, qubit in enumerate(idle)}
        width, free, steps = len(wire), list[int](), []
        for place, step in enumerate(instructions):
            resets = []
            for qubit in step.qubits:
                if qubit not in wire and free:
                    wire[qubit] = free.pop()
                    resets.append(wire[qubit])
                elif qubit not in wire:
                    wire[qubit], width = width, width + 1
            steps.append(WiredGate(step, tuple(wire[q] for q in step.qubits), tuple(resets)))
            free += [wire[q] for q in step.qubits if last_use[q] == place]
        return cls(width, tuple(steps), tuple(wire[q] for q in listing.measured))


def early_finishing_order(steps: Sequence[_Gate], measured: Sequence[int]) -> list[_Gate]:
    """Reorder gates so that unmeasured qubits finish early and few qubits are in use at once.

    The next qubit to finish is always the one whose remaining gates bring in the fewest new qubits.
    """
    used = sorted({qubit for step in steps for qubit in step.qubits})
    # For each qubit, as bit masks: the gates that must run for it to finish, and their qubits.
    gates, qubits = dict.fromkeys(used, 0), {qubit: 1 << bit for bit, qubit in enumerate(used)}
    for place, step in enumerate(steps):
        gate_bits, qubit_bits = 1 << place, 0
        for qubit in step.qubits:
            gate_bits |= gates[qubit]
            qubit_bits |= qubits[qubit]
        for qubit in step.qubits:
            gates[qubit], qubits[qubit] = gate_bits, qubit_bits
    order, done, begun = list[_Gate](), 0, 0
    waiting = set(used) - set(measured)
    while waiting:
        _, qubit = min(((qubits[q] & ~begun).bit_count(), q) for q in waiting)
        order += _selected(steps, gates[qubit] & ~done)
        done, begun = done | gates[qubit], begun | qubits[qubit]
        waiting.remove(qubit)
    return order + _selected(steps, (1 << len(steps)) - 1 - done)


def _selected(steps: Sequence[_Gate], gate_bits: int) -> list[_Gate]:
    return list(compress(steps, map(int, reversed(f"{gate_bits:b}"))))
