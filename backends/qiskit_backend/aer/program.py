"""Programs that Aer runs."""

from collections.abc import Sequence

from qiskit_aer.noise import depolarizing_error

from pied_core.circuits import Circuit
from pied_core.devices import Listing
from pied_core.plugins import Floats, Integers, Program

from ..conversion import to_qiskit
from .simulation import Noise, Simulation


class AerProgram(Program):
    """Any two qubits are coupled, and no gate is cancelled."""

    def __init__(self, circuit: Circuit, noise: float) -> None:
        listing = Listing.of(circuit, compact=not noise)
        noisy_gates = [step for step in listing.instructions if noise and step.name == "cx"]
        mixing = depolarizing_error(noise, 2)
        errors = Noise({("cx", step.qubits): mixing for step in noisy_gates})
        self._simulation = Simulation(listing, errors)
        self._simulation.require_least_memory()
        self.chunk_size = self._simulation.chunk_size
        super().__init__(circuit, to_qiskit(listing, circuit.width))

    def probabilities(self, times: Floats) -> Floats:
        return self._simulation.probabilities(times)

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        if self._simulation.prefers_trajectories(shots):
            return self._simulation.trajectories(times, shots, seeds)
        return super().sample(times, shots, seeds)
