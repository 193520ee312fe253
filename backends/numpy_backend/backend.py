"""The backend: it plans a circuit in a few exact ways, and runs the cheapest."""

from collections.abc import Iterator

import numpy as np

from pied_core.circuits import Circuit, lower
from pied_core.plugins import Backend, Floats, InputError, Program, require_memory

from .noiseless import direct_probabilities, pulled_back_probabilities
from .noisy import noisy_probabilities
from .plan import Plan
from .tensor import Tensor

_STEPS_PER_SECOND = 4e8
_MOST_SECONDS_PER_TIME = 300
_TYPICAL_TIMES = 100
_BATCH_BYTES = 2**23
"""Times are evaluated together only while their arrays stay near the processor's cache."""
_CHUNK_OUTCOMES = 2**20
_CHUNK_TIMES = 1024


class NumpyBackend(Backend):
    name = "numpy"
    abilities = frozenset({"exact", "noise", "folding"})

    def compile(self, circuit: Circuit) -> Program:
        plan = min(
            map(Plan, methods(circuit, self.noise)),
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
    """Recipes for the same probabilities. Each is exact for any circuit; only costs differ."""
    if not noise:
        yield direct_probabilities(circuit.operations, circuit.measured, dephasing=False)
        yield direct_probabilities(circuit.operations, circuit.measured, dephasing=True)
        yield pulled_back_probabilities(circuit.operations, circuit.measured)
    yield noisy_probabilities(lower(circuit), circuit.measured, noise)


class _PlannedProgram(Program):
    def __init__(self, circuit: Circuit, plan: Plan) -> None:
        super().__init__(circuit)
        _keep_freed_memory()
        self._plan = plan
        self._batch = max(1, int(_BATCH_BYTES / (plan.bytes_per_time + 1)))
        # About a second's work, so that progress shows and little is lost to an interruption.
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
    """Spare each batch the page faults of fresh memory, which would double its time.

    glibc returns freed arrays to the system until it has seen a larger one freed, of up to 32 MiB
    (see M_MMAP_THRESHOLD in mallopt(3)). This one is never touched, so it costs nothing.
    """
    np.empty(30 * 2**20, np.uint8)
