"""Removing the gates that cannot change the probabilities of the measured outcomes."""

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
    """Return the circuit without the gates that cannot affect its outcome probabilities."""
    # Walk backwards from the measurement. The rest of the circuit depends only on the `needed`
    # qubits, and is sensitive to the phases of only the `coherent` ones.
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
    """Decompose a controlled-SWAP without its last gates, which act only on the swapped qubits."""
    # With the control last, `lower` computes each parity on it, which takes only four CNOTs.
    doubly_controlled_z = diagonal_layer(
        (swap.first, swap.second, swap.control), phases=[0] * 7 + [math.pi]
    )
    return [CNOT(swap.second, swap.first), Hadamard(swap.second), doubly_controlled_z]
