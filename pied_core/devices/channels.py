"""Noise on one or two qubits, and the noise that a device's description implies."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Complexes, Floats
from pied_core.devices.device import Device, Qubits
from pied_core.devices.gates import PAULIS
from pied_core.devices.instructions import Instruction, Listing
from pied_core.errors import InputError


@dataclass(frozen=True, eq=False)
class Channel:
    """A noise channel on one or two qubits.

    Attributes:
        qubits: The device's qubits that the channel acts on, the most significant first.
        transfer: The Pauli transfer matrix, in the order I, X, Y, Z on each qubit.
    """

    qubits: Qubits
    transfer: Floats

    def __post_init__(self) -> None:
        size = 4 ** len(self.qubits)
        if size not in (4, 16) or self.transfer.shape != (size, size):
            raise InputError(
                f"The channel on {self.qubits} has a transfer matrix of shape "
                f"{self.transfer.shape}; give one of 4×4 for one qubit, or of 16×16 for two."
            )

    @classmethod
    def of_kraus(cls, qubits: Sequence[int], operators: Iterable[ArrayLike]) -> "Channel":
        """Build the channel ρ → Σ K·ρ·K† from its Kraus operators.

        Args:
            qubits: The device's qubits that the channel acts on, the most significant first.
            operators: The Kraus operators K. For a coherent error, give a single unitary.
        """
        return cls(tuple(qubits), transfer_matrix(np.array(list(operators), dtype=complex)))

    def on(self, qubits: Sequence[int]) -> "Channel":
        """Return the same channel on other qubits.

        Args:
            qubits: The new qubits, as many as the channel has.
        """
        return replace(self, qubits=tuple(qubits))

    def twirled(self) -> "Channel":
        """Return the channel averaged over all Pauli twirls, which is a Pauli channel."""
        return replace(self, transfer=np.diag(np.diag(self.transfer)))


def transfer_matrix(kraus: Complexes) -> Floats:
    """Return the Pauli transfer matrix of the channel with these Kraus operators."""
    size = kraus.shape[-1]
    paulis = _pauli_rows(size)
    superoperator = np.einsum("kac,kbd->abcd", kraus, kraus.conj()).reshape(size**2, size**2)
    return np.asarray((paulis.conj() @ superoperator @ paulis.T).real / size)


def described_noise(listing: Listing, device: Device) -> Iterator[Instruction | Channel]:
    """Yield each gate followed by its noise, and then the readout error of each measured qubit."""
    channel_after = cache(lambda name, qubits: _gate_noise(name, qubits, device))
    for step in listing.instructions:
        yield step
        if device.error(step.name, step.qubits) or device.seconds(step.name, step.qubits):
            yield channel_after(step.name, step.qubits)
    for qubit in listing.measured:
        kept = 1 - 2 * device.error("measure", (qubit,))
        yield Channel((qubit,), np.diag([1, 1, kept, kept]))


def relaxation_error(name: str, qubits: Qubits, device: Device) -> float:
    """Return the average infidelity that a gate would have from T1 and T2 alone."""
    decays = [_decays(qubit, device.seconds(name, qubits), device) for qubit in qubits]
    process_fidelity = math.prod((1 + energy + 2 * phase) / 4 for energy, phase in decays)
    size = 1 << len(qubits)
    return (1 - process_fidelity) * size / (size + 1)


def _gate_noise(name: str, qubits: Qubits, device: Device) -> Channel:
    """Return relaxation over the gate's duration, plus depolarising up to its stated error."""
    size, relaxed = 1 << len(qubits), relaxation_error(name, qubits, device)
    # No channel has a greater average infidelity than size / (size + 1).
    rest = min(device.error(name, qubits), size / (size + 1)) - relaxed
    mixing = min(size * rest / (size * (1 - relaxed) - 1), 1 / (1 - size**-2)) if rest > 0 else 0
    relaxations = []
    for qubit in qubits:
        energy, phase = _decays(qubit, device.seconds(name, qubits), device)
        relaxations.append(np.diag([1, phase, phase, energy]))
        relaxations[-1][3, 0] = 1 - energy
    depolarising = np.diag([1.0] + [1 - mixing] * (size**2 - 1))
    return Channel(qubits, reduce(np.kron, relaxations) @ depolarising)


def _decays(qubit: int, seconds: float, device: Device) -> tuple[float, float]:
    """Return the fractions of a qubit's excitation and of its coherence left after `seconds`."""
    t1, t2 = device.coherence.get(qubit, (math.inf, math.inf))
    return math.exp(-seconds / t1), math.exp(-seconds / min(t2, 2 * t1))


@cache
def _pauli_rows(size: int) -> Complexes:
    singles = list(PAULIS.values())
    strings = singles if size == 2 else [np.kron(a, b) for a in singles for b in singles]
    return np.array([string.ravel() for string in strings])
