"""Sample a fake device's wide circuits shot by shot on Aer, which is faster when shots are few."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from qiskit.transpiler import Target
from qiskit_aer.noise import pauli_error
from qiskit_aer.noise.device import basic_device_gate_errors

from pied_core.devices import Listing, ModelledProgram, Schedule
from pied_core.plugins import Floats, Integers

from ..aer.sweeping import AerNoise, AerSweep, trajectories_are_faster


class FakeDeviceProgram(ModelledProgram):
    """A circuit compiled for one of IBM's fake devices, and simulated with that device's noise.

    Aer simulates it shot by shot when that is faster than computing the density matrix.
    """

    backend: Any

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        if self.copies == 1 and not self.twirl and trajectories_are_faster(self._width, shots):
            return self._on_aer.trajectories(times, shots, seeds)
        return super().sample(times, shots, seeds)

    @cached_property
    def _width(self) -> int:
        return Schedule.narrow(self.listing).width

    @cached_property
    def _on_aer(self) -> AerSweep:
        return AerSweep(self.listing, _aer_noise(self.backend.native.target, self.listing))


def _aer_noise(full: Any, listing: Listing) -> AerNoise:
    """Return Aer's noise model for the target `full`, built only for the gates in `listing`."""
    used: dict[str, dict[tuple[int, ...], Any]] = {}
    for step in listing.instructions:
        used.setdefault(step.name, {})[step.qubits] = full[step.name].get(step.qubits)
    part = Target(num_qubits=full.num_qubits, qubit_properties=full.qubit_properties)
    for name, properties in used.items():
        part.add_instruction(full.operation_from_name(name), properties)
    errors = basic_device_gate_errors(target=part, thermal_relaxation=bool(full.qubit_properties))
    misread = {q: getattr(full["measure"].get((q,)), "error", None) for q in listing.measured}
    return AerNoise(
        {(name, tuple(qubits)): error for name, qubits, error in errors},
        {qubit: pauli_error([("X", p), ("I", 1 - p)]) for qubit, p in misread.items() if p},
    )
