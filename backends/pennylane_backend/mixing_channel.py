"""The noise channel that `--noise` puts after each CNOT, as a PennyLane operation."""

from itertools import product
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.devices.qubit_mixed import apply_operation


class PennyLanePairMixing(qml.operation.Channel):  # type: ignore[misc]
    """A channel that replaces two wires by the fully mixed state with a given probability."""

    num_params = 1
    num_wires = 2
    grad_method = None

    @property
    def name(self) -> str:
        # default.mixed accepts operations by name.
        return "QubitChannel"

    @staticmethod
    def compute_kraus_matrices(chance: float) -> list[Any]:
        paulis = [gate.compute_matrix() for gate in (qml.Identity, qml.X, qml.Y, qml.Z)]
        weights = [1 - chance * 15 / 16] + [chance / 16] * 15
        pairs = product(paulis, repeat=2)
        return [np.sqrt(w) * np.kron(*pair) for w, pair in zip(weights, pairs, strict=True)]


def _mix_pair(
    channel: PennyLanePairMixing, state: Any, is_state_batched: bool = False, **_: Any
) -> Any:
    """Apply the channel with one partial trace, which is faster than 16 Kraus operators."""
    (chance,) = channel.parameters
    rows = [wire + is_state_batched for wire in channel.wires]
    axes = rows + [row + state.ndim // 2 for row in rows]
    diagonal = [(*bits, *bits) for bits in np.ndindex(2, 2)]
    pair_first = np.moveaxis(state, axes, range(4))
    mixed = chance / 4 * sum(pair_first[block] for block in diagonal)
    result = (1 - chance) * pair_first
    for block in diagonal:
        result[block] += mixed
    return np.moveaxis(result, range(4), axes)


apply_operation.register(PennyLanePairMixing, _mix_pair)
