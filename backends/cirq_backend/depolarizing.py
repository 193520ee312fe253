"""The noise channel that `--noise` puts after each CNOT, as a Cirq gate."""

from typing import Any

import cirq
import numpy as np


class CirqPairMixing(cirq.DepolarizingChannel):  # type: ignore[misc]
    """A channel that replaces two qubits by the fully mixed state with probability `chance`."""

    def __init__(self, chance: float) -> None:
        # Cirq's p is the chance of a Pauli error, and one of the 16 Paulis is no error.
        super().__init__(p=chance * 15 / 16, n_qubits=2)
        self._chance = chance

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> Any:
        """Apply the channel with one partial trace, which is faster than 16 Kraus operators."""
        pair_first = np.moveaxis(args.target_tensor, (*args.left_axes, *args.right_axes), range(4))
        diagonal = [(*bits, *bits) for bits in np.ndindex(2, 2)]
        mixed = self._chance / 4 * sum(pair_first[block] for block in diagonal)
        pair_first *= 1 - self._chance
        for block in diagonal:
            pair_first[block] += mixed
        return args.target_tensor
