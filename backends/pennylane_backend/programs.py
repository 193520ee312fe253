"""Sweeping a QNode: by broadcasting where a device is analytic, and by shots where it is not."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pennylane as qml

from pied_core.circuits import Circuit
from pied_core.plugins import Floats, Integers, Program, require_memory

from .devices import execute
from .translation import translate

_ENTRIES_PER_CHUNK = 2**26
"""Keeps a chunk of large states to seconds, so that progress is shown and stored often."""
_ENTRIES_PER_BROADCAST = 2**17
"""A device that holds the states of all times at once slows down when they leave the cache."""

Opener = Callable[[int], Any]
"""Gives the PennyLane device to use with a seed."""


class AnalyticProgram(Program):
    """The device gives probabilities, from which the base class draws the counts."""

    def __init__(self, circuit: Circuit, name: str, opener: Opener, noise: float) -> None:
        entries = _require_room(circuit, name)
        super().__init__(circuit, _node(circuit, opener(0), noise))
        self.chunk_size = max(1, min(self.chunk_size, _ENTRIES_PER_CHUNK // entries))
        # Lightning takes broadcast times in turn, on one state.
        in_turn = name.startswith("lightning.")
        self._at_once = self.chunk_size if in_turn else max(1, _ENTRIES_PER_BROADCAST // entries)

    def probabilities(self, times: Floats) -> Floats:
        rows = np.empty((len(times), self.circuit.outcomes))
        for start in range(0, len(times), self._at_once):
            part = slice(start, start + self._at_once)
            # A lone time goes as a number, for which the devices have faster kernels.
            rows[part] = execute(self.native, np.squeeze(times[part]))
        return np.maximum(rows, 0)


class ShotProgram(Program):
    """The device runs the shots, one time in each call."""

    chunk_size = 1

    def __init__(self, circuit: Circuit, opener: Opener) -> None:
        self._opener = opener
        super().__init__(circuit, _node(circuit, opener(0)))

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        frequencies = []
        for t, seed in zip(times, seeds, strict=True):
            node = self.native.update(device=self._opener(seed))
            frequencies.append(execute(qml.set_shots(node, shots), t))
        return np.asarray(np.rint(np.multiply(frequencies, shots)), dtype=np.int64)


def _node(circuit: Circuit, device: Any, noise: float = 0.0) -> Any:
    return qml.QNode(translate(circuit, device.wires, noise), device, diff_method=None)


def _require_room(circuit: Circuit, device: str) -> int:
    """Refuse a state that does not fit, and return its number of entries."""
    fix = "use --backend numpy or a smaller dimension"
    if device.endswith(".tensor"):
        # A tensor network never holds the whole state.
        form, entries = "table of outcomes", circuit.outcomes
    elif "mixed" in device:
        form, entries = "density matrix", 1 << 2 * circuit.width
        fix = "use --protocol echo, a smaller dimension, or lightning.qubit without --noise"
    elif device == "reference.qubit":
        form, entries = "full gate matrix", 1 << 2 * circuit.width
    else:
        form, entries = "state vector", 1 << circuit.width
    copies = 1 if device.startswith("lightning.") else 4
    size = 16 * (copies * entries + 2 * circuit.outcomes)
    require_memory(size, f"The {form} of {circuit.width} qubits on {device}", fix)
    return entries
