"""Evaluate a circuit at many times on Aer: exactly, or by noisy trajectories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities

from pied_core.devices import Listing, Schedule
from pied_core.plugins import Floats, InputError, Integers, RunError, derive_seed, require_memory

from ..conversion import TIME, gate_of

_AMPLITUDE_BYTES = 16
_MOST_TIMES = 256
_CHUNK_AMPLITUDES = 1 << 24
_SHOTS_A_RUN = 1 << 16
# The most qubits whose density matrix (1 GiB) is used for sampling. The limit is fixed, since the
# samples of a seed must not depend on how much memory is free.
_WIDEST_SAMPLED_MATRIX = 13
# Aer uses one thread for a state of up to 14 qubits, so several times can then run in parallel.
_WIDEST_SERIAL_STATE = 14
# The most amplitudes × gates for one time. That takes about a minute, and a run has hundreds.
_MOST_UPDATES = 2e10


@dataclass(frozen=True)
class AerNoise:
    """The `QuantumError`s to apply after each gate, and before each qubit is measured."""

    after_gate: Mapping[tuple[str, tuple[int, ...]], Any] = field(default_factory=dict)
    """The key is the gate's name and its qubits."""
    before_measuring: Mapping[int, Any] = field(default_factory=dict)


def trajectories_are_faster(width: int, shots: int) -> bool:
    """Return whether simulating each noisy shot is faster than computing the density matrix.

    A density matrix of n qubits takes about as long as 2ⁿ/2 trajectories.

    Args:
        width: The number of qubits that are simulated at once.
        shots: The shots at one time.
    """
    return width > _WIDEST_SAMPLED_MATRIX or 2 * shots < 1 << width


