"""Estimates of a compiled circuit's noise, depth and duration, from the device's description."""

import math
from collections import Counter

from pied_core.circuits.metrics import longest_path
from pied_core.devices.channels import relaxation_error
from pied_core.devices.device import Device, Qubits
from pied_core.devices.instructions import Instruction, Listing


def success(listing: Listing, device: Device) -> float:
    """Return the probability that no gate or measurement of a shot fails."""
    return math.prod(1 - device.error(name, qubits) for name, qubits in _operations(listing))


def loss(name: str, qubits: Qubits, device: Device) -> float:
    """Return −ln(1 − error) of one operation, using the error from T1 and T2 if that is larger."""
    error = device.error(name, qubits)
    if name != "measure":
        error = max(error, relaxation_error(name, qubits, device))
    return -math.log1p(-min(error, 1 - 1e-9))


def damping(listing: Listing, device: Device) -> float:
    """Return the fraction of the ideal signal that is expected to survive the device's errors."""
    counts = Counter(_operations(listing))
    return math.exp(-sum(count * loss(*gate, device) for gate, count in counts.items()))


def seconds_per_shot(listing: Listing, device: Device) -> float | None:
    """Return the circuit's duration plus the delay between shots; None if no delay is stated."""
    if device.shot_delay is None:
        return None
    gates = ((qubits, device.seconds(name, qubits)) for name, qubits in _operations(listing))
    return device.shot_delay + longest_path(gates)


def depth(listing: Listing) -> int:
    """Return the number of gates and measurements on the longest path through the circuit."""
    return round(longest_path((qubits, 1) for _, qubits in _operations(listing)))


def two_qubit_layers(listing: Listing) -> int:
    """Return the depth of the circuit when only its two-qubit gates are counted."""
    return round(longest_path((step.qubits, step.is_two_qubit) for step in listing.instructions))


def first_broken(listing: Listing, device: Device) -> Instruction | None:
    """Return the first gate or measurement that the device lacks or marks as broken, or None."""
    steps = (Instruction(name, qubits) for name, qubits in _operations(listing))
    return next((step for step in steps if not device.supports(step)), None)


def _operations(listing: Listing) -> list[tuple[str, Qubits]]:
    gates = [(step.name, step.qubits) for step in listing.instructions]
    return gates + [("measure", (qubit,)) for qubit in listing.measured]
