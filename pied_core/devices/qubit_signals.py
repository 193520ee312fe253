"""Predicting each measured qubit's ⟨Z⟩ at t = 0, from a device's error rates.

Without noise ⟨Z⟩ is 1, so its value is the fraction of the ideal signal that survives on the qubit.
At t = 0 the echo circuit of the uniform state is a Clifford circuit. So a measured qubit's Z,
followed backwards through the gates, stays one Pauli string, which each error on its way shrinks.
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from pied_core.arrays import Floats
from pied_core.devices.channels import Channel, described_noise, transfer_matrix
from pied_core.devices.device import Device, Qubits
from pied_core.devices.gates import matrix_of
from pied_core.devices.instructions import Instruction, Listing

# A sum of Pauli strings. A key holds two bits for each qubit: 0, 1, 2 and 3 are I, X, Y and Z.
_Observable = dict[int, float]
_Z = 3
# A Clifford gate that is split into pulses passes through a few strings. Other circuits need many.
_MOST_STRINGS = 16
_ROUNDING = 1e-9


def expected_qubit_signals(listing: Listing, device: Device) -> list[float] | None:
    """Return the expected ⟨Z⟩ of each measured qubit at t = 0, with the noise twirled.

    Returns:
        One value for each of `listing.measured`, or None if this is no Clifford circuit at t = 0.
    """
    observables = [{_Z << 2 * qubit: 1.0} for qubit in listing.measured]
    for step in reversed(list(described_noise(listing.at(0), device))):
        if isinstance(step, Channel):
            transfer = step.twirled().transfer
        else:
            transfer = _gate_transfer(Instruction(step.name, (), step.angles))
        observables = [_before(each, step.qubits, transfer) for each in observables]
        if max(map(len, observables)) > _MOST_STRINGS:
            return None
    # The qubits start in |0⟩, where a string has a mean of 1 if it holds only I and Z, and else 0.
    low_bits = sum(1 << 2 * qubit for qubit in listing.qubits)
    return [
        sum(size for string, size in each.items() if not (string ^ string >> 1) & low_bits)
        for each in observables
    ]


@lru_cache(maxsize=1024)
def _gate_transfer(gate: Instruction) -> Floats:
    return transfer_matrix(matrix_of(gate)[None])


def _before(observable: _Observable, qubits: Qubits, transfer: Floats) -> _Observable:
    """Return the observable that, measured before a gate or channel, equals `observable` after."""
    earlier: _Observable = defaultdict(float)
    for string, size in observable.items():
        row, rest = 0, string
        for qubit in qubits:
            row, rest = 4 * row + (string >> 2 * qubit & 3), rest & ~(3 << 2 * qubit)
        for column in np.flatnonzero(transfer[row]).tolist() if row else [0]:
            paulis = divmod(column, 4)[-len(qubits) :]
            placed = sum(pauli << 2 * qubit for pauli, qubit in zip(paulis, qubits, strict=True))
            earlier[rest | placed] += size * transfer.item(row, column)
    return {string: size for string, size in earlier.items() if abs(size) > _ROUNDING}
