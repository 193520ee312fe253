"""Qiskit's gates as plain values, whose angles are linear in t. This imports no SDK."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from pied_core.circuits import (
    CNOT,
    Angle,
    ControlledSwap,
    Gate,
    Hadamard,
    Operation,
    RotateY,
    RotateZ,
    WalshLayer,
    lower,
)


@dataclass(frozen=True, slots=True)
class Instruction:
    """A standard gate by its name in Qiskit."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[Angle, ...] = ()

    @property
    def is_two_qubit(self) -> bool:
        return len(self.qubits) == 2


@dataclass(frozen=True)
class Listing:
    """Instructions, then a measurement whose first qubit is the most significant bit."""

    instructions: tuple[Instruction, ...]
    measured: tuple[int, ...]

    @property
    def qubits(self) -> list[int]:
        """The qubits in use, in ascending order."""
        return sorted({*self.measured, *(q for step in self.instructions for q in step.qubits)})

    @property
    def two_qubit_gates(self) -> int:
        return sum(step.is_two_qubit for step in self.instructions)

    def moved(self, places: Mapping[int, int]) -> "Listing":
        """The same listing with qubit q on `places[q]`."""
        return Listing(
            tuple(
                replace(step, qubits=tuple(places[q] for q in step.qubits))
                for step in self.instructions
            ),
            tuple(places[q] for q in self.measured),
        )


def basic_instructions(operations: Iterable[Operation]) -> tuple[Instruction, ...]:
    """The shared lowering, gate for gate."""
    return tuple(map(_basic, lower(operations)))


def compact_instructions(operations: Iterable[Operation]) -> tuple[Instruction, ...]:
    """The lowering, but with ZZ rotations and controlled-SWAPs kept whole."""
    return tuple(step for operation in operations for step in _compact(operation))


def _compact(operation: Operation) -> Iterator[Instruction]:
    match operation:
        case ControlledSwap():
            yield Instruction("cswap", operation.qubits)
        case WalshLayer(terms) if all(len(term.qubits) <= 2 for term in terms):
            for term in terms:
                yield Instruction("r" + "z" * len(term.qubits), term.qubits, (term.angle,))
        case _:
            yield from basic_instructions([operation])


def _basic(gate: Gate) -> Instruction:
    match gate:
        case Hadamard():
            return Instruction("h", gate.qubits)
        case CNOT():
            return Instruction("cx", gate.qubits)
        case RotateY():
            return Instruction("ry", gate.qubits, (gate.angle,))
        case RotateZ():
            return Instruction("rz", gate.qubits, (gate.angle,))
