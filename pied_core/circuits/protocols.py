"""Three circuits that measure the purity of a register, and how their outcomes give the purity."""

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
    """A circuit whose shots each get a score, such that the mean score is the purity.

    An outcome that scores 1 is called a hit. Every other outcome scores `miss_score`.
    """

    miss_score: float

    @abstractmethod
    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        """Build the circuit that measures the purity of register A, with the time left symbolic.

        Args:
            state: The initial state of register A.
            omega: The strength ω of the coupling between registers A and B.
            other: The initial state of register B, if it differs from that of A.
        """

    @abstractmethod
    def hits(self, dimension: int) -> Booleans:
        """Return one flag for each outcome, which is True if the outcome scores 1.

        Args:
            dimension: The number of levels of register A.
        """

    def purity(self, hit_rate: Floats) -> Floats:
        """Convert the fraction of shots that scored 1 into a purity.

        Args:
            hit_rate: The fraction of the shots that scored 1.
        """
        return self.miss_score + (1 - self.miss_score) * hit_rate

    def shot_variance(self, purity: Floats) -> Floats:
        """Return the variance of the score of a single shot.

        Args:
            purity: The true purity.
        """
        return (1 - purity) * (purity - self.miss_score)

    def mixed_level(self, dimension: int) -> float:
        """Return the purity that would be measured if noise made all outcomes equally likely.

        Args:
            dimension: The number of levels of register A.
        """
        return self.miss_score + (1 - self.miss_score) * float(self.hits(dimension).mean())


class _Echo(PurityProtocol):
    """The echo protocol, which measures the purity as the probability that register A returns.

    A evolves together with register B, and then backwards with a fresh register B′. A shot scores 1
    if A is then found in its initial state.
    """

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
    """The protocol of arXiv:2605.28964: a SWAP test on the A registers of two copies of A and B."""

    miss_score = -1.0

    def circuit(self, state: Amplitudes, omega: float, other: Amplitudes | None = None) -> Circuit:
        copies, a, second_a, ancilla = _two_evolved_copies(state, omega, other)
        swaps = (ControlledSwap(ancilla, *pair) for pair in zip(a, second_a, strict=True))
        operations = (*copies, Hadamard(ancilla), *swaps, Hadamard(ancilla))
        return Circuit(ancilla + 1, operations, measured=(ancilla,))

    def hits(self, dimension: int) -> Booleans:
        return np.array([True, False])


class _Bell(PurityProtocol):
    """A Bell measurement on the A registers of two copies of A and B. It needs no ancilla."""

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
    """Give each state a register of consecutive qubits, starting from qubit 0."""
    ends = accumulate((len(state).bit_length() - 1 for state in states), initial=0)
    return [tuple(range(start, end)) for start, end in pairwise(ends)]


def _prepare(state: Amplitudes, register: _Register, *, inverse: bool = False) -> list[Operation]:
    if len(set(state)) == 1:
        return [Hadamard(qubit) for qubit in register]
    return [Prepare(register, state, inverse)]


def _prepared(*states: Amplitudes) -> tuple[list[Operation], list[_Register]]:
    """Return the operations that prepare each state in its own register, and those registers."""
    registers = _registers(*states)
    return list(chain.from_iterable(map(_prepare, states, registers))), registers


def _two_evolved_copies(
    state: Amplitudes, omega: float, other: Amplitudes | None
) -> tuple[list[Operation], _Register, _Register, int]:
    """Prepare and evolve two copies of the pair of registers A and B.

    Return the operations, the A register of each copy, and the total number of qubits.
    """
    other = state if other is None else other
    preparation, (a, b, second_a, second_b) = _prepared(state, other, state, other)
    evolutions = [evolution_layer(a, b, omega), evolution_layer(second_a, second_b, omega)]
    return [*preparation, *evolutions], a, second_a, 2 * len(a + b)
