"""Three circuits that measure the purity of a register, and how to read their outcomes."""

from abc import ABC, abstractmethod
from itertools import accumulate, chain, pairwise
from typing import Literal

import numpy as np

from pied_core.arrays import Booleans, Floats
from pied_core.circuits.ir import CNOT, Circuit, ControlledSwap, Hadamard, Operation, Prepare
from pied_core.circuits.states import Amplitudes
from pied_core.circuits.walsh import evolution_layer

ProtocolName = Literal["echo", "swap", "bell"]
_Register = tuple[int, ...]


class PurityProtocol(ABC):
    """A shot scores 1 on a hit and `miss_score` otherwise; the mean score is the purity."""

    miss_score: float

    @abstractmethod
    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        """The circuit that measures the purity of register A, with the time left symbolic.

        Args:
            state: The initial state of register A.
            omega: The strength ω of the coupling.
            other: The initial state of register B, if it differs from that of A.
        """

    @abstractmethod
    def hits(self, dimension: int) -> Booleans:
        """Which outcomes score 1, where register A has `dimension` levels."""

    def purity(self, hit_rate: Floats) -> Floats:
        """The purity that a share of hits stands for."""
        return self.miss_score + (1 - self.miss_score) * hit_rate

    def shot_variance(self, purity: Floats) -> Floats:
        """The variance of the score of one shot."""
        return (1 - purity) * (purity - self.miss_score)

    def mixed_level(self, dimension: int) -> float:
        """The purity that a fully mixed output reads as, where A has `dimension` levels."""
        return self.miss_score + (1 - self.miss_score) * float(self.hits(dimension).mean())


class _Echo(PurityProtocol):
    """Couple A to B, undo the coupling with a fresh B′, and see whether A has returned."""

    miss_score = 0.0

    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        other = state if other is None else other
        preparation, (a, b, fresh_b) = _prepared(state, other, other)
        operations = (
            *preparation,
            evolution_layer(a, b, omega, local_terms=False),
            evolution_layer(a, fresh_b, -omega, local_terms=False),
            *_prepare(state, a, inverse=True),
        )
        return Circuit(len(a + b + fresh_b), operations, measured=a)

    def hits(self, dimension: int) -> Booleans:
        return np.asarray(np.arange(dimension) == 0)


class _SwapTest(PurityProtocol):
    """The paper's protocol: a SWAP test between the A registers of two copies."""

    miss_score = -1.0

    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        copies, a, second_a, ancilla = _two_evolved_copies(state, omega, other)
        swaps = (ControlledSwap(ancilla, *pair) for pair in zip(a, second_a, strict=True))
        operations = (*copies, Hadamard(ancilla), *swaps, Hadamard(ancilla))
        return Circuit(ancilla + 1, operations, measured=(ancilla,))

    def hits(self, dimension: int) -> Booleans:
        return np.array([True, False])


class _Bell(PurityProtocol):
    """A Bell measurement of the two A registers: the SWAP test with no ancilla."""

    miss_score = -1.0

    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        copies, a, second_a, width = _two_evolved_copies(state, omega, other)
        operations = (*copies, *map(CNOT, a, second_a), *map(Hadamard, a))
        return Circuit(width, operations, measured=a + second_a)

    def hits(self, dimension: int) -> Booleans:
        values = np.arange(dimension)
        singlets = np.bitwise_count(values[:, None] & values)
        return np.asarray(singlets.ravel() % 2 == 0)


PROTOCOLS: dict[ProtocolName, PurityProtocol] = {
    "echo": _Echo(),
    "swap": _SwapTest(),
    "bell": _Bell(),
}


def _registers(*states: Amplitudes) -> list[_Register]:
    """One register for each state, on consecutive qubits from 0."""
    ends = accumulate((len(state).bit_length() - 1 for state in states), initial=0)
    return [tuple(range(start, end)) for start, end in pairwise(ends)]


def _prepare(state: Amplitudes, register: _Register, *, inverse: bool = False) -> list[Operation]:
    if len(set(state)) == 1:
        return [Hadamard(qubit) for qubit in register]
    return [Prepare(register, state, inverse)]


def _prepared(*states: Amplitudes) -> tuple[list[Operation], list[_Register]]:
    """The operations that put each state in a register of its own, and those registers."""
    registers = _registers(*states)
    return list(chain.from_iterable(map(_prepare, states, registers))), registers


def _two_evolved_copies(
    state: Amplitudes, omega: float, other: Amplitudes | None
) -> tuple[list[Operation], _Register, _Register, int]:
    """The operations, the two A registers, and the number of qubits used."""
    other = state if other is None else other
    preparation, (a, b, second_a, second_b) = _prepared(state, other, state, other)
    evolutions = [evolution_layer(a, b, omega), evolution_layer(second_a, second_b, omega)]
    return [*preparation, *evolutions], a, second_a, 2 * len(a + b)
