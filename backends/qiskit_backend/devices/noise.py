"""Aer's model of a device's noise, built for the gates of one circuit only."""

from typing import Any

from qiskit.transpiler import Target
from qiskit_aer.noise import pauli_error
from qiskit_aer.noise.device import basic_device_gate_errors

from pied_core.devices.instructions import Listing

from ..aer.simulation import Noise
from .device import Device


def device_noise(device: Device, listing: Listing) -> Noise:
    """Relaxation and depolarisation after each gate, and readout error."""
    full = device.target
    used: dict[str, dict[tuple[int, ...], Any]] = {}
    for step in listing.instructions:
        used.setdefault(step.name, {})[step.qubits] = full[step.name].get(step.qubits)
    part = Target(num_qubits=full.num_qubits, qubit_properties=full.qubit_properties)
    for name, properties in used.items():
        part.add_instruction(full.operation_from_name(name), properties)
    errors = basic_device_gate_errors(target=part, thermal_relaxation=bool(full.qubit_properties))
    misread = {qubit: device.error("measure", (qubit,)) for qubit in listing.measured}
    return Noise(
        {(name, tuple(qubits)): error for name, qubits, error in errors},
        {qubit: pauli_error([("X", p), ("I", 1 - p)]) for qubit, p in misread.items() if p},
    )
