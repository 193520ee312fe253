"""Noiseless simulation of a circuit, with state vectors for as long as possible."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from pied_core.circuits import ControlledSwap, Gate, Operation, Prepare, WalshLayer, lower

from .blocks import Block, block_of, fuse
from .dephasing import layer_factor, swap_factor
from .ending import probabilities_after, split_ending
from .group_states import (
    density_matrix,
    evolved,
    is_mixed,
    joined,
    pauli_expectations,
    phased,
    populations,
)
from .groups import Groups, light_cone
from .matrices import unitary
from .phases import phase_table
from .tensor import KET, Tensor, axes_of, constant, outer_product


def direct_probabilities(
    operations: Sequence[Operation], measured: Sequence[int], *, dephasing: bool
) -> Tensor:
    """Return the outcome probabilities by evolving the state through the whole circuit.

    With `dephasing`, discarded qubits are traced out early where a shortcut of `dephasing.py`
    applies. Without `dephasing`, every independent group of qubits stays a state vector.
    """
    groups = _measured_groups(operations, measured, dephasing)
    return outer_product(populations(*group) for group in groups).led_by(axes_of(measured, KET))


def pulled_back_probabilities(operations: Sequence[Operation], measured: Sequence[int]) -> Tensor:
    """Return the outcome probabilities, with the last H and CNOT gates in the Heisenberg picture.

    The state is evolved up to those gates. `ending.py` evolves the observables back through them.
    """
    body, ending = split_ending(operations, measured)
    groups = _measured_groups(body, measured, dephasing=True)
    return probabilities_after(ending, [pauli_expectations(*g) for g in groups], measured, noise=0)


@dataclass(frozen=True)
class _Swaps:
    """Consecutive controlled-SWAPs that have the same control qubit."""

    swaps: tuple[ControlledSwap, ...]

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple({qubit for swap in self.swaps for qubit in swap.qubits})


_Step = Block | _Swaps | WalshLayer | Prepare


def _measured_groups(
    operations: Sequence[Operation], measured: Sequence[int], dephasing: bool
) -> list[tuple[Tensor, list[int]]]:
    """Evolve the state through `operations`, as a product of independent groups of qubits.

    For each group that has measured qubits, return its final state and those measured qubits.
    """
    groups = Groups(lambda qubit: constant(axes_of([qubit], KET), [1 + 0j, 0]))
    relevant = [operation for operation, _ in light_cone(operations, measured)]
    discarded: set[int] = set()
    for step, finished in light_cone(_steps(relevant), measured):
        discarded |= finished
        if dephasing and (factor := _dephasing_factor(step, groups, discarded)):
            state = joined(groups.holding(factor.qubits))
            state = density_matrix(state, sorted(state.qubits)).times(factor)
        else:
            state = _applied(step, groups)
        if is_mixed(state) and not discarded.isdisjoint(state.qubits):
            state = density_matrix(state, sorted(set(state.qubits) - discarded))
        groups.update(state)
    return [
        (state, [qubit for qubit in measured if qubit in state.qubits])
        for state in groups.holding(measured)
    ]


def _steps(operations: Sequence[Operation]) -> list[_Step]:
    steps: list[_Step] = []
    for basic, run in groupby(operations, lambda operation: isinstance(operation, Gate)):
        for step in fuse(lower(run)) if basic else run:
            if isinstance(step, Block | WalshLayer | Prepare):
                steps.append(step)
            elif isinstance(step, ControlledSwap):
                last = steps[-1] if steps else None
                if isinstance(last, _Swaps) and last.swaps[0].control == step.control:
                    steps[-1] = _Swaps((*last.swaps, step))
                else:
                    steps.append(_Swaps((step,)))
    return steps


def _dephasing_factor(step: _Step, groups: Groups, discarded: set[int]) -> Tensor | None:
    match step:
        case WalshLayer():
            return layer_factor(step, groups, discarded)
        case _Swaps(swaps):
            return swap_factor(swaps, groups, discarded)
        case _:
            return None


def _applied(step: _Step, groups: Groups) -> Tensor:
    """Join the states of the qubits that an operation acts on, and return the state after it."""
    state = joined(groups.holding(step.qubits))
    match step:
        case WalshLayer():
            return phased(state, phase_table(step, [q for q in state.qubits if q in step.qubits]))
        case Prepare(qubits, amplitudes, inverse=False) if groups.untouched(qubits):
            return constant(axes_of(qubits, KET), np.divide(amplitudes, np.linalg.norm(amplitudes)))
        case Prepare() if is_mixed(state):
            # One matrix for all its gates is no larger than the state, and is applied in one pass.
            blocks = [block_of(lower([step]), step.qubits)]
        case Prepare():
            blocks = fuse(lower([step]))
        case _Swaps(swaps):
            blocks = [block_of(lower([swap]), swap.qubits) for swap in swaps]
        case Block():
            blocks = [step]
    for block in blocks:
        state = evolved(state, unitary(block))
    return state
