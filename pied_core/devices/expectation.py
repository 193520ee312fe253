"""What to expect of native gates on a device: their errors, their damping and their time."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable

from pied_core.devices.channels import relaxation_error
from pied_core.devices.device import Device, Qubits
from pied_core.devices.instructions import Listing

# The share of a gate's stated error that is lost from the modes. Many errors do no harm: they
# fall on a qubit that is discarded, or commute with all that follows. See docs/devices.md.
_TWO_QUBIT_SHARE = 1.0
_ONE_QUBIT_SHARE = 1.0
_READOUT_SHARE = 1.0


def success(listing: Listing, device: Device) -> float:
    """The chance that no gate or measurement of a shot fails."""
    return math.prod(1 - device.error(name, qubits) for name, qubits in _operations(listing))


def loss(name: str, qubits: Qubits, device: Device) -> float:
    """What one gate or measurement adds to −ln(damping)."""
    error = device.error(name, qubits)
    if name == "measure":
        share = _READOUT_SHARE
    else:
        share = _TWO_QUBIT_SHARE if len(qubits) == 2 else _ONE_QUBIT_SHARE
        error = max(error, relaxation_error(name, qubits, device))
    return -share * math.log1p(-min(error, 1 - 1e-9))


def damping(listing: Listing, device: Device) -> float:
    """The factor by which the device's errors are expected to shrink the modes."""
    counts = Counter(_operations(listing))
    return math.exp(-sum(count * loss(*gate, device) for gate, count in counts.items()))


def seconds_per_shot(listing: Listing, device: Device) -> float | None:
    """The delay between shots, and the longest path through the circuit."""
    if device.shot_delay is None:
        return None
    return device.shot_delay + _longest_path(listing, device.seconds)


def depth(listing: Listing) -> int:
    return round(_longest_path(listing, lambda name, qubits: 1))


def _longest_path(listing: Listing, length: Callable[[str, Qubits], float]) -> float:
    clocks: defaultdict[int, float] = defaultdict(float)
    for name, qubits in _operations(listing):
        clocks.update(dict.fromkeys(qubits, max(clocks[q] for q in qubits) + length(name, qubits)))
    return max(clocks.values())


def _operations(listing: Listing) -> list[tuple[str, Qubits]]:
    gates = [(step.name, step.qubits) for step in listing.instructions]
    return gates + [("measure", (qubit,)) for qubit in listing.measured]
