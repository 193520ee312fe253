"""A circuit compiled for a device. On a fake device, Aer runs it with that device's noise."""

from dataclasses import replace

from pydantic import JsonValue

from pied_core.circuits import Circuit, Cost, Folding
from pied_core.devices.folding import fold_listing
from pied_core.plugins import Program

from ..aer.program import SimulatedProgram
from ..conversion import to_qiskit
from .device import Device
from .noise import device_noise
from .record import Compilation, to_facts


class DeviceProgram(Program):
    """On a processor, it runs through the backend's queue."""

    def __init__(self, circuit: Circuit, compilation: Compilation, device: Device) -> None:
        super().__init__(circuit, to_qiskit(compilation.listing, device.target.num_qubits))
        self._compilation, self._device = compilation, device

    def folded(self, folding: Folding) -> "DeviceProgram":
        listing = fold_listing(self._compilation.listing, folding)
        error = 1 - self._device.success(listing)
        compilation = replace(self._compilation, listing=listing, expected_error=error)
        return type(self)(self.circuit, compilation, self._device)

    def cost(self) -> Cost:
        listing = self._compilation.listing
        seconds = self._device.seconds_per_shot(listing)
        return Cost(len(listing.qubits), listing.two_qubit_gates, self.native.depth(), seconds)

    def facts(self) -> dict[str, JsonValue]:
        return to_facts(self._compilation)


class FakeDeviceProgram(DeviceProgram, SimulatedProgram):
    """Memory is checked when it runs, so a circuit too large to simulate can still be planned."""

    def __init__(self, circuit: Circuit, compilation: Compilation, device: Device) -> None:
        super().__init__(circuit, compilation, device)
        self._simulate(compilation.listing, device_noise(device, compilation.listing))


def device_program(circuit: Circuit, compilation: Compilation, device: Device) -> DeviceProgram:
    return (DeviceProgram if device.is_real else FakeDeviceProgram)(circuit, compilation, device)
