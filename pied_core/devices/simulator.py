"""An exact simulator of noisy circuits, which evolves many values of the time t at once.

The state is a density matrix in the Pauli basis, where it is real. Consecutive gates and channels
on a pair of qubits are fused into one matrix. A qubit is added to the state at its first gate and
traced out after its last, so the echo circuit needs only the qubits of register A and one more.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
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

_UNTOUCHED = np.eye(4)[None]
_PREPARED = np.array([[[1.0], [0.0], [0.0], [1.0]]])
_DISCARDED = np.array([[[1.0, 0.0, 0.0, 0.0]]])
_READ = np.array([[[0.5, 0.0, 0.0, 0.5], [0.5, 0.0, 0.0, -0.5]]])
_EXCHANGED = np.arange(16).reshape(4, 4).T.ravel()
# Time points are simulated in batches of at most this many numbers, to stay in the CPU's cache.
_NUMBERS_AT_ONCE = 1 << 16
# The limit on the sum of the state's size over all blocks: about a minute's work for each time.
_MOST_UPDATES = 1e10


_Factor = tuple[Floats, Angle | None]
"""One constant matrix and None, or the three matrices of A + B·cos θ + C·sin θ and the angle θ."""


@dataclass
class _FusedGates:
    """Consecutive gates and channels on one or two qubits, as a product of transfer matrices."""

    qubits: tuple[int, ...]
    factors: list[_Factor] = field(default_factory=list)

    def add(self, matrices: Floats, angle: Angle | None = None) -> None:
        """Append a transfer matrix, merging it with the last factor unless both depend on t."""
        if self.factors and not (angle and self.factors[-1][1]):
            earlier, earlier_angle = self.factors.pop()
            matrices, angle = matrices @ earlier, angle or earlier_angle
        self.factors.append((matrices, angle))

    def absorb(self, other: "_FusedGates") -> None:
        """Append the factors of gates that act on the same qubits, or on one of them."""
        for matrices, angle in other.factors:
            self.add(_widened(matrices, other.qubits, self.qubits), angle)

    def at(self, weights: Mapping[Angle, Floats]) -> Floats:
        """Return the matrix at each time, given the rows (1, cos θ, sin θ) of each angle θ."""
        matrices = [
            (weights[angle] @ parts.reshape(3, -1)).reshape(-1, *parts.shape[1:])
            if angle
            else parts
            for parts, angle in reversed(self.factors)
        ]
        return reduce(np.matmul, matrices)


class Simulator:
    """A simulator of one list of gates and channels, on qubits that start in |0⟩.

    Attributes:
        peak: The largest number of entries that the density matrix has, for one value of t.
    """

    def __init__(self, steps: Iterable[Instruction | Channel], measured: Sequence[int]) -> None:
        self._measured = tuple(measured)
        self._blocks = early_finishing_order(_fused(steps, measured), measured)
        self._ending_sizes: list[list[int]] = []
        last = {qubit: block for block in self._blocks for qubit in block.qubits}
        sizes: dict[int, int] = {}
        self.peak, self._updates = 1, 0
        for block in self._blocks:
            starts = [_UNTOUCHED if q in sizes else _PREPARED for q in block.qubits]
            ends = [
                _UNTOUCHED if last[q] is not block else _READ if q in measured else _DISCARDED
                for q in block.qubits
            ]
            first, angle = block.factors[0]
            block.factors[0] = first @ reduce(_kron, starts), angle
            block.add(reduce(_kron, ends))
            self._ending_sizes.append([end.shape[1] for end in ends])
            sizes.update(zip(block.qubits, self._ending_sizes[-1], strict=True))
            self.peak = max(self.peak, size := math.prod(sizes.values()))
            self._updates += size
        self._angles = {angle for block in self._blocks for _, angle in block.factors if angle}

    def probabilities(self, times: Floats) -> Floats:
        """Return the probabilities, with one row for each time and one column for each outcome."""
        self._require_room()
        times = np.asarray(times, dtype=float)
        rows = np.empty((len(times), 1 << len(self._measured)))
        at_once = max(_NUMBERS_AT_ONCE // max(self.peak, 256), 1)
        for start in range(0, len(times), at_once):
            rows[start : start + at_once] = self._evolved(times[start : start + at_once])
        return np.maximum(rows, 0)

    def _evolved(self, times: Floats) -> Floats:
        turns = {angle: angle.constant + angle.rate * times for angle in self._angles}
        weights = {a: np.array([x**0, np.cos(x), np.sin(x)]).T for a, x in turns.items()}
        state, held = np.ones(1), list[int]()
        for block, sizes in zip(self._blocks, self._ending_sizes, strict=True):
            acted = [1 + held.index(qubit) for qubit in block.qubits if qubit in held]
            others = [axis for axis in range(1, state.ndim) if axis not in acted]
            rest = [state.shape[axis] for axis in others]
            columns = state.transpose(0, *acted, *others).reshape(len(state), 4 ** len(acted), -1)
            state = block.at(weights) @ columns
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
    """Return the exact outcome probabilities of gates and channels, on qubits that start in |0⟩.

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


