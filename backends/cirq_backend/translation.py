"""The IR as a Cirq circuit in the symbol `t`."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import cirq
import sympy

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

TIME = sympy.Symbol("t")
KEY = "outcome"


def translate(circuit: Circuit, noise: float) -> cirq.Circuit:
    """The circuit on `LineQubit`s. Its last moment measures, under the key `outcome`."""
    # Noise is defined on the lowered circuit. Without it, Cirq's larger gates are faster.
    operations = lower(circuit) if noise else circuit.operations
    native = cirq.Circuit(_operations(operations, PairMixing(noise) if noise else None))
    return native + measurement(map(cirq.LineQubit, circuit.measured))


def measurement(qubits: Iterable[Any]) -> Any:
    """The moment that reads the qubits, the most significant bit first."""
    return cirq.Moment(cirq.measure(*qubits, key=KEY))


def _operations(
    operations: Iterable[Operation], mixing: PairMixing | None = None
) -> Iterator[cirq.Operation]:
    for operation in operations:
        qubits = [cirq.LineQubit(qubit) for qubit in operation.qubits]
        match operation:
            case Hadamard():
                yield cirq.H(*qubits)
            case RotateY(angle=angle):
                yield cirq.YPowGate(exponent=half_turns(angle)).on(*qubits)
            case RotateZ(angle=angle):
                yield cirq.ZPowGate(exponent=half_turns(angle)).on(*qubits)
            case CNOT():
                yield cirq.CNOT(*qubits)
                if mixing is not None:
                    yield mixing.on(*qubits)
            case ControlledSwap():
                yield cirq.CSWAP(*qubits)
            case WalshLayer(terms) if all(len(term.qubits) <= 2 for term in terms):
                for term in terms:
                    gate = cirq.ZPowGate if len(term.qubits) == 1 else cirq.ZZPowGate
                    exponent = half_turns(term.angle)
                    yield gate(exponent=exponent).on(*map(cirq.LineQubit, term.qubits))
            case _:
                yield from _operations(lower([operation]))


def half_turns(angle: Angle) -> Any:
    """The angle as the exponent of a Cirq gate: a number, or an expression in `t`."""
    constant = math.remainder(angle.constant / math.pi, 2)
    return constant + angle.rate / math.pi * TIME if angle.rate else constant
