"""Circuits as plain lists of standard gates, whose angles are linear in the time t."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from pied_core.circuits import (
    CNOT,
    Angle,
    Circuit,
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
    """One gate of a circuit, with its qubits and angles. A `Listing` is a list of these.

    Attributes:
        name: Its name in OpenQASM and Qiskit, such as `rz`, `sx`, `r`, `cz` or `ecr`.
        qubits: The qubits that it acts on. A control qubit comes first.
        angles: Its angles in radians, in OpenQASM's order.
    """

    name: str
    qubits: tuple[int, ...]
    angles: tuple[Angle, ...] = ()

    @property
    def is_two_qubit(self) -> bool:
        return len(self.qubits) == 2

    @property
    def values(self) -> tuple[float, ...]:
        """The angles as numbers, once `Listing.at` has set the time."""
        return tuple(angle.constant for angle in self.angles)


@dataclass(frozen=True)
class Listing:
    """A circuit as a list of gates.

    Attributes:
        instructions: The gates, on qubits that start in |0⟩.
        measured: The qubits that are read at the end, the most significant bit first.
    """

    instructions: tuple[Instruction, ...]
    measured: tuple[int, ...]

    @classmethod
    def of(cls, circuit: Circuit, *, compact: bool = False) -> "Listing":
        """Decompose one of PIED's `Circuit` objects into the gates `h`, `ry`, `rz` and `cx`.

        Args:
            circuit: The circuit to decompose.
            compact: Whether to keep `rzz` and `cswap` gates, for an SDK that decomposes them.
        """
        translate = _compact_instructions if compact else basic_instructions
        return cls(translate(circuit.operations), circuit.measured)

    @property
    def qubits(self) -> list[int]:
        """The qubits in use, in ascending order."""
        return sorted({*self.measured, *(q for step in self.instructions for q in step.qubits)})

    @property
    def two_qubit_gates(self) -> int:
        return sum(step.is_two_qubit for step in self.instructions)

    def moved(self, places: Mapping[int, int]) -> "Listing":
        """Return the same circuit on other qubits.

        Args:
            places: The new qubit for each qubit of this circuit.
        """
        return Listing(
            tuple(
                Instruction(step.name, tuple(places[q] for q in step.qubits), step.angles)
                for step in self.instructions
            ),
            tuple(places[q] for q in self.measured),
        )

    def at(self, t: float) -> "Listing":
        """Return the circuit at one time, in which every angle is a constant.

        For the circuits of a `DeviceProgram`, this also brings each `rzz` and `rxx` angle into the
        device's range, which may change the one-qubit gates beside that gate.

        Args:
            t: The time.
        """
        steps = (
            Instruction(step.name, step.qubits, tuple(Angle(a.at(float(t))) for a in step.angles))
            if any(angle.rate for angle in step.angles)
            else step
            for step in self.instructions
        )
        return Listing(tuple(steps), self.measured)


def with_zz_gates(circuit: Circuit) -> Listing:
    """Decompose a circuit into `h`, `ry`, `rz` and `cx`, but with one `rzz` for each ZZ term."""
    parts = (lower([op]) if isinstance(op, ControlledSwap) else [op] for op in circuit.operations)
    return Listing(_compact_instructions(chain.from_iterable(parts)), circuit.measured)


def side_by_side(listings: Sequence[Listing]) -> Listing:
    """Join circuits on separate qubits into one. The first circuit's bits are most significant."""
    return Listing(
        tuple(step for listing in listings for step in listing.instructions),
        tuple(qubit for listing in listings for qubit in listing.measured),
    )


def basic_instructions(operations: Iterable[Operation]) -> tuple[Instruction, ...]:
    """Decompose operations with `lower`, and return one instruction for each basic gate."""
    return tuple(map(_basic, lower(operations)))


def _compact_instructions(operations: Iterable[Operation]) -> tuple[Instruction, ...]:
    """Decompose operations, but keep ZZ rotations and controlled-SWAPs as single gates."""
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
