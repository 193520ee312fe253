"""How the time to choose a circuit's qubits grows with the size of a fully connected machine."""

import time
from itertools import combinations

import numpy as np

from benchmarks.timing import Rows
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.devices import Arrangement, Device, DeviceBackend

_CIRCUIT = PROTOCOLS["echo"].circuit(uniform_state(16), 0.1, uniform_state(32))


class _Trap(DeviceBackend):
    name = "trap"

    def __init__(self, ions: int, gate: str) -> None:
        super().__init__()
        self._ions, self._gate = ions, gate

    def description(self) -> Device:
        random = np.random.default_rng(1)
        errors = {pair: random.uniform(0.002, 0.006) for pair in combinations(range(self._ions), 2)}
        return Device.of(self.name, errors, two_qubit_gate=self._gate)


def on_fully_connected_machines() -> Rows:
    """CPU seconds to compile the echo at 16×32, with a different error on each pair of qubits"""
    yield "gate", "qubits", "one copy", "as many copies as fit", "copies"
    for gate in ("rzz", "cz"):
        for ions in (30, 56, 100):
            copies = ions // 14
            seconds = (f"{_seconds(_Trap(ions, gate), count):.2f}" for count in (1, copies))
            yield gate, str(ions), *seconds, str(copies)


def _seconds(trap: _Trap, copies: int) -> float:
    began = time.process_time()
    trap.arrange(_CIRCUIT, Arrangement(copies))
    return time.process_time() - began
