"""Shortcuts for an operation that couples some qubits to others which are then discarded.

If the operation leaves the basis states of the remaining qubits alone, it only dephases them: each
entry of their density matrix is multiplied by a factor. So the joint state is never formed.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from pied_core.circuits import ControlledSwap, WalshLayer, WalshTerm

from .group_states import density_matrix, joined, populations
from .groups import Groups
from .phases import phase_table
from .tensor import KET, Array, Tensor, axes_of, matrix_axes, outer_product, product_work

_QUBITS_PER_PART = 4
"""How many discarded qubits are averaged over at once. This number is the fastest.

Smaller parts mean more factors to multiply, and larger parts mean larger tables.
"""


def layer_factor(layer: WalshLayer, groups: Groups, discarded: set[int]) -> Tensor | None:
    """Return the factor by which a layer of Z-string rotations dephases the qubits that are kept.

    The factor multiplies each entry of the kept qubits' density matrix. It comes from tracing out
    the groups of qubits that are discarded after the layer. If there are none, the result is None.
    """
    leaving = [group for group in groups.holding(layer.qubits) if discarded >= set(group.qubits)]
    if not leaving:
        return None
    weights = [populations(g, sorted(set(g.qubits) & set(layer.qubits))) for g in leaving]
    return reduce(Tensor.times, (_average(*part) for part in _independent_parts(layer, weights)))


def _independent_parts(
    layer: WalshLayer, weights: list[Tensor]
) -> list[tuple[WalshLayer, list[Tensor]]]:
    """Split a layer and the discarded groups' populations into parts whose factors multiply.

    Groups of qubits that share no term of the layer dephase the kept qubits independently. So the
    cost grows with the number of discarded qubits, and not with the number of their basis states.

    If no more qubits are discarded than kept, the layer is not split. That costs little more, and
    gives exactly the floating-point rounding that stored runs with a seed had.
    """
    leaving = sum(len(group.qubits) for group in weights)
    if leaving <= len(layer.qubits) - leaving:
        return [(layer, weights)]
    parts: list[list[Tensor]] = [[]]
    for group in weights:
        if sum(len(each.qubits) for each in parts[-1]) >= _QUBITS_PER_PART:
            parts.append([])
        parts[-1].append(group)
    part_of = {q: number for number, part in enumerate(parts) for g in part for q in g.qubits}
    terms: list[list[WalshTerm]] = [[] for _ in parts]
    for term in layer.terms:
        touched = {part_of[qubit] for qubit in term.qubits if qubit in part_of}
        if len(touched) > 1:
            return [(layer, weights)]
        terms[min(touched, default=0)].append(term)
    return [(WalshLayer(tuple(own)), part) for own, part in zip(terms, parts, strict=True)]


def _average(layer: WalshLayer, leaving: list[Tensor]) -> Tensor:
    """Return F[a, a′] = Σ_b p(b)·E[b, a]·E*[b, a′], where E is the layer's diagonal.

    Here a and a′ are basis states of the kept qubits, and b is a basis state of the discarded
    qubits, which has the probability p(b).
    """
    weights = outer_product(leaving)
    traced = sorted(weights.qubits)
    staying = [qubit for qubit in layer.qubits if qubit not in traced]

    def average(tables: Array, probabilities: Array) -> Array:
        phases = tables.reshape(len(tables), 1 << len(traced), -1)
        return np.asarray(phases.swapaxes(1, 2) @ (probabilities[:, :, None] * phases.conj()))

    table = phase_table(layer, traced + staying)
    inputs = (table, weights.led_by(axes_of(traced, KET)))
    return Tensor(matrix_axes(staying), average, inputs, product_work(table, len(staying)))


def swap_factor(
    swaps: Sequence[ControlledSwap], groups: Groups, discarded: set[int]
) -> Tensor | None:
    """Return the factor Tr(ρρ′) by which controlled-SWAPs scale their control's coherence.

    ρ and ρ′ are the states of the two swapped registers. The formula is valid only if the registers
    are independent and are discarded after the swaps. Otherwise the result is None.
    """
    registers = [swap.first for swap in swaps], [swap.second for swap in swaps]
    holders = [groups.holding(register) for register in registers]
    first, second = ({q for group in holder for q in group.qubits} for holder in holders)
    repeats_a_qubit = len({*registers[0], *registers[1]}) < 2 * len(swaps)
    if repeats_a_qubit or first & second or not discarded >= first | second:
        return None

    def overlap(one: Array, other: Array) -> Array:
        trace = np.vecdot(one, other).real
        return np.asarray(np.where(np.eye(2, dtype=bool), 1.0, trace[:, None, None]))

    states = tuple(map(density_matrix, map(joined, holders), registers))
    return Tensor(matrix_axes([swaps[0].control]), overlap, states)
