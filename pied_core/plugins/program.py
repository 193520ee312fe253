"""The base class of a compiled circuit, which can be evaluated at any time t."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import JsonValue

from pied_core.arrays import Floats, Integers
from pied_core.circuits.ir import Circuit
from pied_core.circuits.metrics import Cost, lowered_cost
from pied_core.plugins.sampling import draw_counts


class Program:
    """A circuit compiled once, with time symbolic. Override `sample`, `probabilities` or both.

    Both return one row for each time and one column for each of the circuit's outcomes. If several
    copies of the circuit run side by side on a chip, both return an array of shape
    (times, copies, outcomes).

    Attributes:
        circuit: The circuit that was compiled.
        native: The SDK's own circuit object.
        chunk_size: The most time points that PIED asks for in one call. Lower it to save memory.
        copies: How many copies of the circuit run side by side.
        twirl: The number of Pauli twirls among which the shots of each time point are divided.
            0 means no twirling.
        layout: On a chip, the physical qubits of each copy.
    """

    chunk_size: int = 64
    copies: int = 1
    twirl: int = 0
    layout: tuple[tuple[int, ...], ...] | None = None
    _last_sweep: tuple[Floats, Floats] | None = None

    def __init__(self, circuit: Circuit, native: Any = None) -> None:
        self.circuit = circuit
        self.native = native

    def probabilities(self, times: Floats) -> Floats:
        """Return the exact outcome probabilities, with one row for each time.

        This method is called only if the backend's `abilities` includes "exact".

        Args:
            times: The times to evaluate.
        """
        raise NotImplementedError(f"{type(self).__name__} has no exact probabilities")

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        """Return the counts of each outcome. By default they are drawn from `probabilities`.

        Args:
            times: The times to evaluate.
            shots: The shots at each time.
            seeds: One independent seed below 2⁶³ for each time. Row i of the result must depend
                only on `times[i]` and `seeds[i]`.
        """
        # The batches of a run ask for the same times one after another.
        last = self._last_sweep
        if last is None or not np.array_equal(last[0], times):
            last = self._last_sweep = (np.array(times), self.probabilities(times))
        return draw_counts(last[1], shots, seeds)

    def cost(self) -> Cost:
        """Return the qubits, gates and time of one shot of the circuit that really runs."""
        return lowered_cost(self.circuit)

    def facts(self) -> dict[str, JsonValue]:
        """Return what the run folder should record of this compilation, such as its layout."""
        return {}
