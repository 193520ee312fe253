"""Fusing gates into small blocks, so that the simulator makes fewer passes over a large state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pied_core.circuits import Gate, RotateY, RotateZ


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive gates on a few qubits. `timed` says whether any of them depends on the time."""

    qubits: tuple[int, ...]
    gates: tuple[Gate, ...]
    timed: bool


def block_of(gates: Iterable[Gate], qubits: tuple[int, ...]) -> Block:
    gates = tuple(gates)
    timed = any(isinstance(gate, RotateY | RotateZ) and gate.angle.rate for gate in gates)
    return Block(qubits, gates, timed)


def fuse(gates: Iterable[Gate]) -> list[Block]:
    """Fuse gates into blocks on two qubits, or on three if the block does not depend on time."""
    singles = [block_of([gate], gate.qubits) for gate in gates]
    pairs = _merged(singles, lambda parts: len(_qubits(parts)) <= 2)
    return _merged(
        pairs, lambda parts: len(_qubits(parts)) <= 3 and not any(part.timed for part in parts)
    )


def _merged(blocks: list[Block], fits: Callable[[list[Block]], bool]) -> list[Block]:
    """Merge each block with the blocks just before it on its qubits, if `fits` accepts them.

    A merged block takes the position of its last entangling part. That keeps the circuit's own
    order, and so does not raise the number of qubits that are in use at once.
    """
    places: dict[Block, int] = {}
    growing: dict[int, Block] = {}
    for place, block in enumerate(blocks):
        parts = [block]
        before = dict.fromkeys(growing[qubit] for qubit in block.qubits if qubit in growing)
        for earlier in before:
            for qubit in earlier.qubits:
                del growing[qubit]
            if fits([earlier, *parts]):
                parts.insert(0, earlier)
        merged = Block(
            _qubits(parts),
            sum((part.gates for part in parts), ()),
            any(part.timed for part in parts),
        )
        absorbed = [places.pop(part) for part in parts[:-1]]
        places[merged] = absorbed[0] if absorbed and len(block.qubits) == 1 else place
        growing.update(dict.fromkeys(merged.qubits, merged))
    return sorted(places, key=places.__getitem__)


def _qubits(blocks: list[Block]) -> tuple[int, ...]:
    return tuple(sorted({qubit for block in blocks for qubit in block.qubits}))
