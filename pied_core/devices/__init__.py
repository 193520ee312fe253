"""A chip's description, and compiling for it. This imports no SDK.

A vendor subclasses `DeviceBackend` and says what its chip is. Pruning, the parity network,
placement, copies, twirling, folding, the stored record and noisy simulation are done here, once.
"""

from pied_core.devices.arrangement import Arrangement, Forecast
from pied_core.devices.backend import DeviceBackend
from pied_core.devices.channels import Channel
from pied_core.devices.counts import count_bits, count_strings
from pied_core.devices.device import Device, Quality
from pied_core.devices.gates import matrix_of
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.modelled import ModelledProgram
from pied_core.devices.narrow_schedule import Schedule
from pied_core.devices.program import DeviceProgram
from pied_core.devices.pulses import as_pulses
from pied_core.devices.simulation import simulate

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
