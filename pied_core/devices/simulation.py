"""The exact outcome probabilities of a noisy circuit, for many times at once.

The state is a density matrix written in Pauli strings, so it is real. Neighbouring gates and their
noise are fused into one matrix for each pair of qubits. On the narrow schedule a qubit joins the
state with its first gate and leaves with its last, so the echo holds only A's qubits and one more.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce

import numpy as np

from pied_core.arrays import Floats
from pied_core.circuits import Angle
from pied_core.devices.channels import Channel, transfer_matrix
from pied_core.devices.gates import simple_gates, simple_matrix
from pied_core.devices.instructions import Instruction
from pied_core.devices.narrow_schedule import early_finishing_order
from pied_core.errors import InputError
from pied_core.plugins import require_memory

_UNTOUCHED = np.eye(4)
_PREPARED = np.array([[1.0], [0.0], [0.0], [1.0]])
_DISCARDED = np.array([[1.0, 0.0, 0.0, 0.0]])
_READ = np.array([[0.5, 0.0, 0.0, 0.5], [0.5, 0.0, 0.0, -0.5]])
_EXCHANGED = np.arange(16).reshape(4, 4).T.ravel()
# The states of the times that are worked on together fit a processor's cache.
_NUMBERS_AT_ONCE = 1 << 16
# The numbers that one time passes through all the blocks: about a minute's work.
_MOST_UPDATES = 1e10


@dataclass
class _Block:
    """Fused steps. A factor is one matrix, or the three of A + B·cos(angle) + C·sin(angle)."""

    qubits: tuple[int, ...]
    factors: list[tuple[Floats, Angle]] = field(default_factory=list)

    def add(self, matrices: Floats, angle: Angle) -> None:
        if self.factors and not (angle.rate and self.factors[-1][1].rate):
            earlier, earlier_angle = self.factors.pop()
            matrices, angle = matrices @ earlier, angle if angle.rate else earlier_angle
        self.factors.append((matrices, angle))

    def at(self, times: Floats) -> Floats:
        matrices = []
        for parts, angle in reversed(self.factors):
            if angle.rate:
                turns = angle.constant + angle.rate * times
                weights = np.stack([np.ones_like(turns), np.cos(turns), np.sin(turns)], axis=1)
                parts = (weights @ parts.reshape(3, -1)).reshape(-1, *parts.shape[1:])
            matrices.append(parts)
        return reduce(np.matmul, matrices)


class Simulator:
    """Gates and channels on qubits that start in |0⟩, made ready for any times."""

    def __init__(self, steps: Iterable[Instruction | Channel], measured: Sequence[int]) -> None:
        self._measured = tuple(measured)
        self._blocks = early_finishing_order(_fused(steps, measured), measured)
        self._ending_sizes: list[list[int]] = []
        last = {qubit: block for block in self._blocks for qubit in block.qubits}
        sizes: dict[int, int] = {}
        self.peak, self._updates = 1, 0
        """The most numbers that the state of one time holds."""
        for block in self._blocks:
            starts = [_UNTOUCHED if q in sizes else _PREPARED for q in block.qubits]
            ends = [
                _UNTOUCHED if last[q] is not block else _READ if q in measured else _DISCARDED
                for q in block.qubits
            ]
            first, angle = block.factors[0]
            block.factors[0] = first @ reduce(np.kron, starts), angle
            block.add(reduce(np.kron, ends)[None], Angle())
            self._ending_sizes.append([len(end) for end in ends])
            sizes.update(zip(block.qubits, self._ending_sizes[-1], strict=True))
            self.peak = max(self.peak, size := math.prod(sizes.values()))
            self._updates += size

    def probabilities(self, times: Floats) -> Floats:
        """One row for each time, and one column for each outcome."""
        self._require_room()
        times = np.asarray(times, dtype=float)
        rows = np.empty((len(times), 1 << len(self._measured)))
        at_once = max(_NUMBERS_AT_ONCE // max(self.peak, 256), 1)
        for start in range(0, len(times), at_once):
            rows[start : start + at_once] = self._evolved(times[start : start + at_once])
        return np.maximum(rows, 0)

    def _evolved(self, times: Floats) -> Floats:
        state, held = np.ones(1), list[int]()
        for block, sizes in zip(self._blocks, self._ending_sizes, strict=True):
            acted = [1 + held.index(qubit) for qubit in block.qubits if qubit in held]
            others = [axis for axis in range(1, state.ndim) if axis not in acted]
            rest = [state.shape[axis] for axis in others]
            columns = state.transpose(0, *acted, *others).reshape(len(state), 4 ** len(acted), -1)
            state = block.at(times) @ columns
            staying = {q: size for q, size in zip(block.qubits, sizes, strict=True) if size > 1}
            state = state.reshape(len(state), *staying.values(), *rest)
            held = [*staying, *(held[axis - 1] for axis in others)]
        outcomes = state.transpose(0, *(1 + held.index(qubit) for qubit in self._measured))
        return outcomes.reshape(len(state), -1)

    def _require_room(self) -> None:
        what = f"A density matrix of {math.ceil(math.log(self.peak, 4))} qubits"
        fix = "lower N, or use the echo protocol with a small register A"
        # A block reads one copy of the state, reorders it into a second, and writes a third.
        require_memory(3 * 8.0 * min(self.peak, 2**1000), what, fix)
        if self._updates > _MOST_UPDATES:
            raise InputError(f"{what} would take minutes for each point; {fix}.")


def simulate(
    steps: Iterable[Instruction | Channel], measured: Sequence[int], times: Floats
) -> Floats:
    """The exact outcome probabilities of gates and noise, on qubits that start in |0⟩.

    >>> turn = Instruction("rx", (7,), (Angle(rate=1.0),))
    >>> simulate([turn], measured=[7], times=np.array([np.pi / 3])).round(2).tolist()
    [[0.75, 0.25]]

    Args:
        steps: Gates and channels. Only their order on each qubit matters.
        measured: The qubits that are read at the end, the most significant bit first.
        times: The values of t.

    Returns:
        One row for each time, and one column for each outcome.
    """
    return Simulator(steps, measured).probabilities(times)


def _fused(steps: Iterable[Instruction | Channel], measured: Sequence[int]) -> list[_Block]:
    blocks = [_Block((qubit,), [(_UNTOUCHED[None], Angle())]) for qubit in measured]
    latest = dict(zip(measured, blocks, strict=True))
    for step in steps:
        block = latest.get(step.qubits[0])
        if block is None or block is not latest.get(step.qubits[-1]):
            blocks.append(block := _Block(step.qubits))
            latest.update(dict.fromkeys(step.qubits, block))
        for matrices, angle in _factors(step):
            block.add(_widened(matrices, step.qubits, block.qubits), angle)
    return blocks


def _factors(step: Instruction | Channel) -> list[tuple[Floats, Angle]]:
    if isinstance(step, Channel):
        return [(step.transfer[None], Angle())]
    factors = []
    for part in simple_gates(step):
        if part.angles and part.angles[0].rate:
            none, quarter, half = (_transfer(part.name, k * math.pi / 2) for k in range(3))
            steady = (none + half) / 2
            factors.append((np.array([steady, none - steady, quarter - steady]), part.angles[0]))
        else:
            factors.append((_transfer(part.name, *part.values)[None], Angle()))
    return factors


@lru_cache(maxsize=1024)
def _transfer(name: str, angle: float = 0.0) -> Floats:
    return transfer_matrix(simple_matrix(name, angle)[None])


def _widened(matrices: Floats, qubits: tuple[int, ...], block: tuple[int, ...]) -> Floats:
    """Matrices on `qubits`, as matrices on all the qubits of their block, in its order."""
    if qubits == block:
        return matrices
    if len(qubits) == 2:
        return matrices[:, _EXCHANGED][:, :, _EXCHANGED]
    indices = "kac,bd->kabcd" if qubits[0] == block[0] else "kbd,ac->kabcd"
    return np.asarray(np.einsum(indices, matrices, _UNTOUCHED).reshape(-1, 16, 16))
