"""Parity networks: the ZZ terms between two registers on a line of qubits, at two CNOTs a term.

CNOTs make a wire hold a parity (an XOR) of the circuit's qubits, and the term Z_a·Z_b is one RZ on
a wire that holds a⊕b. In this module a qubit b is called a *bystander* if nothing uses it after the
ZZ terms, and a qubit a is called a *traveller* otherwise. The bystanders' wires hold the
differences b₁⊕b₂, b₂⊕b₃, …, and each traveller crosses those wires in turn:

    (a⊕b₁, b₁⊕b₂)  →  (a⊕b₁, a⊕b₂)  →  (b₁⊕b₂, a⊕b₂)

Two CNOTs thus move a traveller along by one wire and produce the parity for its next term. Three
facts save gates at the start and the end:

- Bystanders need not be restored, since they are discarded.
- CNOTs leave |+…+⟩ as it is, so wires in that state can be taken to hold any independent parities.
- A traveller that is measured in the X basis may end as a⊕b.

So the echo circuit of the uniform state, with q ≥ 2 qubits in each register, takes 4q(q−1) CNOTs on
3q−1 wires.

The two CNOTs that move a traveller by one wire equal one iSWAP up to one-qubit gates. So the same
circuit takes q(2q−1) iSWAPs.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from pied_core.circuits import Angle, Circuit, Hadamard, Operation, WalshLayer
from pied_core.devices.instructions import Instruction, Listing, basic_instructions
from pied_core.devices.two_qubit import double_cnot

_Angles = Mapping[frozenset[int], Angle]


@dataclass(frozen=True)
class _Network:
    """A set of qubits that ZZ terms connect, which gets a line of wires to itself.

    Attributes:
        travellers: The qubits that are used after the terms, in the order in which they move.
        bystanders: The qubits that are discarded after the terms.
        free_start: Whether all these qubits start in |+⟩.
        free_end: Whether all the travellers are measured in the X basis right after the terms.
    """

    travellers: tuple[int, ...]
    bystanders: tuple[int, ...]
    free_start: bool
    free_end: bool

    @property
    def stops(self) -> list[tuple[int, ...]]:
        """For each position of a traveller, the bystander, if any, that its wire also holds."""
        alone: list[tuple[int, ...]] = [()]
        met = [(bystander,) for bystander in self.bystanders]
        return [*alone * (not self.free_start), *met, *alone * (not self.free_end)]


def parity_networks(circuit: Circuit, *, use_rzz: bool, use_iswap: bool = False) -> list[Listing]:
    """Decompose a pruned circuit with parity networks in place of its first Walsh layers.

    A Walsh layer is a set of Z and ZZ rotations, or of longer products of Z. A parity network does
    the ZZ rotations on a line of qubits, with two CNOTs for each rotation.

    Args:
        circuit: The circuit, after `prune`. Its other gates may still need a router.
        use_rzz: Whether the last term of each network may be a native RZZ gate.
        use_iswap: Whether to move a qubit along the line with one iSWAP instead of two CNOTs.

    Returns:
        Alternative circuits with the same outcome probabilities. The list is empty unless
            every ZZ term joins a qubit that is used later with one that is not.
    """
    opening = list(takewhile(lambda op: not isinstance(op, WalshLayer), circuit.operations))
    closing = list(circuit.operations[len(opening) :])
    angles: defaultdict[frozenset[int], Angle] = defaultdict(Angle)
    while closing and isinstance(layer := closing[0], WalshLayer):
        for term in layer.terms:
            angles[frozenset(term.qubits)] += term.angle
        del closing[0]
    networks = _networks(angles, opening, closing, circuit.measured)
    # If later gates join two networks, either order of the travellers may need fewer SWAPs.
    variants = [networks, [*networks[:-1], *map(_reversed, networks[-1:])]][: len(networks)]
    before = Listing(basic_instructions(opening), ())
    after = Listing(basic_instructions(closing), circuit.measured)
    return [
        _assemble(before, each, angles, after, circuit.width, use_rzz, use_iswap)
        for each in variants
    ]


def _networks(
    angles: _Angles,
    opening: Sequence[Operation],
    closing: Sequence[Operation],
    measured: Sequence[int],
) -> list[_Network]:
    """Split the qubits into connected sets, or return [] if a term does not suit a network."""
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
        _Network(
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


def _reversed(network: _Network) -> _Network:
    return replace(network, travellers=network.travellers[::-1])


def _assemble(
    before: Listing,
    networks: Sequence[_Network],
    angles: _Angles,
    after: Listing,
    width: int,
    use_rzz: bool,
    use_iswap: bool,
) -> Listing:
    """Build the whole circuit. A wire has the number of the qubit that starts on it, if any."""
    instructions = list(before.instructions)
    ends = {qubit: qubit for qubit in after.qubits}
    for spare, network in enumerate(networks, start=width):
        count, crossings = len(network.travellers), len(network.stops) - 1
        line = [*network.travellers[::-1], *network.bystanders, spare]
        wires = line[: count + crossings]
        # With a free start and a free end, one wire would have only its Hadamard, so it is dropped.
        instructions = [step for step in instructions if step.qubits[0] not in line[len(wires) :]]
        if not network.free_start:
            instructions += _to_differences(wires[count:])
        for rank, traveller in enumerate(network.travellers):
            path = wires[count - 1 - rank :][: crossings + 1]
            turns = [angles.get(frozenset({traveller, *stop})) for stop in network.stops]
            if not (network.free_start or network.free_end):
                turns[0] = None  # It is alone at both ends, and its Z term must be applied once.
            if use_iswap:
                instructions += _travel_by_iswaps(path, turns)
                ends[traveller] = path[-1]
                continue
            stays = network.free_end and rank == count - 1 and crossings > 0
            reached = len(path) - stays
            instructions += _travel(
                path[:reached], turns, is_spread=network.free_start and rank == 0
            )
            if stays:
                instructions += _touch(path[-2], path[-1], turns[-1], use_rzz)
            ends[traveller] = path[reached - 1]
    closing = after.moved(ends)
    return Listing((*instructions, *closing.instructions), closing.measured)


def _to_differences(wires: Sequence[int]) -> list[Instruction]:
    """Return CNOTs that turn b₁, b₂, …, bₘ (and an extra 0) into b₁, b₁⊕b₂, … (and bₘ)."""
    return [Instruction("cx", pair) for pair in pairwise(wires)][::-1]


def _travel(
    path: Sequence[int], turns: Sequence[Angle | None], *, is_spread: bool
) -> Iterator[Instruction]:
    """Yield the CNOTs that move a traveller along `path`, and its RZ at each position.

    With `is_spread`, the traveller starts in the parity of every wire of its path, which saves the
    first CNOT of each step.
    """
    yield from _turn(path[0], turns[0])
    for (here, there), angle in zip(pairwise(path), turns[1:], strict=False):
        if not is_spread:
            yield Instruction("cx", (here, there))
        yield from _turn(there, angle)
        yield Instruction("cx", (there, here))


def _travel_by_iswaps(path: Sequence[int], turns: Sequence[Angle | None]) -> Iterator[Instruction]:
    """Yield the gates of `_travel` with one iSWAP in place of each pair of CNOTs.

    A single CNOT would take two iSWAPs, so the CNOTs that `_travel` can omit are not omitted.
    """
    yield from _turn(path[0], turns[0])
    for (here, there), angle in zip(pairwise(path), turns[1:], strict=True):
        yield from double_cnot(here, there)
        yield from _turn(there, angle)


def _touch(here: int, there: int, angle: Angle | None, use_rzz: bool) -> list[Instruction]:
    """Return the gates of the network's last term, for which the traveller need not move."""
    if use_rzz and angle:
        return [Instruction("rzz", (here, there), (angle,))]
    return [Instruction("cx", (there, here)), *_turn(here, angle)]


def _turn(wire: int, angle: Angle | None) -> list[Instruction]:
    return [Instruction("rz", (wire,), (angle,))] if angle else []
