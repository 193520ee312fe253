"""ZZ terms between two registers, on a line of qubits, at two CNOTs a term.

A wire holds a parity of the circuit's qubits, and the term Z_a·Z_b is one RZ on a wire that holds
a⊕b. Call b a *bystander* if nothing uses it after the terms, and a a *traveller* otherwise. The
bystanders' wires hold the differences b₁⊕b₂, b₂⊕b₃, …, and each traveller crosses them in turn:

    (a⊕b₁, b₁⊕b₂)  →  (a⊕b₁, a⊕b₂)  →  (b₁⊕b₂, a⊕b₂)

Two CNOTs thus move it one place and bring up its next term. The network is cut short at both ends:

- Bystanders are never restored.
- CNOTs leave |+…+⟩ as it is, so wires in that state start with any independent parities for free.
- A traveller that is measured in the X basis may end as a⊕b.

So the echo of the uniform state, with q ≥ 2 qubits a register, takes 4q(q−1) CNOTs on 3q−1 wires.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from pied_core.circuits import Angle, Circuit, Hadamard, Operation, WalshLayer
from pied_core.devices.instructions import Instruction, Listing, basic_instructions

_Angles = Mapping[frozenset[int], Angle]


@dataclass(frozen=True)
class _Block:
    """Travellers, in the order in which they set out, and the bystanders that they meet."""

    travellers: tuple[int, ...]
    bystanders: tuple[int, ...]
    free_start: bool
    free_end: bool

    @property
    def stops(self) -> list[tuple[int, ...]]:
        """What a traveller's wire holds besides the traveller, before and after each crossing."""
        alone: list[tuple[int, ...]] = [()]
        met = [(bystander,) for bystander in self.bystanders]
        return [*alone * (not self.free_start), *met, *alone * (not self.free_end)]


def parity_networks(circuit: Circuit, *, use_rzz: bool) -> list[Listing]:
    """Listings with the outcome probabilities of a pruned circuit.

    In each, networks on lines take the place of the first run of Walsh layers; the other gates are
    left for a router. There is none unless each ZZ term there joins a traveller and a bystander.
    """
    opening = list(takewhile(lambda op: not isinstance(op, WalshLayer), circuit.operations))
    closing = list(circuit.operations[len(opening) :])
    angles: defaultdict[frozenset[int], Angle] = defaultdict(Angle)
    while closing and isinstance(layer := closing[0], WalshLayer):
        for term in layer.terms:
            angles[frozenset(term.qubits)] += term.angle
        del closing[0]
    blocks = _blocks(angles, opening, closing, circuit.measured)
    # Where two blocks meet in the closing, either order of travellers may route better.
    variants = [blocks, [*blocks[:-1], *map(_reversed, blocks[-1:])]][: len(blocks)]
    before = Listing(basic_instructions(opening), ())
    after = Listing(basic_instructions(closing), circuit.measured)
    return [_assemble(before, each, angles, after, circuit.width, use_rzz) for each in variants]


def _blocks(
    angles: _Angles,
    opening: Sequence[Operation],
    closing: Sequence[Operation],
    measured: Sequence[int],
) -> list[_Block]:
    """The connected parts of the terms, or none if a term does not suit a network."""
    used_later = {*measured, *(qubit for operation in closing for qubit in operation.qubits)}
    groups: list[frozenset[int]] = []
    for term in angles:
        if len(term) > 2 or len(term & used_later) != 1:
            return []
        joined = term.union(*(group for group in groups if group & term))
        groups = [*(group for group in groups if not group & term), joined]
    if any(group <= used_later for group in groups):
        return []
    return [
        _Block(
            travellers=tuple(sorted(group & used_later)),
            bystanders=tuple(sorted(group - used_later)),
            free_start=all(_has_only_hadamard(qubit, opening) for qubit in group),
            free_end=all(
                _has_only_hadamard(qubit, closing) and frozenset({qubit}) not in angles
                for qubit in group & used_later
            ),
        )
        for group in sorted(groups, key=min)
    ]


def _has_only_hadamard(qubit: int, operations: Sequence[Operation]) -> bool:
    return [op for op in operations if qubit in op.qubits] == [Hadamard(qubit)]


def _reversed(block: _Block) -> _Block:
    return replace(block, travellers=block.travellers[::-1])


def _assemble(
    before: Listing,
    blocks: Sequence[_Block],
    angles: _Angles,
    after: Listing,
    width: int,
    use_rzz: bool,
) -> Listing:
    """Wires bear the numbers of the qubits that start on them; a spare one comes after those."""
    instructions = list(before.instructions)
    ends = {qubit: qubit for qubit in after.qubits}
    for spare, block in enumerate(blocks, start=width):
        count, crossings = len(block.travellers), len(block.stops) - 1
        line = [*block.travellers[::-1], *block.bystanders, spare]
        wires = line[: count + crossings]
        # With both ends free, one wire would never meet a gate but its Hadamard.
        instructions = [step for step in instructions if step.qubits[0] not in line[len(wires) :]]
        if not block.free_start:
            instructions += _to_differences(wires[count:])
        for rank, traveller in enumerate(block.travellers):
            path = wires[count - 1 - rank :][: crossings + 1]
            turns = [angles.get(frozenset({traveller, *stop})) for stop in block.stops]
            if not (block.free_start or block.free_end):
                turns[0] = None  # The traveller is alone twice, and its Z term is due once.
            stays = block.free_end and rank == count - 1 and crossings > 0
            reached = len(path) - stays
            instructions += _travel(path[:reached], turns, is_spread=block.free_start and rank == 0)
            if stays:
                instructions += _touch(path[-2], path[-1], turns[-1], use_rzz)
            ends[traveller] = path[reached - 1]
    closing = after.moved(ends)
    return Listing((*instructions, *closing.instructions), closing.measured)


def _to_differences(wires: Sequence[int]) -> list[Instruction]:
    """From b₁, b₂, …, bₘ and perhaps a spare 0, to b₁, b₁⊕b₂, … and bₘ."""
    return [Instruction("cx", pair) for pair in pairwise(wires)][::-1]


def _travel(
    path: Sequence[int], turns: Sequence[Angle | None], *, is_spread: bool
) -> Iterator[Instruction]:
    """Take a traveller along `path`, turning it at each stop.

    One that `is_spread` starts on every wire of its path, which spares the first CNOT of each step.
    """
    yield from _turn(path[0], turns[0])
    for (here, there), angle in zip(pairwise(path), turns[1:], strict=False):
        if not is_spread:
            yield Instruction("cx", (here, there))
        yield from _turn(there, angle)
        yield Instruction("cx", (there, here))


def _touch(here: int, there: int, angle: Angle | None, use_rzz: bool) -> list[Instruction]:
    """The last term of all, for which the traveller need not move."""
    if use_rzz and angle:
        return [Instruction("rzz", (here, there), (angle,))]
    return [Instruction("cx", (there, here)), *_turn(here, angle)]


def _turn(wire: int, angle: Angle | None) -> list[Instruction]:
    return [Instruction("rz", (wire,), (angle,))] if angle else []
