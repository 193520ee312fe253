"""Outcome probabilities of a circuit that ends in H and CNOT gates, such as a Bell measurement.

The probabilities are the Walsh transform of the expectations of all Z strings. In the Heisenberg
picture, H and CNOT gates turn a Z string into a single Pauli string, whose expectation is a product
over independent groups of qubits. So the joint state of those groups is never formed.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from pied_core.circuits import CNOT, Hadamard, Operation

from .tensor import KET, X_BIT, Z_BIT, Array, Axis, Tensor, axes_of, entries

Ending = list[Hadamard | CNOT]
_Operation = TypeVar("_Operation", bound=Operation)


def split_ending(
    operations: Sequence[_Operation], measured: Sequence[int]
) -> tuple[list[_Operation], Ending]:
    """Split a circuit into its body and its final H and CNOT gates among the measured qubits."""
    body: list[_Operation] = []
    ending: Ending = []
    free = set(measured)
    for operation in reversed(operations):
        if isinstance(operation, Hadamard | CNOT) and free.issuperset(operation.qubits):
            ending.append(operation)
        else:
            body.append(operation)
            free.difference_update(operation.qubits)
    return body[::-1], ending[::-1]


def probabilities_after(
    ending: Ending, expectations: Iterable[Tensor], measured: Sequence[int], noise: float
) -> Tensor:
    """Return the outcome probabilities after the final H and CNOT gates.

    Args:
        ending: The final gates.
        expectations: For each group of qubits, the expectations of all Pauli strings on its
            measured qubits before those gates.
        measured: The measured qubits, the most significant bit first.
        noise: The probability that a CNOT leaves its qubits fully mixed.
    """
    axes = axes_of(measured, KET)
    work = entries(len(axes)) * (len(ending) + len(axes))
    strings = Tensor(axes, partial(_pulled_back, ending, measured, noise), extra_work=work)
    product = strings.mapped(lambda rows: rows["weight"] / rows.size)
    for group in expectations:
        places = strings.mapped(partial(_places, group.axes, measured))
        product = product.times(group.gathered(places))
    return product.walsh_transformed(len(axes))


def _pulled_back(ending: Ending, measured: Sequence[int], noise: float) -> Array:
    """Evolve each Z string backwards through `ending`; return its X bits, Z bits and weight."""
    count = 1 << len(measured)
    x, z, weight = np.zeros(count, np.int64), np.arange(count), np.ones(count)
    for gate in reversed(ending):
        if isinstance(gate, Hadamard):
            bit = _bit(gate.qubit, measured)
            weight *= 1 - 2 * ((x & z) >> bit & 1)
            differing = (x ^ z) & 1 << bit
            x, z = x ^ differing, z ^ differing
        else:
            control, target = _bit(gate.control, measured), _bit(gate.target, measured)
            weight[(x | z) & (1 << control | 1 << target) != 0] *= 1 - noise
            # The sign rule of Aaronson and Gottesman.
            weight *= 1 - 2 * (x >> control & z >> target & ~(x >> target ^ z >> control) & 1)
            x, z = x ^ (x >> control & 1) << target, z ^ (z >> target & 1) << control
    strings = np.empty(count, [("x", np.int64), ("z", np.int64), ("weight", float)])
    strings["x"], strings["z"], strings["weight"] = x, z, weight
    return strings


def _places(axes: Sequence[Axis], measured: Sequence[int], strings: Array) -> Array:
    """Restrict each Pauli string to one group of qubits, and return its index in their tensor."""
    bits = {X_BIT: strings["x"], Z_BIT: strings["z"]}
    places = np.zeros(strings.shape, np.int64)
    for qubit, side in axes:
        places = places << 1 | bits[side] >> _bit(qubit, measured) & 1
    return places


def _bit(qubit: int, measured: Sequence[int]) -> int:
    return len(measured) - 1 - measured.index(qubit)
