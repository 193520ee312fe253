"""Compiling for a device."""

from qiskit import transpile

from pied_core.circuits import Circuit
from pied_core.plugins import InputError

from .conversion import from_qiskit, to_qiskit
from .device import Device
from .instructions import Listing, compact_instructions
from .record import Compilation


def compile_for(circuit: Circuit, device: Device) -> Compilation:
    if circuit.width > device.target.num_qubits:
        raise InputError(
            f"The circuit needs {circuit.width} qubits and {device.name} has "
            f"{device.target.num_qubits}; lower N, or choose a larger device."
        )
    source = Listing(compact_instructions(circuit.operations), circuit.measured)
    native = to_qiskit(source, circuit.width)
    listing = from_qiskit(
        transpile(native, target=device.target, optimization_level=3, seed_transpiler=0)
    )
    return Compilation(listing, "qiskit", device.expected_error(listing), device.calibration_date)
