"""What is asked of a compilation, and what can be foreseen of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.devices.device import Device
from pied_core.errors import InputError


@dataclass(frozen=True)
class Arrangement:
    """How a circuit is laid on a chip.

    Attributes:
        copies: How many copies run side by side, with an idle qubit between any two.
        twirl: How many Pauli randomisations share the shots of a point; 0 is none.
        qubits: The only qubits of the device that may be used; None is all.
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
    """What a circuit would be like on a device.

    Attributes:
        dampings: For each copy that fits, the best first, the factor by which the device's
            errors are expected to shrink the modes.
        seconds_per_shot: The processor time of a shot, or None if the device states no times.
        two_qubit_gates: How many one copy takes.
    """

    dampings: tuple[float, ...]
    seconds_per_shot: float | None
    two_qubit_gates: int


def allowed_part(device: Device, qubits: Sequence[int] | None) -> Device:
    """The part of the device that the user allows."""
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
