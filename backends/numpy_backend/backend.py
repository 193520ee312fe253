"""The NumPy backend. It estimates the cost of a few exact simulations, and runs the cheapest."""

from collections.abc import Iterator

import numpy as np

from pied_core.circuits import Circuit, lower
from pied_core.plugins import Backend, Floats, InputError, Program, require_memory

from .noiseless import direct_probabilities, pulled_back_probabilities
from .noisy import noisy_probabilities
from .tensor import Tensor
from .tensor_plan import TensorPlan

_STEPS_PER_SECOND = 4e8
_MOST_SECONDS_PER_TIME = 300
_TYPICAL_TIMES = 100
_BATCH_BYTES = 2**23
"""Time points are evaluated in batches of at most this many bytes, to stay in the CPU's cache."""
_CHUNK_OUTCOMES = 2**20
_CHUNK_TIMES = 1024


class NumpyBackend(Backend):
    name = "numpy"
    abilities = frozenset({"exact", "noise", "folding"})

    def compile(self, circuit: Circuit) -> Program:
        plan = min(
            map(TensorPlan, methods(circuit, self.noise)),
            key=lambda plan: plan.setup_work + _TYPICAL_TIMES * plan.work_per_time,
        )
        what = f"Simulating these {circuit.width} qubits{' with noise' if self.noise else ''}"
        alternative = "choose a smaller --dimension"
        if self.noise:
            alternative += ", leave out --noise, or if gates are folded, use --fold local"
        require_memory(plan.setup_bytes + plan.bytes_per_time, what, alternative)
        seconds = (plan.setup_work + plan.work_per_time) / _STEPS_PER_SECOND
        if seconds > _MOST_SECONDS_PER_TIME:
            raise InputError(
                f"{what} would take about {seconds / 60:.0f} minutes for one time point; "
                f"{alternative}."
            )
        return _PlannedProgram(circuit, plan)


def methods(circuit: Circuit, noise: float) -> Iterator[Tensor]:
    """Yield one recipe for a circuit's outcome probabilities for each method of simulation.

    A recipe is a `Tensor`, whose cost is known before anything is computed. All the methods are
    exact, and differ only in cost.
    """
    if not noise:
        yield direct_probabilities(circuit.operations, circuit.measured, dephasing=False)
        yield direct_probabilities(circuit.operations, circuit.measured, dephasing=True)
        yield pulled_back_probabilities(circuit.operations, circuit.measured)
    yield noisy_probabilities(lower(circuit), circuit.measured, noise)


class _PlannedProgram(Program):
    def __init__(self, circuit: Circuit, plan: TensorPlan) -> None:
        super().__init__(circuit)
        _keep_freed_memory()
        self._plan = plan
        self._batch = max(1, int(_BATCH_BYTES / (plan.bytes_per_time + 1)))
        # A chunk of time points takes about a second, so progress shows and a crash loses little.
        per_second = int(_STEPS_PER_SECOND / (plan.work_per_time + 1))
        self.chunk_size = max(1, min(per_second, _CHUNK_OUTCOMES // circuit.outcomes, _CHUNK_TIMES))

    def probabilities(self, times: Floats) -> Floats:
        times = np.asarray(times, dtype=float)
        table = np.empty((len(times), self.circuit.outcomes))
        for start in range(0, len(times), self._batch):
            batch = slice(start, start + self._batch)
            table[batch] = self._plan.evaluate(times[batch])
        # Rounding can leave an impossible outcome just below zero.
        return np.clip(table, 0, 1, out=table)


def _keep_freed_memory() -> None:
    """Make glibc keep freed memory, since page faults would otherwise double each batch's time.

    glibc returns a freed array to the system unless it has seen a larger one freed, of up to 32 MiB
    (see M_MMAP_THRESHOLD in mallopt(3)). The array here is never written to, so it costs nothing.
    """
    np.empty(30 * 2**20, np.uint8)
