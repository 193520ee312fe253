"""The options for putting a circuit on a chip, and a quick prediction of the result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.circuits import Cost
from pied_core.devices.device import Device
from pied_core.errors import InputError


@dataclass(frozen=True)
class Arrangement:
    """The options for putting a circuit on a chip.

    Attributes:
        copies: How many copies of the circuit run side by side. Unless the device is fully
            connected, an idle qubit is kept between any two copies.
        twirl: The number of Pauli-twirled versions of the circuit. The shots of each time point
            are split among these versions. With 0, the circuit is not twirled.
        qubits: The qubits of the device that may be used. With None, all of them may.
    """

    copies: int = 1
    twirl: int = 0
    qubits: Sequence[int] | None = None

    def __post_init__(self) -> None:
        if self.copies < 1:
            raise InputError(f"The number of copies is {self.copies}; give 1 or more.")
        if self.twirl < 0:
            raise InputError(f"The number of twirls is {self.twirl}; give 0 or more.")


@dataclass(frozen=True)
class Forecast:
    """A prediction of how well a circuit would run on a device.

    Attributes:
        dampings: The fraction of the ideal signal that is expected to survive the device's errors.
            There is one value for each copy of the circuit that fits on the chip, highest first.
        seconds_per_shot: The processor time of one shot, or None if the device states no times.
        two_qubit_gates: The number of two-qubit gates of one copy.
        cost: The qubits, gates, depth and duration of one twirled copy, or None if unknown.
    """

    dampings: tuple[float, ...]
    seconds_per_shot: float | None
    two_qubit_gates: int
    cost: Cost | None = None


def allowed_part(device: Device, qubits: Sequence[int] | None) -> Device:
    """Check the qubits that the user named, and return the device restricted to those qubits."""
    if qubits is None:
        return device
    if twice := [qubit for qubit, count in Counter(qubits).items() if count > 1]:
        raise InputError(f"--qubits names qubit {twice[0]} twice; name each qubit once.")
    if unknown := sorted(set(qubits) - set(device.qubits)):
        raise InputError(
            f"{device.name} has no qubit {unknown[0]}; give --qubits from among its "
            f"{len(device.qubits)}, which are numbered {device.qubits[0]} to {device.qubits[-1]}."
        )
    return device.within(qubits)
