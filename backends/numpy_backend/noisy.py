"""Simulation with `--noise`, in which each CNOT may leave its two qubits fully mixed.

Each independent group of qubits is a density matrix in the Pauli basis, where it is real and a
partial trace is a slice. `pied_core.devices.simulate` gives the same probabilities, but keeps all
qubits in one density matrix. Separate groups are far quicker for the protocols that prepare two
copies of the state, as the benchmark `simulators` shows.
"""

from collections.abc import Iterable, Sequence

from pied_core.circuits import Gate

from .blocks import fuse
from .ending import probabilities_after, split_ending
from .groups import Groups, light_cone
from .matrices import transfer_matrix
from .tensor import X_BIT, Z_BIT, Axis, Tensor, constant, outer_product


def noisy_probabilities(gates: Sequence[Gate], measured: Sequence[int], noise: float) -> Tensor:
    """Return the outcome probabilities of basic gates, with depolarising noise after each CNOT."""
    body, ending = split_ending([gate for gate, _ in light_cone(gates, measured)], measured)
    groups = Groups(lambda qubit: constant(_pauli_axes([qubit]), [1.0, 1.0, 0.0, 0.0]))
    for block, finished in light_cone(fuse(body), measured):
        state = outer_product(groups.holding(block.qubits))
        state = state.transformed(transfer_matrix(block, noise), _pauli_axes(block.qubits))
        groups.update(_traced_out(state, sorted(finished)) if finished else state)
    return probabilities_after(ending, groups.holding(measured), measured, noise)


def _traced_out(state: Tensor, qubits: Sequence[int]) -> Tensor:
    """Trace out `qubits`, by keeping only the Pauli strings that are the identity on them."""
    axes = tuple(axis for axis in state.axes if axis[0] not in qubits)
    identity = (..., *(0 if qubit in qubits else slice(None) for qubit, _ in state.axes))
    shape = [2] * len(state.axes)
    return Tensor(axes, lambda rows: rows.reshape(-1, *shape)[identity].copy(), (state,))


def _pauli_axes(qubits: Iterable[int]) -> tuple[Axis, ...]:
    return tuple((qubit, side) for qubit in qubits for side in (X_BIT, Z_BIT))
