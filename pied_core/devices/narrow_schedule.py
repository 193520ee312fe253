"""Simulating on few wires: a qubit that is done with is reset, and serves as another.

A density matrix of n wires holds 4ⁿ numbers, and a sweep through a register needs only a few of
its qubits at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Protocol, TypeVar

from pied_core.devices.instructions import Instruction, Listing


class _OnQubits(Protocol):
    @property
    def qubits(self) -> tuple[int, ...]: ...


_Gate = TypeVar("_Gate", bound=_OnQubits)


@dataclass(frozen=True)
class Step:
    """A gate, the wires that it acts on, and those to reset first since they held other qubits."""

    instruction: Instruction
    wires: tuple[int, ...]
    resets: tuple[int, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """A listing laid on the wires of an SDK's simulator.

    Attributes:
        width: The number of wires.
        steps: Each gate as `instruction`, with its `wires` and the wires that it `resets` first.
        measured: The wire of each measured qubit.
    """

    width: int
    steps: tuple[Step, ...]
    measured: tuple[int, ...]

    @classmethod
    def wide(cls, listing: Listing) -> "Schedule":
        """One wire for each qubit."""
        wire = {qubit: place for place, qubit in enumerate(listing.qubits)}
        steps = (Step(step, tuple(wire[q] for q in step.qubits)) for step in listing.instructions)
        return cls(len(wire), tuple(steps), tuple(wire[q] for q in listing.measured))

    @classmethod
    def narrow(cls, listing: Listing) -> "Schedule":
        """Few wires. Gates keep their order on each qubit, so their noise has the same effect."""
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
            steps.append(Step(step, tuple(wire[q] for q in step.qubits), tuple(resets)))
            free += [wire[q] for q in step.qubits if last_use[q] == place]
        return cls(width, tuple(steps), tuple(wire[q] for q in listing.measured))


def early_finishing_order(steps: Sequence[_Gate], measured: Sequence[int]) -> list[_Gate]:
    """Always finish next the unmeasured qubit that waits on the fewest qubits not yet begun."""
    used = sorted({qubit for step in steps for qubit in step.qubits})
    # For each qubit, as bit sets: the gates that its last gate waits on, and their qubits.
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
