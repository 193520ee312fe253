"""Simulating on few wires: a qubit that is done with is reset, and serves as another.

A density matrix of n wires holds 4ⁿ numbers, and a sweep through a register needs only a few of
its qubits at once. This imports no SDK.
"""

from dataclasses import dataclass
from itertools import compress

from pied_core.devices.instructions import Instruction, Listing


@dataclass(frozen=True)
class Step:
    instruction: Instruction
    wires: tuple[int, ...]
    resets: tuple[int, ...] = ()
    """The wires to reset first, since they held another qubit."""


@dataclass(frozen=True)
class Schedule:
    width: int
    steps: tuple[Step, ...]
    measured: tuple[int, ...]


def one_wire_each(listing: Listing) -> Schedule:
    wire = {qubit: place for place, qubit in enumerate(listing.qubits)}
    steps = (Step(step, tuple(wire[q] for q in step.qubits)) for step in listing.instructions)
    return Schedule(len(wire), tuple(steps), tuple(wire[q] for q in listing.measured))


def reuse_wires(listing: Listing) -> Schedule:
    """Gates keep their order on each qubit, so noise that follows gates has the same effect."""
    instructions = _early_finishing_order(listing)
    last_use = {qubit: place for place, step in enumerate(instructions) for qubit in step.qubits}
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
    return Schedule(width, tuple(steps), tuple(wire[q] for q in listing.measured))


def _early_finishing_order(listing: Listing) -> list[Instruction]:
    """Always finish next the unmeasured qubit that waits on the fewest qubits not yet begun."""
    # For each qubit, as bit sets: the gates that its last gate waits on, and their qubits.
    gates, qubits = dict.fromkeys(listing.qubits, 0), dict.fromkeys(listing.qubits, 0)
    for place, step in enumerate(listing.instructions):
        gate_bits, qubit_bits = 1 << place, 0
        for qubit in step.qubits:
            gate_bits |= gates[qubit]
            qubit_bits |= qubits[qubit] | 1 << qubit
        for qubit in step.qubits:
            gates[qubit], qubits[qubit] = gate_bits, qubit_bits
    order, done, begun = list[Instruction](), 0, 0
    waiting = set(listing.qubits) - set(listing.measured)
    while waiting:
        _, qubit = min(((qubits[q] & ~begun).bit_count(), q) for q in waiting)
        order += _selected(listing, gates[qubit] & ~done)
        done, begun = done | gates[qubit], begun | qubits[qubit]
        waiting.remove(qubit)
    return order + _selected(listing, (1 << len(listing.instructions)) - 1 - done)


def _selected(listing: Listing, gate_bits: int) -> list[Instruction]:
    return list(compress(listing.instructions, map(int, reversed(f"{gate_bits:b}"))))
