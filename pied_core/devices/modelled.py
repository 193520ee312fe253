"""A program on a model of a device, which PIED simulates with the model's noise."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.devices.channels import Channel
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.gates import ROTATIONS
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.simulator import Simulator
from pied_core.devices.twirling import twirled_after_rotation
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
        widest = max(simulator.peak for simulator in self._simulators_at(0.0))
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
            for group in [[t] for t in new] if self._differs_by_time else [new]:
                simulators = self._simulators_at(group[0])
                rows = [simulator.probabilities(np.array(group)) for simulator in simulators]
                known.update(zip(group, self._by_copy(rows), strict=True))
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
    def _differs_by_time(self) -> bool:
        """Whether each time needs a simulator of its own, which is far slower.

        With native ZZ gates the pulses depend on the time, unless twirling makes them random, and
        a backend's own noise may depend on the angles.
        """
        has_own_noise = self.backend._overrides("noisy_steps")
        return self._compilation.native_zz and (has_own_noise or not self.twirl)

    def _simulators_at(self, t: float) -> list[Simulator]:
        """Return a simulator for each copy that is right at least at the time t."""
        if not self._differs_by_time:
            return self._simulators
        listings = self._typical_listings(derive_seed(0, repr(t)))
        return [Simulator(self._noisy(each.at(t)), each.measured) for each in listings]

    @cached_property
    def _simulators(self) -> list[Simulator]:
        return [Simulator(self._noisy(each), each.measured) for each in self._typical_listings(0)]

    def _typical_listings(self, seed: int) -> tuple[Listing, ...]:
        """Return each copy's gates. With native ZZ gates most pulses come from the twirl."""
        is_drawn = self.twirl and self._compilation.native_zz
        return (self.twirled(seed) if is_drawn else self).listings

    def _noisy(self, listing: Listing) -> Iterator[Instruction | Channel]:
        """Yield the gates and their noise, with each two-qubit channel averaged over all twirls."""
        last_gate: dict[int, str] = {}
        for step in self.backend.noisy_steps(listing):
            if isinstance(step, Instruction):
                if self._compilation.native_zz and step.is_two_qubit:
                    last_gate.update(dict.fromkeys(step.qubits, step.name))
                yield step
            elif not self.twirl or len(step.qubits) == 1:
                yield step
            elif last_gate.get(step.qubits[0]) in ROTATIONS:
                yield twirled_after_rotation(step, last_gate[step.qubits[0]])
            else:
                yield step.twirled()
