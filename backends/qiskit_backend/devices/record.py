"""A compilation as JSON, from which a resumed run gets back the very same device circuit."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel, JsonValue
from qiskit.circuit import Gate

from pied_core.circuits import Angle, Circuit
from pied_core.devices.instructions import Instruction, Listing
from pied_core.plugins import InputError

from ..conversion import STANDARD_GATES
from .device import Device


@dataclass(frozen=True)
class Compilation:
    listing: Listing
    """Native gates on the device's qubits."""
    strategy: str
    expected_error: float
    calibration_date: str | None


class _Facts(BaseModel):
    strategy: str
    layout: list[int]
    """The device's qubits that are used."""
    measured: list[int]
    """The most significant bit first."""
    two_qubit_gates: int
    gate_counts: dict[str, int]
    expected_error: float
    calibration_date: str | None
    gates: str
    """Such as `sx 7;cz 7,8;rz 7 1.5:0.25`, whose last gate is RZ(1.5 + 0.25·t) on qubit 7."""


def to_facts(compilation: Compilation) -> dict[str, JsonValue]:
    listing = compilation.listing
    return _Facts(
        strategy=compilation.strategy,
        layout=listing.qubits,
        measured=list(listing.measured),
        two_qubit_gates=listing.two_qubit_gates,
        gate_counts=_gate_counts(listing),
        expected_error=compilation.expected_error,
        calibration_date=compilation.calibration_date,
        gates=";".join(map(_write, listing.instructions)),
    ).model_dump()


def from_facts(facts: Mapping[str, JsonValue], circuit: Circuit, device: Device) -> Compilation:
    try:
        stored = _Facts.model_validate(facts)
        listing = Listing(
            tuple(_read(text) for text in stored.gates.split(";") if text), tuple(stored.measured)
        )
    except ValueError:
        raise _unusable("is damaged") from None
    if (stored.gate_counts, stored.layout) != (_gate_counts(listing), listing.qubits):
        raise _unusable("is damaged")
    if not len(set(listing.measured)) == len(listing.measured) == len(circuit.measured):
        raise _unusable("belongs to another experiment")
    has_gates = all(name in device.target for name in stored.gate_counts)
    if not (has_gates and all(0 <= qubit < device.target.num_qubits for qubit in stored.layout)):
        raise _unusable(f"was not made for {device.name}")
    return Compilation(listing, stored.strategy, stored.expected_error, stored.calibration_date)


def _unusable(cause: str) -> InputError:
    return InputError(f"The stored device circuit {cause}; restore the run, or start a new one.")


def _gate_counts(listing: Listing) -> dict[str, int]:
    return dict(sorted(Counter(step.name for step in listing.instructions).items()))


def _write(step: Instruction) -> str:
    angles = (f"{a.constant!r}:{a.rate!r}" if a.rate else repr(a.constant) for a in step.angles)
    return " ".join([step.name, ",".join(map(str, step.qubits)), *angles])


def _read(text: str) -> Instruction:
    name, places, *words = text.split()
    qubits = tuple(map(int, places.split(",")))
    parts = (word.partition(":") for word in words)
    angles = tuple(Angle(float(constant), float(rate or 0)) for constant, _, rate in parts)
    gate = STANDARD_GATES.get(name)
    if not (
        isinstance(gate, Gate)
        and len(set(qubits)) == len(qubits) == gate.num_qubits
        and len(angles) == len(gate.params)
    ):
        raise ValueError(f"{text!r} is not a gate")
    return Instruction(name, qubits, angles)
