"""Check that noise which the user added to a PennyLane device acts on PIED's circuit.

A noise model's conditions can be any functions. So the device's noise transforms are tried on the
circuit's own gates, and on other common operations to learn which ones they were written for.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import pennylane as qml

from pied_core.plugins import ignored_noise

_FIXED_GATES = (qml.X, qml.Y, qml.Z, qml.H, qml.S, qml.T, qml.SX, qml.CNOT, qml.CZ, qml.SWAP)
_ROTATIONS = (qml.RX, qml.RY, qml.RZ, qml.PhaseShift, qml.IsingXX, qml.IsingZZ)


def noise_warnings(node: Any) -> list[str]:
    """Return a warning if noise added to a QNode's device leaves the circuit's gates noiseless.

    Args:
        node: The compiled QNode, which takes the time.
    """
    layers = list(_noise_layers(node.device))
    if not layers:
        return []
    tape = qml.workflow.construct_tape(node, level="top")(1.0)
    (reading,), pair = tape.measurements, [*tape.wires, "spare"][:2]
    probes = [
        *(gate(wires=pair[: gate.num_wires]) for gate in _FIXED_GATES),
        *(gate(1.0, wires=pair[: gate.num_wires]) for gate in _ROTATIONS),
        *(measure(wires=reading.wires) for measure in (qml.counts, qml.sample)),
        qml.expval(qml.Z(reading.wires[0])),
    ]

    def noisy(operations: Iterable[Any]) -> set[tuple[str, int]]:
        return {_kind(each) for each in operations if any(_adds_noise(d, each) for d in layers)}

    physical = {_kind(each) for each in tape if not isinstance(each, qml.RZ)}
    return ignored_noise(noisy(probes), noisy(tape), physical)


def _noise_layers(device: Any) -> Iterator[Any]:
    """Yield the wrappers that `add_noise` and `insert` have put around a device."""
    if getattr(device, "transform", None) in (qml.noise.add_noise, qml.noise.insert):
        yield device
    if inner := getattr(device, "original_device", None):
        yield from _noise_layers(inner)


def _adds_noise(layer: Any, operation: Any) -> bool:
    parts = ([operation], [qml.state()]) if _kind(operation)[1] else ([], [operation])
    plain = qml.tape.QuantumScript(*parts)
    tapes, _ = layer.transform(plain, *layer.targs, **layer.tkwargs)
    return any(len(tape) > len(plain) for tape in tapes)


def _kind(operation: Any) -> tuple[str, int]:
    is_gate = isinstance(operation, qml.operation.Operator)
    return type(operation).__name__, len(operation.wires) if is_gate else 0
