"""A program on a model of a device, which PIED simulates with the model's noise."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.devices.channels import Channel
from pied_core.devices.instructions import Listing
from pied_core.devices.program import DeviceProgram
from pied_core.devices.simulation import Simulator
from pied_core.plugins import derive_seed
from pied_core.plugins.sampling import draw_counts

_MOST_TIMES = 256
# A chunk is stored when it ends, so a wide circuit takes fewer times at once.
_NUMBERS_A_CHUNK = 1 << 22
# 128 MiB of probabilities, which holds every time of any echo that a device could run.
_MOST_NUMBERS_KEPT = 1 << 24


class ModelledProgram(DeviceProgram):
    """The copies do not disturb each other, so each is simulated by itself.

    Memory is checked when it runs, so a circuit too large to simulate can still be planned.
    """

    @cached_property
    def chunk_size(self) -> int:  # type: ignore[override]
        widest = max(simulator.peak for simulator in self._simulators)
        return min(max(_NUMBERS_A_CHUNK // widest, 1), _MOST_TIMES)

    def probabilities(self, times: Floats) -> Floats:
        """They are kept, since each batch and each round asks for the same times again."""
        wanted, known = np.asarray(times, dtype=float).tolist(), self._known
        if (len(known) + len(wanted)) * self.copies * self.circuit.outcomes > _MOST_NUMBERS_KEPT:
            known = self._known = {t: known[t] for t in wanted if t in known}
        if new := [t for t in dict.fromkeys(wanted) if t not in known]:
            rows = [simulator.probabilities(np.array(new)) for simulator in self._simulators]
            known.update(zip(new, self._by_copy(rows), strict=True))
        return np.array([known[t] for t in wanted])

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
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
        """Twirling each two-qubit channel once gives the mean over all randomisations."""
        steps = (
            step.twirled()
            if self.twirl and isinstance(step, Channel) and len(step.qubits) == 2
            else step
            for step in self.backend.noisy_steps(listing)
        )
        return Simulator(steps, listing.measured)
