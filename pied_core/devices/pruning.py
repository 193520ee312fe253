"""Leaving out what cannot change the measured distribution."""

import math
from dataclasses import replace

from pied_core.circuits import (
    CNOT,
    Circuit,
    ControlledSwap,
    Hadamard,
    Operation,
    Prepare,
    RotateZ,
    WalshLayer,
    diagonal_layer,
)


def prune(circuit: Circuit) -> Circuit:
    """A circuit with the same outcome probabilities, found by walking back from the measurement."""
    # What follows depends on the `needed` qubits alone, and on the phases of the `coherent` alone.
    needed, coherent = set(circuit.measured), set[int]()
    pending, kept = list(circuit.operations), list[Operation]()
    while pending:
        operation = pending.pop()
        if needed.isdisjoint(operation.qubits):
            continue
        phases_matter = not coherent.isdisjoint(operation.qubits)
        match operation:
            case ControlledSwap(_, first, second) if needed.isdisjoint((first, second)):
                pending += _opening_of(operation)
                continue
            case WalshLayer() | RotateZ() if not phases_matter:
                continue
            case WalshLayer(terms):
                operation = WalshLayer(tuple(t for t in terms if not coherent.isdisjoint(t.qubits)))
            case CNOT(_, target):
                if phases_matter:
                    coherent.add(target)
            case Prepare(qubits, amplitudes, inverse=False) if not phases_matter:
                operation = Prepare(qubits, tuple(map(abs, amplitudes)))
                coherent.update(qubits)
            case _:
                coherent.update(operation.qubits)
        needed.update(operation.qubits)
        kept.append(operation)
    return replace(circuit, operations=tuple(reversed(kept)))


def _opening_of(swap: ControlledSwap) -> list[Operation]:
    """A controlled-SWAP without its last gates, which act on the swapped qubits alone."""
    # With the control last, the lowering gathers each parity on it: four CNOTs.
    doubly_controlled_z = diagonal_layer(
        (swap.first, swap.second, swap.control), phases=[0] * 7 + [math.pi]
    )
    return [CNOT(swap.second, swap.first), Hadamard(swap.second), doubly_controlled_z]
