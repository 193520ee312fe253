"""Compute a circuit's exact probabilities on Cirq's or qsim's simulator, at each time in turn."""

import os
from abc import ABC, abstractmethod
from typing import Any

import cirq
import numpy as np

from pied_core.circuits import Circuit
from pied_core.devices import Listing
from pied_core.plugins import Floats, Program, require_memory

from .to_cirq import TIME, line_circuit

_ENTRIES_PER_CHUNK = 2**26
"""The most state entries to compute in one call, summed over its time points.

A call then takes seconds even with large states, so progress is stored often.
"""
_COPIES = 6
"""Each simulator holds four or five arrays of the state's size at its peak."""
_LARGE_STATE = 2**18
"""From this many amplitudes, it pays to use threads and to keep unentangled qubits apart."""


class _SweptProgram(Program, ABC):
    """The base class of compiled circuits whose probabilities come from a simulator's final state.

    Args:
        circuit: The circuit to simulate.
        entries: How many complex numbers the simulator's state holds.
        noise: The probability that a CNOT leaves its two qubits in the fully mixed state.
    """

    def __init__(self, circuit: Circuit, entries: int, noise: float = 0.0) -> None:
        # Noise is defined on the circuit's CNOTs. Without noise, Cirq's larger gates are faster.
        super().__init__(circuit, line_circuit(Listing.of(circuit, compact=not noise), noise))
        self.chunk_size = max(1, min(self.chunk_size, _ENTRIES_PER_CHUNK // entries))
        # With the measured qubits first, each outcome is a contiguous slice of the state. Cirq
        # would also drop the qubits that no gate touches, unless they are named here.
        unmeasured = sorted(set(range(circuit.width)) - set(circuit.measured))
        self._order = [cirq.LineQubit(qubit) for qubit in (*circuit.measured, *unmeasured)]
        self._flat, symbols = cirq.flatten(self.native[:-1])
        self._symbols = [symbol.name for symbol in symbols.values()]
        self._constants = np.array([float(exponent.coeff(TIME, 0)) for exponent in symbols])
        self._rates = np.array([float(exponent.coeff(TIME, 1)) for exponent in symbols])

    def probabilities(self, times: Floats) -> Floats:
        # NumPy evaluates the angles faster than SymPy. They are reduced modulo 2π here, in double
        # precision, because qsim would round them to single precision first.
        exponents = (self._constants + np.outer(times, self._rates) + 1) % 2 - 1
        sweep = [dict(zip(self._symbols, row, strict=True)) for row in exponents.tolist()]
        results = self._simulator().simulate_sweep_iter(self._flat, sweep, self._order)
        weights = np.array(list(map(self._outcome_weights, results)))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    @abstractmethod
    def _simulator(self) -> Any: ...

    def _outcome_weights(self, result: Any) -> Floats:
        if isinstance(result, cirq.DensityMatrixTrialResult):
            diagonal = np.maximum(result.final_density_matrix.diagonal().real, 0)
            return np.asarray(diagonal.reshape(self.circuit.outcomes, -1).sum(axis=1, dtype=float))
        state = np.ascontiguousarray(result.final_state_vector)
        parts = state.view(state.real.dtype).reshape(self.circuit.outcomes, -1)
        return np.asarray(np.square(parts).sum(axis=1, dtype=float))


class StateVectorProgram(_SweptProgram):
    """A circuit simulated without noise on Cirq's state-vector simulator."""

    def __init__(self, circuit: Circuit) -> None:
        require_memory(
            _COPIES * 16 * 2**circuit.width,
            f"Cirq's state vector of {circuit.width} qubits",
            "use --device qsim, --backend numpy or a smaller dimension",
        )
        super().__init__(circuit, 2**circuit.width)

    def _simulator(self) -> Any:
        is_large = 2**self.circuit.width >= _LARGE_STATE
        return cirq.Simulator(dtype=np.complex128, split_untangled_states=is_large)


class DensityMatrixProgram(_SweptProgram):
    """A circuit simulated on Cirq's density-matrix simulator, with the noise of `--noise`."""

    def __init__(self, circuit: Circuit, noise: float) -> None:
        require_memory(
            _COPIES * 16 * 4**circuit.width,
            f"Cirq's density matrix of {circuit.width} qubits",
            "leave out --noise, or use --protocol echo or a smaller dimension",
        )
        super().__init__(circuit, 4**circuit.width, noise)

    def _simulator(self) -> Any:
        return cirq.DensityMatrixSimulator(dtype=np.complex128)


class QsimProgram(_SweptProgram):
    """A circuit simulated without noise on qsim, which works in single precision."""

    def __init__(self, circuit: Circuit, threads: int | None) -> None:
        require_memory(
            _COPIES * 8 * 2**circuit.width,
            f"qsim's state vector of {circuit.width} qubits",
            "use --backend numpy or a smaller dimension",
        )
        super().__init__(circuit, 2**circuit.width)
        self._threads = threads or (_cores() if 2**circuit.width >= _LARGE_STATE else 1)

    def _simulator(self) -> Any:
        import qsimcirq

        options = qsimcirq.QSimOptions(max_fused_gate_size=3, cpu_threads=self._threads)
        # The seed is never used, but without one qsim draws from NumPy's global generator.
        return qsimcirq.QSimSimulator(options, seed=0)


class OwnSimulatorProgram(_SweptProgram):
    """A circuit evaluated from the final state of the user's own noiseless simulator."""

    def __init__(self, circuit: Circuit, simulator: Any) -> None:
        entries = (4 if isinstance(simulator, cirq.DensityMatrixSimulator) else 2) ** circuit.width
        require_memory(
            _COPIES * 16 * entries,
            f"The {type(simulator).__name__}'s state of {circuit.width} qubits",
            "use the backend numpy or a smaller dimension",
        )
        super().__init__(circuit, entries)
        self._own = simulator

    def _simulator(self) -> Any:
        return self._own


def _cores() -> int:
    """Return the number of cores that this process may use, or OMP_NUM_THREADS if it is set."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if limit.isdecimal() and int(limit):
        return int(limit)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
