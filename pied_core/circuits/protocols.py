"""Three circuits that measure the purity of a register, and how to read their outcomes."""

from abc import ABC, abstractmethod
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
    def circuit(self, state: Amplitudes, omega: float) -> Circuit: ...

    @abstractmethod
    def hits(self, dimension: int) -> Booleans:
        """Which outcomes score 1."""

    def purity(self, hit_rate: Floats) -> Floats:
        return self.miss_score + (1 - self.miss_score) * hit_rate

    def shot_variance(self, purity: Floats) -> Floats:
        return (1 - purity) * (purity - self.miss_score)

    def mixed_level(self, dimension: int) -> float:
        """The purity that a fully mixed output reads as."""
        return self.miss_score + (1 - self.miss_score) * float(self.hits(dimension).mean())


class _Echo(PurityProtocol):
    """Couple A to B, undo the coupling with a fresh B′, and see whether A has returned."""

    miss_score = 0.0

    def circuit(self, state: Amplitudes, omega: float) -> Circuit:
        a, b, fresh_b = _registers(state, 3)
        operations = (
            *_prepare(state, a, b, fresh_b),
            evolution_layer(a, b, omega, local_terms=False),
            evolution_layer(a, fresh_b, -omega, local_terms=False),
            *_prepare(state, a, inverse=True),
        )
        return Circuit(3 * len(a), operations, measured=a)

    def hits(self, dimension: int) -> Booleans:
        return np.asarray(np.arange(dimension) == 0)


class _SwapTest(PurityProtocol):
    """The paper's protocol: a SWAP test between the A registers of two copies."""

    miss_score = -1.0

    def circuit(self, state: Amplitudes, omega: float) -> Circuit:
        copies, a, other_a = _two_evolved_copies(state, omega)
        ancilla = 4 * len(a)
        swaps = (ControlledSwap(ancilla, *pair) for pair in zip(a, other_a, strict=True))
        operations = (*copies, Hadamard(ancilla), *swaps, Hadamard(ancilla))
        return Circuit(ancilla + 1, operations, measured=(ancilla,))

    def hits(self, dimension: int) -> Booleans:
        return np.array([True, False])


class _Bell(PurityProtocol):
    """A Bell measurement of the two A registers: the SWAP test with no ancilla."""

    miss_score = -1.0

    def circuit(self, state: Amplitudes, omega: float) -> Circuit:
        copies, a, other_a = _two_evolved_copies(state, omega)
        operations = (*copies, *map(CNOT, a, other_a), *map(Hadamard, a))
        return Circuit(4 * len(a), operations, measured=a + other_a)

    def hits(self, dimension: int) -> Booleans:
        values = np.arange(dimension)
        singlets = np.bitwise_count(values[:, None] & values)
        return np.asarray(singlets.ravel() % 2 == 0)


PROTOCOLS: dict[ProtocolName, PurityProtocol] = {
    "echo": _Echo(),
    "swap": _SwapTest(),
    "bell": _Bell(),
}


def _registers(state: Amplitudes, count: int) -> list[_Register]:
    size = len(state).bit_length() - 1
    return [tuple(range(index * size, (index + 1) * size)) for index in range(count)]


def _prepare(state: Amplitudes, *registers: _Register, inverse: bool = False) -> list[Operation]:
    if len(set(state)) == 1:
        return [Hadamard(qubit) for register in registers for qubit in register]
    return [Prepare(register, state, inverse) for register in registers]


def _two_evolved_copies(
    state: Amplitudes, omega: float
) -> tuple[list[Operation], _Register, _Register]:
    a, b, other_a, other_b = _registers(state, 4)
    evolutions = [evolution_layer(a, b, omega), evolution_layer(other_a, other_b, omega)]
    return [*_prepare(state, a, b, other_a, other_b), *evolutions], a, other_a
