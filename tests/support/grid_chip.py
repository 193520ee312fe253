"""A small model of a chip that needs no SDK, for tests of planning and of budgets."""

from pied_core.devices import Device, DeviceBackend
from pied_core.plugins import JobLimits


class GridChip(DeviceBackend):
    name = "grid"
    abilities = frozenset({"exact", "folding"})
    imitated_limits = JobLimits(overhead_seconds=2)

    def __init__(self, rows=5, columns=13, error=0.002, timed=True):
        super().__init__()
        self.device = f"{rows}x{columns}-{error}"
        self._shape, self._error, self._timed = (rows, columns), error, timed

    def description(self):
        rows, columns = self._shape
        qubits = range(rows * columns)
        pairs = [(q, q + 1) for q in qubits if (q + 1) % columns]
        pairs += [(q, q + columns) for q in qubits if q + columns in qubits]
        times = {"one_qubit_seconds": 3e-8, "two_qubit_seconds": 7e-8, "readout_seconds": 2e-6}
        return Device.of(
            self.device,
            dict.fromkeys(pairs, self._error),
            one_qubit_error=self._error / 10,
            readout_error=self._error,
            **({**times, "shot_delay": 250e-6} if self._timed else {}),
        )
