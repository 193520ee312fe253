"""Describing a quantum processor, and compiling circuits for it. No SDK is imported here.

To support a vendor, subclass `DeviceBackend` and describe the chip. This package then chooses the
qubits, rewrites the circuit in native gates, twirls it, folds it and can simulate it with noise.
"""

from pied_core.devices.arrangement import Arrangement, Forecast
from pied_core.devices.bit_counts import count_bits, count_strings
from pied_core.devices.channels import Channel
from pied_core.devices.device import Device, Quality
from pied_core.devices.device_backend import DeviceBackend
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.gates import matrix_of
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.modelled import ModelledProgram
from pied_core.devices.narrow_schedule import Schedule
from pied_core.devices.pulses import as_pulses
from pied_core.devices.simulator import simulate

__all__ = [
    "Arrangement",
    "Channel",
    "Device",
    "DeviceBackend",
    "DeviceProgram",
    "Forecast",
    "Instruction",
    "Listing",
    "ModelledProgram",
    "Quality",
    "Schedule",
    "as_pulses",
    "count_bits",
    "count_strings",
    "matrix_of",
    "simulate",
]
