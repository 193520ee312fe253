"""The intermediate representation (IR) of circuits: operations with angles linear in the time t.

Every backend follows these conventions, and `pied_core.testing` checks that it does:

- All qubits start in |0⟩, and Z|0⟩ = +|0⟩.
- In any tuple of qubits, the first is the most significant bit. So outcome k of a circuit is the
  bits of `measured` read left to right as a binary number.
- A rotation by θ about a Pauli string P is exp(−iθP/2).
- Global phases are dropped.
"""

import math
from dataclasses import dataclass

from pied_core.errors import InputError


@dataclass(frozen=True, slots=True)
class Angle:
    """An angle in radians that depends on the time t as `constant + rate·t`."""

    constant: float = 0.0
    rate: float = 0.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.constant) and math.isfinite(self.rate)):
            raise InputError(f"The angle {self} is not finite; give finite numbers.")

    def __neg__(self) -> "Angle":
        return Angle(-self.constant, -self.rate)

    def __add__(self, other: "Angle") -> "Angle":
        return Angle(self.constant + other.constant, self.rate + other.rate)

    def at(self, t: float) -> float:
        """Return the angle in radians at a given time.

        Args:
            t: The time.
        """
        return self.constant + self.rate * t


@dataclass(frozen=True, slots=True)
class _OneQubitGate:
    qubit: int

    @property
    def qubits(self) -> tuple[int, ...]:
        return (self.qubit,)


@dataclass(frozen=True, slots=True)
class Hadamard(_OneQubitGate):
    """The Hadamard gate on `qubit`."""


@dataclass(frozen=True, slots=True)
class RotateY(_OneQubitGate):
    """The rotation exp(−i·angle·Y/2) of `qubit`."""

    angle: Angle


@dataclass(frozen=True, slots=True)
class RotateZ(_OneQubitGate):
    """The rotation exp(−i·angle·Z/2) of `qubit`."""

    angle: Angle


@dataclass(frozen=True, slots=True)
class CNOT:
    """The gate that flips `target` if `control` is 1."""

    control: int
    target: int

    @property
    def qubits(self) -> tuple[int, ...]:
        return (self.control, self.target)


@dataclass(frozen=True, slots=True)
class ControlledSwap:
    """The Fredkin gate, which swaps the qubits `first` and `second` if `control` is 1."""

    control: int
    first: int
    second: int

    @property
    def qubits(self) -> tuple[int, ...]:
        return (self.control, self.first, self.second)


@dataclass(frozen=True, slots=True)
class WalshTerm:
    """The rotation exp(−i·angle·Z⊗…⊗Z/2), with one Z on each of `qubits`."""

    qubits: tuple[int, ...]
    angle: Angle

    def __post_init__(self) -> None:
        if not self.qubits or len(set(self.qubits)) != len(self.qubits):
            raise InputError(f"A Walsh term needs one or more distinct qubits, not {self.qubits}.")


@dataclass(frozen=True, slots=True)
class WalshLayer:
    """A diagonal unitary, as a product of Z-string rotations that may be applied in any order."""

    terms: tuple[WalshTerm, ...]

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple(sorted({qubit for term in self.terms for qubit in term.qubits}))


@dataclass(frozen=True, slots=True)
class Prepare:
    """A unitary that takes |0…0⟩ to the state `amplitudes`, or its inverse if `inverse` is set.

    Its action on any other input state is defined by the gates that `lower` gives for it.
    """

    qubits: tuple[int, ...]
    amplitudes: tuple[complex, ...]
    inverse: bool = False

    def __post_init__(self) -> None:
        if len(self.amplitudes) != 2 ** len(self.qubits):
            raise InputError(
                f"{len(self.qubits)} qubits take {2 ** len(self.qubits)} amplitudes, "
                f"not {len(self.amplitudes)}."
            )
        if not math.isclose(sum(abs(amplitude) ** 2 for amplitude in self.amplitudes), 1):
            raise InputError("The amplitudes are not a unit vector; divide them by their norm.")


Gate = Hadamard | RotateY | RotateZ | CNOT
"""The basic gates. `lower` decomposes every operation into these."""

Operation = Gate | WalshLayer | ControlledSwap | Prepare


@dataclass(frozen=True, slots=True)
class Circuit:
    """A circuit on the qubits 0 to `width` − 1, which ends with a measurement in the Z basis.

    Attributes:
        width: The number of qubits.
        operations: The operations, in the order in which they run.
        measured: The qubits that are measured, the most significant bit first.
    """

    width: int
    operations: tuple[Operation, ...]
    measured: tuple[int, ...]

    def __post_init__(self) -> None:
        if not self.measured:
            raise InputError("The circuit measures nothing; name a qubit in `measured`.")
        for qubits in (self.measured, *(operation.qubits for operation in self.operations)):
            if len(set(qubits)) != len(qubits) or not all(0 <= q < self.width for q in qubits):
                raise InputError(
                    f"Qubits {qubits} must be distinct and lie between 0 and {self.width - 1}."
                )

    @property
    def outcomes(self) -> int:
        """The number of possible outcomes, which is 2 to the number of measured qubits."""
        return 1 << len(self.measured)
