"""Operations that couple some qubits to groups which are then discarded.

If the operation leaves the basis states of the remaining qubits alone, all it does is multiply
their density matrix by a factor, entry by entry. The joint state is never formed.
"""

from collections.abc import Sequence

import numpy as np

from pied_core.circuits import ControlledSwap, WalshLayer

from .groups import Groups
from .phases import phase_table
from .states import density_matrix, joined, populations
from .tensor import KET, Array, Tensor, axes_of, matrix_axes, outer_product, product_work


def layer_factor(layer: WalshLayer, groups: Groups, discarded: set[int]) -> Tensor | None:
    """F[a, a′] = Σ_b p(b)·E[b, a]·E*[b, a′], where E is the layer's diagonal."""
    leaving = [group for group in groups.holding(layer.qubits) if discarded >= set(group.qubits)]
    if not leaving:
        return None
    weights = outer_product(
        populations(group, sorted(set(group.qubits) & set(layer.qubits))) for group in leaving
    )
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
    """Swaps of two independent registers, on one control, scale its coherence by Tr(ρρ′)."""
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
