"""Storing a compiled circuit as JSON, so that a resumed run uses exactly the same gates."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field, JsonValue

from pied_core.circuits import Angle, Circuit
from pied_core.devices.device import Device
from pied_core.devices.expectation import damping, success
from pied_core.devices.gates import SIGNATURES
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.native_cost import as_estimated
from pied_core.devices.qubit_signals import expected_qubit_signals
from pied_core.errors import InputError


@dataclass(frozen=True)
class Compilation:
    """The result of compiling a circuit for a chip: its native gates and its expected errors.

    Attributes:
        listings: The native gates of each side-by-side copy of the circuit, with t left symbolic.
        twirl: The number of Pauli-twirled versions among which each time point's shots are split.
        strategy: The name of the decomposition that was used.
        expected_errors: For each copy, the probability that some gate or measurement fails.
        dampings: For each copy, the fraction of the ideal signal that is expected to survive noise.
        calibration_date: The date of the calibration behind `expected_errors` and `dampings`.
        native_zz: Whether the circuit was compiled for a machine whose main gate is RZZ or RXX.
            This flag is stored, since it decides how gates are twirled, folded and given angles.
        is_folded: Whether its gates have been folded for zero-noise extrapolation.
    """

    listings: tuple[Listing, ...]
    twirl: int
    strategy: str
    expected_errors: tuple[float, ...]
    dampings: tuple[float, ...]
    calibration_date: str | None
    native_zz: bool = False
    is_folded: bool = False

    @classmethod
    def of(
        cls,
        listings: tuple[Listing, ...],
        twirl: int,
        strategy: str,
        device: Device,
        native_zz: bool = False,
    ) -> "Compilation":
        """Build a compilation, estimating each copy's noise from the device's description."""
        estimated = [as_estimated(listing, device, native_zz) for listing in listings]
        errors = tuple(1 - success(listing, device) for listing in estimated)
        dampings = tuple(damping(listing, device) for listing in estimated)
        return cls(listings, twirl, strategy, errors, dampings, device.calibration_date, native_zz)

    @property
    def keeps_pulses(self) -> bool:
        """Whether consecutive pulses stay separate when Paulis are merged in beside them."""
        # Merging folded pulses would undo the folding. In a circuit of CZs, merging would change
        # the twirled circuits of runs that are already stored.
        return self.is_folded or not self.native_zz


class _StoredCopy(BaseModel):
    """The stored form of one copy of the circuit."""

    layout: list[int]
    """The device's qubits that are used."""
    measured: list[int]
    """The measured qubits, the most significant bit first."""
    two_qubit_gates: int
    gate_counts: dict[str, int]
    expected_error: float
    expected_damping: float | None = None
    """The fraction of the ideal signal expected to survive. Run folders of format 1 lack it."""
    gates: str
    """Such as `sx 7;cz 7,8;rz 7 1.5:0.25`, whose last gate is RZ(1.5 + 0.25·t) on qubit 7."""


class _StoredCopies(_StoredCopy):
    """The stored form of all copies. The first is at the top level, as in run format 1."""

    strategy: str
    calibration_date: str | None
    twirl: int = Field(default=0, ge=0)
    other_copies: list[_StoredCopy] = []
    native_zz: bool = False
    """Whether the machine's main gate is RZZ or RXX. The key is written only if it is true."""


def to_facts(compilation: Compilation, device: Device) -> dict[str, JsonValue]:
    """Convert a compilation into the JSON that a run folder stores."""
    each = zip(compilation.listings, compilation.expected_errors, compilation.dampings, strict=True)
    first, *others = (_stored(*copy) for copy in each)
    facts = _StoredCopies(
        **dict(first),
        strategy=compilation.strategy,
        calibration_date=compilation.calibration_date,
        twirl=compilation.twirl,
        other_copies=others,
        native_zz=compilation.native_zz,
    )
    left_out = set() if compilation.native_zz else {"native_zz"}
    return facts.model_dump(exclude=left_out) | {"chip": _drawing(compilation, device)}


def from_facts(facts: Mapping[str, JsonValue], circuit: Circuit, device: Device) -> Compilation:
    """Read a stored compilation, and check that it belongs to this circuit and this device."""
    try:
        stored = _StoredCopies.model_validate(facts)
        copies = [stored, *stored.other_copies]
        listings = tuple(map(_listing, copies))
    except ValueError:
        raise _unusable("is damaged") from None
    used = [qubit for copy in copies for qubit in copy.layout]
    if len(set(used)) < len(used):
        raise _unusable("is damaged")
    for copy in copies:
        if not len(set(copy.measured)) == len(copy.measured) == len(circuit.measured):
            raise _unusable("belongs to another experiment")
        if not (set(copy.gate_counts) <= set(device.gates) and set(used) <= set(device.qubits)):
            raise _unusable(f"was not made for {device.name}")
    errors = tuple(copy.expected_error for copy in copies)
    dampings = tuple(
        copy.expected_damping or damping(listing, device)
        for copy, listing in zip(copies, listings, strict=True)
    )
    return Compilation(
        listings,
        stored.twirl,
        stored.strategy,
        errors,
        dampings,
        stored.calibration_date,
        stored.native_zz,
    )


def _drawing(compilation: Compilation, device: Device) -> dict[str, Any]:
    """Return the chip's couplers, the qubits used and the predicted noise, for the run's result.

    These are stored under the key "chip", which `from_facts` ignores.
    """
    positions = {
        str(qubit): [float(x), float(y)] for qubit, (x, y) in (device.positions or {}).items()
    }
    return {
        "couplers": [list(pair) for pair in device.pairs],
        "positions": positions or None,
        "layout": [listing.qubits for listing in compilation.listings],
        "dampings": list(compilation.dampings),
        "measured": [list(listing.measured) for listing in compilation.listings],
        "qubit_signals": [expected_qubit_signals(each, device) for each in compilation.listings],
    }


def _stored(listing: Listing, expected_error: float, expected_damping: float) -> _StoredCopy:
    return _StoredCopy(
        layout=listing.qubits,
        measured=list(listing.measured),
        two_qubit_gates=listing.two_qubit_gates,
        gate_counts=_gate_counts(listing),
        expected_error=expected_error,
        expected_damping=expected_damping,
        gates=";".join(map(_write, listing.instructions)),
    )


def _listing(copy: _StoredCopy) -> Listing:
    steps = tuple(_read(text) for text in copy.gates.split(";") if text)
    listing = Listing(steps, tuple(copy.measured))
    if (copy.gate_counts, copy.layout) != (_gate_counts(listing), listing.qubits):
        raise ValueError("the gates do not match their summary")
    return listing


def _unusable(cause: str) -> InputError:
    return InputError(f"The stored device circuit {cause}; restore the run, or start a new one.")


def _gate_counts(listing: Listing) -> dict[str, int]:
    return dict(sorted(Counter(step.name for step in listing.instructions).items()))


def _write(step: Instruction) -> str:
    angles = (
        repr(float(angle.constant)) + (f":{float(angle.rate)!r}" if angle.rate else "")
        for angle in step.angles
    )
    return " ".join([step.name, ",".join(map(str, step.qubits)), *angles])


def _read(text: str) -> Instruction:
    name, places, *words = text.split()
    qubits = tuple(map(int, places.split(",")))
    parts = (word.partition(":") for word in words)
    angles = tuple(Angle(float(constant), float(rate or 0)) for constant, _, rate in parts)
    if len(set(qubits)) != len(qubits) or SIGNATURES.get(name) != (len(qubits), len(angles)):
        raise ValueError(f"{text!r} is not a gate")
    return Instruction(name, qubits, angles)
