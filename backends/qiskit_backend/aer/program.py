"""The compiled circuit that the device `aer` evaluates, with or without `--noise`."""

from collections.abc import Sequence

from qiskit_aer.noise import depolarizing_error

from pied_core.circuits import Circuit
from pied_core.devices import Listing
from pied_core.plugins import Floats, Integers, Program

from ..conversion import to_qiskit
from .sweeping import AerNoise, AerSweep


class AerProgram(Program):
    """A circuit that Aer simulates as it is, with all qubits coupled and no gate cancelled."""

    def __init__(self, circuit: Circuit, noise: float) -> None:
        listing = Listing.of(circuit, compact=not noise)
        noisy_gates = [step for step in listing.instructions if noise and step.name == "cx"]
        mixing = depolarizing_error(noise, 2)
        errors = AerNoise({("cx", step.qubits): mixing for step in noisy_gates})
        self._sweep = AerSweep(listing, errors)
        self._sweep.require_least_memory()
        self.chunk_size = self._sweep.chunk_size
        super().__init__(circuit, to_qiskit(listing, circuit.width))

    def probabilities(self, times: Floats) -> Floats:
        return self._sweep.probabilities(times)

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        if self._sweep.prefers_trajectories(shots):
            return self._sweep.trajectories(times, shots, seeds)
        return super().sample(times, shots, seeds)
