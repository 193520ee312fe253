"""A circuit compiled for a device. On a fake device, Aer runs it with that device's noise."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from pydantic import JsonValue

from pied_core.circuits import Circuit, Cost, Folding
from pied_core.plugins import Floats, Program

from .conversion import to_qiskit
from .device import Device
from .device_folding import fold_listing
from .device_noise import device_noise
from .record import Compilation, from_facts, to_facts
from .simulation import Simulation


class DeviceProgram(Program):
    def __init__(self, circuit: Circuit, compilation: Compilation, device: Device) -> None:
        super().__init__(circuit, to_qiskit(compilation.listing, device.target.num_qubits))
        self._compilation, self._device = compilation, device

    @classmethod
    def from_facts(
        cls, circuit: Circuit, facts: Mapping[str, JsonValue], device: Device
    ) -> "DeviceProgram":
        compilation = from_facts(facts, len(circuit.measured), device.target.num_qubits)
        return cls(circuit, compilation, device)

    def folded(self, folding: Folding) -> "DeviceProgram":
        listing = fold_listing(self._compilation.listing, folding)
        error = self._device.expected_error(listing)
        compilation = replace(self._compilation, listing=listing, expected_error=error)
        return DeviceProgram(self.circuit, compilation, self._device)

    def probabilities(self, times: Floats) -> Floats:
        return self._simulation.probabilities(times)

    def cost(self) -> Cost:
        listing, device = self._compilation.listing, self._device
        seconds = device.seconds_per_shot(listing) if device.is_real else None
        return Cost(len(listing.qubits), listing.two_qubit_gates, self.native.depth(), seconds)

    def facts(self) -> dict[str, JsonValue]:
        return to_facts(self._compilation)

    @cached_property
    def _simulation(self) -> Simulation:
        """Built on first use, so that a circuit too large to simulate can still be planned."""
        if self._device.is_real:
            raise NotImplementedError(f"{self._device.name} runs circuits through its queue only")
        listing = self._compilation.listing
        return Simulation(listing, device_noise(self._device, listing))
