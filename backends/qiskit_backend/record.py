"""A compilation as JSON, from which a resumed run gets back the very same device circuit."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import JsonValue

from pied_core.circuits import Angle
from pied_core.plugins import InputError

from .conversion import STANDARD_GATES
from .instructions import Instruction, Listing


@dataclass(frozen=True)
class Compilation:
    listing: Listing
    """Native gates on the device's qubits."""
    strategy: str
    expected_error: float
    calibration_date: str | None


def to_facts(compilation: Compilation) -> dict[str, JsonValue]:
    listing = compilation.listing
    return {
        "strategy": compilation.strategy,
        "layout": list(listing.qubits),
        "measured": list(listing.measured),
        "two_qubit_gates": listing.two_qubit_gates,
        "gate_counts": dict(sorted(Counter(step.name for step in listing.instructions).items())),
        "expected_error": compilation.expected_error,
        "calibration_date": compilation.calibration_date,
        "gates": ";".join(map(_write, listing.instructions)),
    }


def from_facts(facts: Mapping[str, JsonValue], measured_bits: int, width: int) -> Compilation:
    """The compilation of a circuit that measures so many bits, on a device of that width."""
    match facts:
        case {
            "gates": str(gates),
            "measured": list(measured),
            "strategy": str(strategy),
            "expected_error": float(error) | int(error),
            "calibration_date": str() | None as date,
        }:
            try:
                instructions = tuple(_read(text) for text in gates.split(";") if text)
                listing = Listing(instructions, tuple(int(str(qubit)) for qubit in measured))
            except (ValueError, KeyError):
                pass
            else:
                is_whole = to_facts(Compilation(listing, strategy, error, date)) == dict(facts)
                fits = len(set(listing.measured)) == len(measured) == measured_bits
                if is_whole and fits and set(listing.qubits) <= set(range(width)):
                    return Compilation(listing, strategy, error, date)
    raise InputError(
        "The stored device circuit is damaged or belongs to another experiment; restore the "
        "run's folder, or start a new run."
    )


def _write(step: Instruction) -> str:
    """Such as `rz 7 1.5:0.25` for RZ(1.5 + 0.25·t) on qubit 7."""
    angles = (f"{a.constant!r}:{a.rate!r}" if a.rate else repr(a.constant) for a in step.angles)
    return " ".join([step.name, ",".join(map(str, step.qubits)), *angles])


def _read(text: str) -> Instruction:
    name, places, *words = text.split()
    qubits = tuple(map(int, places.split(",")))
    parts = (word.partition(":") for word in words)
    angles = tuple(Angle(float(constant), float(rate or 0)) for constant, _, rate in parts)
    gate = STANDARD_GATES[name]
    if not len(set(qubits)) == len(qubits) == gate.num_qubits or len(angles) != len(gate.params):
        raise ValueError(text)
    return Instruction(name, qubits, angles)
