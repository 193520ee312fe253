"""Decomposition of a circuit's operations into the basic gates H, RY, RZ and CNOT.

The noise that the option `--noise` simulates acts after each CNOT of this decomposition.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pied_core.circuits.ir import (
    CNOT,
    Angle,
    Circuit,
    ControlledSwap,
    Gate,
    Hadamard,
    Operation,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    WalshTerm,
)
from pied_core.circuits.walsh import diagonal_layer


def lower(operations: Circuit | Iterable[Operation]) -> tuple[Gate, ...]:
    """Decompose operations into the basic gates H, RY, RZ and CNOT.

    >>> layer = WalshLayer((WalshTerm((0, 1), Angle(rate=1.0)),))
    >>> [type(gate).__name__ for gate in lower([layer])]
    ['CNOT', 'RotateZ', 'CNOT']

    Args:
        operations: A circuit, or a list of operations. Basic gates among them are kept as they are.
    """
    if isinstance(operations, Circuit):
        operations = operations.operations
    return tuple(gate for operation in operations for gate in _gates_of(operation))


def inverse_gate(gate: Gate) -> Gate:
    """Return the gate that undoes a basic gate."""
    return replace(gate, angle=-gate.angle) if isinstance(gate, RotateY | RotateZ) else gate


def _gates_of(operation: Operation) -> Iterable[Gate]:
    match operation:
        case WalshLayer(terms):
            return _walsh_gates(terms)
        case ControlledSwap():
            return _controlled_swap_gates(operation)
        case Prepare(inverse=True):
            return map(inverse_gate, reversed(list(_preparation_gates(operation))))
        case Prepare():
            return _preparation_gates(operation)
        case _:
            return (operation,)


def _walsh_gates(terms: Sequence[WalshTerm]) -> Iterator[Gate]:
    by_target = defaultdict(list)
    for term in terms:
        by_target[term.qubits[-1]].append(term)
    for target, group in by_target.items():
        yield from _parity_rotations(
            RotateZ, target, [(term.qubits[:-1], term.angle) for term in group]
        )


def _parity_rotations(
    rotation: type[RotateY | RotateZ], target: int, terms: Sequence[tuple[Sequence[int], Angle]]
) -> Iterator[Gate]:
    """Yield gates that rotate `target` by ±angle for each term, by the parity of its controls.

    The terms are taken in Gray-code order, so that neighbouring terms share most of their CNOTs.
    """
    held: set[int] = set()
    for controls, angle in sorted(terms, key=lambda term: _gray_rank(term[0])):
        yield from (CNOT(control, target) for control in sorted(held ^ set(controls)))
        yield rotation(target, angle)
        held = set(controls)
    yield from (CNOT(control, target) for control in sorted(held))


def _gray_rank(qubits: Sequence[int]) -> int:
    code, rank = sum(1 << qubit for qubit in qubits), 0
    while code:
        rank ^= code
        code >>= 1
    return rank


def _controlled_swap_gates(swap: ControlledSwap) -> Iterator[Gate]:
    doubly_controlled_z = diagonal_layer(swap.qubits, phases=[0] * 7 + [math.pi])
    yield CNOT(swap.second, swap.first)
    yield Hadamard(swap.second)
    yield from _walsh_gates(doubly_controlled_z.terms)
    yield Hadamard(swap.second)
    yield CNOT(swap.second, swap.first)


def _preparation_gates(preparation: Prepare) -> Iterator[Gate]:
    """Yield multiplexed RY rotations that set the magnitudes, and then RZs that set the phases."""
    qubits, amplitudes = preparation.qubits, np.array(preparation.amplitudes)
    for place, target in enumerate(qubits):
        halves = np.linalg.norm(amplitudes.reshape(1 << place, 2, -1), axis=2)
        half_angles = np.arctan2(halves[:, 1], halves[:, 0])
        # A multiplexed RY decomposes like the multiplexed RZ with the same angles, with RY for RZ.
        multiplexer = diagonal_layer(qubits[: place + 1], np.outer(half_angles, [-1, 1]).ravel())
        yield from _parity_rotations(
            RotateY, target, [(term.qubits[:-1], term.angle) for term in multiplexer.terms]
        )
    # After unwrapping, a spin-coherent state's phases are linear in the level, so need no CNOT.
    yield from _walsh_gates(diagonal_layer(qubits, np.unwrap(np.angle(amplitudes))).terms)
