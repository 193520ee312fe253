"""A program on a model of a device, which PIED simulates with the model's noise."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.devices.channels import Channel
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.instructions import Listing
from pied_core.devices.simulator import Simulator
from pied_core.plugins import derive_seed
from pied_core.plugins.sampling import draw_counts

_MOST_TIMES = 256
# Results are stored after each chunk of times, so a circuit that is slow gets smaller chunks.
_NUMBERS_A_CHUNK = 1 << 22
# The cache holds 128 MiB, which is enough for every time of any echo that a device could run.
_MOST_NUMBERS_KEPT = 1 << 24


class ModelledProgram(DeviceProgram):
    """A program that PIED simulates with the noise of `DeviceBackend.noisy_steps`.

    Each copy is simulated separately, so there is no crosstalk between copies. Memory is checked
    only when the program runs, so a circuit that is too large to simulate can still be planned.
    """

    @cached_property
    def chunk_size(self) -> int:  # type: ignore[override]
        widest = max(simulator.peak for simulator in self._simulators)
        return min(max(_NUMBERS_A_CHUNK // widest, 1), _MOST_TIMES)

    def probabilities(self, times: Floats) -> Floats:
        """Return the exact outcome probabilities with noise, with one row for each time.

        They are cached, since every batch and every round of a run asks for the same times.

        Args:
            times: The values of t.
        """
        wanted, known = np.asarray(times, dtype=float).tolist(), self._known
        if (len(known) + len(wanted)) * self.copies * self.circuit.outcomes > _MOST_NUMBERS_KEPT:
            known = self._known = {t: known[t] for t in wanted if t in known}
        if new := [t for t in dict.fromkeys(wanted) if t not in known]:
            rows = [simulator.probabilities(np.array(new)) for simulator in self._simulators]
            known.update(zip(new, self._by_copy(rows), strict=True))
        return np.array([known[t] for t in wanted])

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        """Draw shots from the exact probabilities, and return the counts of each time.

        Args:
            times: The values of t.
            shots: The number of shots at each time.
            seeds: One seed for each time.
        """
        rows = self.probabilities(times)
        if self.copies == 1:
            return draw_counts(rows, shots, seeds)
        counts = [
            draw_counts(rows[:, copy], shots, [derive_seed(seed, "copy", copy) for seed in seeds])
            for copy in range(self.copies)
        ]
        return np.stack(counts, axis=1)

    @cached_property
    def _known(self) -> dict[float, Floats]:
        return {}

    @cached_property
    def _simulators(self) -> list[Simulator]:
        return [self._simulator(listing) for listing in self.listings]

    def _simulator(self, listing: Listing) -> Simulator:
        """Build one copy's simulator. A twirled channel stands for the mean over all twirls."""
        steps = (
            step.twirled()
            if self.twirl and isinstance(step, Channel) and len(step.qubits) == 2
            else step
            for step in self.backend.noisy_steps(listing)
        )
        return Simulator(steps, listing.measured)