def _fused(steps: Iterable[Instruction | Channel], measured: Sequence[int]) -> list[_FusedGates]:
    """Group gates and channels into blocks, each on one or two qubits.

    A one-qubit gate or channel joins the next block on its qubit, or the last if none follows.
    """
    blocks: list[_FusedGates] = []
    latest: dict[int, _FusedGates] = {}
    waiting = {qubit: _FusedGates((qubit,), [(_UNTOUCHED, None)]) for qubit in measured}
    for step in steps:
        first, last = step.qubits[0], step.qubits[-1]
        if first == last:
            block = waiting[first] = waiting.get(first) or _FusedGates(step.qubits)
        else:
            if first not in latest or latest[first] is not latest.get(last):
                blocks.append(_FusedGates(step.qubits))
                latest[first] = latest[last] = blocks[-1]
            block = latest[first]
            for qubit in waiting.keys() & step.qubits:
                block.absorb(waiting.pop(qubit))
        for matrices, angle in _factors(step):
            block.add(_widened(matrices, step.qubits, block.qubits), angle)
    for qubit, rest in waiting.items():
        if qubit in latest:
            latest[qubit].absorb(rest)
        else:
            blocks.append(rest)
    return blocks


def _factors(step: Instruction | Channel) -> list[_Factor]:
    if isinstance(step, Channel):
        return [(step.transfer[None], None)]
    factors: list[_Factor] = []
    for part in simple_gates(step):
        if part.angles and part.angles[0].rate:
            none, quarter, half = (_transfer(part.name, k * math.pi / 2) for k in range(3))
            steady = (none + half) / 2
            factors.append((np.array([steady, none - steady, quarter - steady]), part.angles[0]))
        else:
            factors.append((_transfer(part.name, *part.values)[None], None))
    return factors


@lru_cache(maxsize=1024)
def _transfer(name: str, angle: float = 0.0) -> Floats:
    return transfer_matrix(simple_matrix(name, angle)[None])


def _widened(matrices: Floats, qubits: tuple[int, ...], block: tuple[int, ...]) -> Floats:
    """Rewrite matrices on `qubits` as matrices on all the qubits of `block`, in that order."""
    if qubits == block:
        return matrices
    if len(qubits) == 2:
        return matrices[:, _EXCHANGED][:, :, _EXCHANGED]
    return _kron(matrices, _UNTOUCHED) if qubits[0] == block[0] else _kron(_UNTOUCHED, matrices)


def _kron(first: Floats, second: Floats) -> Floats:
    """Return the Kronecker products of two stacks of matrices, far faster than `np.kron`."""
    product = first[:, :, None, :, None] * second[:, None, :, None, :]
    return product.reshape(len(product), first.shape[1] * second.shape[1], -1)
