"""A circuit on Aer, where any two qubits are coupled."""

from qiskit_aer.noise import depolarizing_error

from pied_core.circuits import Circuit
from pied_core.plugins import Floats, Program

from .conversion import to_qiskit
from .instructions import Listing, basic_instructions, compact_instructions
from .simulation import Noise, Simulation


class AerProgram(Program):
    def __init__(self, circuit: Circuit, noise: float) -> None:
        translate = basic_instructions if noise else compact_instructions
        listing = Listing(translate(circuit.operations), circuit.measured)
        mixing = depolarizing_error(noise, 2)
        after = {("cx", s.qubits): mixing for s in listing.instructions if noise and s.name == "cx"}
        self._simulation = Simulation(listing, Noise(after))
        super().__init__(circuit, to_qiskit(listing, circuit.width))

    def probabilities(self, times: Floats) -> Floats:
        return self._simulation.probabilities(times)
