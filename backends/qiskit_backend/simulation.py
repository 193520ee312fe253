"""Sweeping a listing on Aer: a state vector, a density matrix, or noisy trajectories."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities

from pied_core.plugins import Floats, RunError, require_memory

from .conversion import TIME, gate_of
from .instructions import Listing


@dataclass(frozen=True)
class Noise:
    after: Mapping[tuple[str, tuple[int, ...]], Any] = field(default_factory=dict)
    """Aer's `QuantumError` that follows a gate, by the gate's name and qubits."""
    misread: Mapping[int, float] = field(default_factory=dict)
    """The chance that a qubit's measurement is flipped."""


class Simulation:
    def __init__(self, listing: Listing, noise: Noise) -> None:
        self._listing, self._noise = listing, noise
        width = len(listing.qubits)
        require_memory(16 * 2.0**width, f"A state of {width} qubits", "lower the dimension")

    def probabilities(self, times: Floats) -> Floats:
        listing, noise = self._listing, self._noise
        place = {qubit: index for index, qubit in enumerate(listing.qubits)}
        if noise.after:
            require_memory(
                16 * 4.0 ** len(place), f"A density matrix of {len(place)} qubits", "lower N"
            )
        circuit = QuantumCircuit(len(place))
        for step in listing.instructions:
            qubits = [place[q] for q in step.qubits]
            circuit.append(gate_of(step), qubits)
            if (step.name, step.qubits) in noise.after:
                circuit.append(noise.after[step.name, step.qubits], qubits)
        measured = [place[q] for q in listing.measured[::-1]]
        circuit.append(SaveProbabilities(len(measured)), measured)
        simulator = AerSimulator(method="density_matrix" if noise.after else "statevector")
        binds = [{TIME: list(times)}] if circuit.parameters else None
        result = simulator.run(circuit, parameter_binds=binds, shots=1).result()
        if not result.success:
            raise RunError(f"Aer failed: {result.status}")
        rows = np.array([result.data(i)["probabilities"] for i in range(len(result.results))])
        rows = np.broadcast_to(rows, (len(times), rows.shape[1]))
        rows = rows.reshape(-1, *[2] * len(measured))
        for axis, qubit in enumerate(listing.measured, start=1):
            flip = noise.misread.get(qubit, 0.0)
            rows = (1 - flip) * rows + flip * np.flip(rows, axis)
        return np.asarray(rows.reshape(len(times), -1))