class AerSweep:
    """Simulates one circuit and its noise on Aer, at many values of the time t.

    Exact probabilities come from a density matrix if the circuit is noisy. Otherwise they come from
    a state vector, or from a density matrix of fewer, reused qubits if that is smaller.

    Args:
        listing: The gates, and the qubits to measure.
        noise: The errors to apply. With none, the circuit is ideal.
    """

    def __init__(self, listing: Listing, noise: AerNoise) -> None:
        self._listing, self._noise = listing, noise
        self._is_noisy = bool(noise.after_gate or noise.before_measuring)
        narrow = Schedule.narrow(listing)
        # The narrow schedule reuses the wires of finished qubits, which needs a density matrix.
        # Even with no noise, that matrix may be smaller than the state vector of all the qubits.
        self._is_mixed = self._is_noisy or 2 * narrow.width + 2 <= len(listing.qubits)
        self._schedule = narrow if self._is_mixed else Schedule.wide(listing)
        self._state_bits = self._schedule.width * (1 + self._is_mixed)
        self.chunk_size = min(max(_CHUNK_AMPLITUDES >> self._state_bits, 1), _MOST_TIMES)

    def require_least_memory(self) -> None:
        """Raise `InputError` if the simulation would not fit in memory by any of its methods."""
        self._require_memory(is_matrix=self._is_mixed and not self._is_noisy)

    def probabilities(self, times: Floats) -> Floats:
        """Return the exact outcome probabilities, with one row for each time.

        Args:
            times: The times to evaluate.
        """
        self._require_memory(is_matrix=self._is_mixed)
        self._require_time(2.0**self._state_bits, "lower N")
        rows = np.empty((len(times), 1 << len(self._listing.measured)))
        for start in range(0, len(times), self.chunk_size):
            chunk = slice(start, start + self.chunk_size)
            results = _run(self._exact_simulator, self._saving, times[chunk], shots=1)
            rows[chunk] = [result.data.probabilities for result in results]
        return rows

    def prefers_trajectories(self, shots: int) -> bool:
        """Return whether `trajectories` is faster than drawing counts from `probabilities`.

        Args:
            shots: The shots at each time.
        """
        return self._is_noisy and trajectories_are_faster(self._schedule.width, shots)

    def trajectories(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        """Simulate each noisy shot by itself, and return one row of counts for each time.

        Args:
            times: The times to evaluate.
            shots: The shots at each time.
            seeds: One seed for each time.
        """
        self._require_memory(is_matrix=False)
        self._require_time(shots * 2.0**self._schedule.width, "lower N or --shots")
        simulator = AerSimulator(method="statevector")
        counts = np.zeros((len(times), 1 << len(self._listing.measured)), dtype=np.int64)
        for row, time, seed in zip(counts, times, seeds, strict=True):
            for start in range(0, shots, _SHOTS_A_RUN):
                # Aer seeds shot k with seed + k, so each run gets a hashed seed of its own.
                (result,) = _run(
                    simulator,
                    self._measuring,
                    np.array([time]),
                    shots=min(_SHOTS_A_RUN, shots - start),
                    seed_simulator=derive_seed(seed, start),
                )
                for outcome, count in result.data.counts.items():
                    row[int(outcome, 16)] += count
        return counts

    def _require_memory(self, *, is_matrix: bool) -> None:
        width = self._schedule.width
        state = _AMPLITUDE_BYTES * 2.0 ** min(width * (1 + is_matrix), 1000)
        # Aer, its reply and the caller each hold the probabilities.
        outcomes = 3 * 8 * 2.0 ** min(len(self._listing.measured), 1000)
        require_memory(
            state + outcomes,
            f"A {'density matrix' if is_matrix else 'state vector'} of {width} qubits",
            "leave out --exact to sample it, or lower N"
            if is_matrix and self._is_noisy and width > _WIDEST_SAMPLED_MATRIX
            else "lower N",
        )

    def _require_time(self, amplitudes: float, fix: str) -> None:
        if amplitudes * len(self._schedule.steps) > _MOST_UPDATES:
            raise InputError(
                f"This job is too large for Aer: each point would pass "
                f"{amplitudes * _AMPLITUDE_BYTES / 2**30:.3g} GiB of memory through "
                f"{len(self._schedule.steps)} gates; {fix}, or try --backend numpy."
            )

    @cached_property
    def _exact_simulator(self) -> Any:
        return AerSimulator(
            method="density_matrix" if self._is_mixed else "statevector",
            max_parallel_experiments=0 if self._state_bits <= _WIDEST_SERIAL_STATE else 1,
        )

    @cached_property
    def _saving(self) -> Any:
        circuit, wires = self._evolution(), self._schedule.measured[::-1]
        circuit.append(SaveProbabilities(len(wires)), wires)
        return circuit

    @cached_property
    def _measuring(self) -> Any:
        circuit, wires = self._evolution(), self._schedule.measured[::-1]
        circuit.add_register(ClassicalRegister(len(wires)))
        circuit.measure(wires, circuit.clbits)
        return circuit

    def _evolution(self) -> Any:
        circuit = QuantumCircuit(self._schedule.width)
        for step in self._schedule.steps:
            gate = step.instruction
            for wire in step.resets:
                circuit.reset(wire)
            circuit.append(gate_of(gate), step.wires)
            if error := self._noise.after_gate.get((gate.name, gate.qubits)):
                circuit.append(error, step.wires)
        for qubit, wire in zip(self._listing.measured, self._schedule.measured, strict=True):
            if error := self._noise.before_measuring.get(qubit):
                circuit.append(error, [wire])
        return circuit


def _run(simulator: Any, circuit: Any, times: Floats, **options: int) -> Any:
    """Run on Aer, and return one result for each time, or just one if the circuit has no `t`."""
    binds = [{TIME: np.asarray(times, dtype=float).tolist()}] if circuit.parameters else None
    reply = simulator.run(circuit, parameter_binds=binds, **options).result()
    if not reply.success:
        raise RunError(f"Aer failed ({reply.status}); lower N, or try another backend.")
    return reply.results
