"""The IR as a PennyLane quantum function of the time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import pennylane as qml

from pied_core.circuits import (
    CNOT,
    Angle,
    Circuit,
    ControlledSwap,
    Hadamard,
    Operation,
    RotateY,
    RotateZ,
    WalshLayer,
    lower,
)

from .noise import PairMixing

_Step = tuple[Callable[..., Any], tuple[int, ...], Angle | None]
"""A PennyLane gate, its wires and its angle."""

_Z_ROTATIONS = {1: qml.RZ, 2: qml.IsingZZ}


def translate(
    circuit: Circuit, labels: Sequence[Any] | None, noise: float = 0.0
) -> Callable[[Any], Any]:
    """A function of t, a number or an array, that measures the outcomes' probabilities.

    Qubit k runs on the wire `labels[k]`, or on the wire k of a device that has no labels.
    """
    label = list(labels or range(circuit.width))
    # Noise is defined on the lowered circuit. Without it, PennyLane's larger gates are faster.
    steps = list(_steps(lower(circuit) if noise else circuit.operations, noise))

    def quantum_function(t: Any) -> Any:
        for gate, qubits, angle in steps:
            wires = [label[qubit] for qubit in qubits]
            if angle is None:
                gate(wires=wires)
            else:
                # A constant stays a number, so that broadcasting starts at the first use of t.
                gate(angle.at(t) if angle.rate else angle.constant, wires=wires)
        return qml.probs(wires=[label[qubit] for qubit in circuit.measured])

    return quantum_function


def _steps(operations: Iterable[Operation], noise: float) -> Iterator[_Step]:
    for operation in operations:
        match operation:
            case Hadamard():
                yield qml.Hadamard, operation.qubits, None
            case RotateY():
                yield qml.RY, operation.qubits, operation.angle
            case RotateZ():
                yield qml.RZ, operation.qubits, operation.angle
            case CNOT():
                yield qml.CNOT, operation.qubits, None
                if noise:
                    yield partial(PairMixing, noise), operation.qubits, None
            case ControlledSwap():
                yield qml.CSWAP, operation.qubits, None
            case WalshLayer(terms):
                for term in terms:
                    yield _Z_ROTATIONS.get(len(term.qubits), qml.MultiRZ), term.qubits, term.angle
            case _:
                yield from _steps(lower([operation]), noise)
