"""Translate a circuit into a QNode of the time, and evaluate it exactly or with shots."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pennylane as qml

from pied_core.circuits import Circuit
from pied_core.devices import Listing
from pied_core.plugins import Floats, Integers, Program, require_memory, sdk_errors

from .mixing_channel import PennyLanePairMixing

_GATES = {
    "h": qml.Hadamard,
    "ry": qml.RY,
    "rz": qml.RZ,
    "cx": qml.CNOT,
    "rzz": qml.IsingZZ,
    "cswap": qml.CSWAP,
}
_ENTRIES_PER_CHUNK = 2**26
"""The most state entries to compute in one call, summed over its time points.

A call then takes seconds even with large states, so progress is stored often.
"""
_ENTRIES_PER_BROADCAST = 2**17
"""A device that holds the states of many times at once slows down once they outgrow the cache."""


def qnode(listing: Listing, device: Any, noise: float) -> Any:
    """Return a QNode that takes t, a number or an array, and gives the outcome probabilities.

    Args:
        listing: The gates, and the qubits to measure.
        device: The PennyLane device. Qubit k runs on its k-th wire.
        noise: The probability that a CNOT leaves its two qubits in the fully mixed state.
    """
    label = list(device.wires or range(max(listing.qubits) + 1))

    def quantum_function(t: Any) -> Any:
        for step in listing.instructions:
            wires = [label[qubit] for qubit in step.qubits]
            # A constant stays a number, so that broadcasting starts at the first use of t.
            _GATES[step.name](*(a.at(t) if a.rate else a.constant for a in step.angles), wires)
            if noise and step.name == "cx":
                PennyLanePairMixing(noise, wires)
        return qml.probs(wires=[label[qubit] for qubit in listing.measured])

    return qml.QNode(quantum_function, device, diff_method=None)


class AnalyticProgram(Program):
    """A circuit compiled for a PennyLane device that gives exact probabilities.

    `Program.sample` draws the counts from those probabilities.
    """

    def __init__(self, circuit: Circuit, build_node: Callable[[], Any], device_name: str) -> None:
        # Memory is checked first, since opening the device may already allocate its state.
        entries = _require_room(circuit, device_name)
        super().__init__(circuit, build_node())
        self.chunk_size = max(1, min(self.chunk_size, _ENTRIES_PER_CHUNK // entries))
        # Lightning evaluates broadcast times one after another, in the memory of one state.
        in_turn = device_name.startswith("lightning.")
        self._at_once = self.chunk_size if in_turn else max(1, _ENTRIES_PER_BROADCAST // entries)

    def probabilities(self, times: Floats) -> Floats:
        rows = np.empty((len(times), self.circuit.outcomes))
        for start in range(0, len(times), self._at_once):
            part = slice(start, start + self._at_once)
            # A single time is passed as a number, for which the devices have faster kernels.
            rows[part] = _evaluate(self.native, np.squeeze(times[part]))
        return np.maximum(rows, 0)


class ShotProgram(Program):
    """A circuit compiled for a PennyLane device that samples shots, one time point in each call.

    Args:
        circuit: The circuit that was compiled.
        node: Its QNode.
        opener: Returns the device to use, given the number of wires and a seed.
    """

    chunk_size = 1

    def __init__(self, circuit: Circuit, node: Any, opener: Callable[[int, int], Any]) -> None:
        super().__init__(circuit, node)
        self._opener = opener

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        frequencies = []
        for t, seed in zip(times, seeds, strict=True):
            node = self.native.update(device=self._opener(self.circuit.width, seed))
            frequencies.append(_evaluate(qml.set_shots(node, shots), t))
        return np.asarray(np.rint(np.multiply(frequencies, shots)), dtype=np.int64)


def _evaluate(node: Any, t: Any) -> Any:
    what = f"The PennyLane device {node.device.name} failed"
    with sdk_errors(what, "Fix that, or choose another device."):
        return node(t)


def _require_room(circuit: Circuit, device: str) -> int:
    """Refuse a state that does not fit in memory, and return its number of entries."""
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
