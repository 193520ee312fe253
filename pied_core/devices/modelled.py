"""Simulating a compiled circuit with a device's noise model, in place of running it."""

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
# The cache holds 128 MiB, enough for every time point of any echo circuit that a device could run.
_MOST_NUMBERS_KEPT = 1 << 24


class ModelledProgram(DeviceProgram):
    """A compiled circuit that PIED simulates with the noise of `DeviceBackend.noisy_steps`.

    Copies of the circuit that sit side by side on the chip are simulated separately, so there is
    no crosstalk between them. Memory is checked only when the simulation starts, so a circuit that
    is too large to simulate can still be planned.
    """

    @cached_property
    def chunk_size(self) -> int:  # type: ignore[override]
        widest = max(simulator.peak for simulator in self._simulators_at(0.0))
        return min(max(_NUMBERS_A_CHUNK // widest, 1), _MOST_TIMES)

    def probabilities(self, times: Floats) -> Floats:
        """Return the exact outcome probabilities with noise, with one row for each time.

        The probabilities are cached, since a run asks for the same times whenever it adds shots.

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

        With native ZZ gates the one-qubit pulses depend on the time, unless twirling makes them
        random. A backend's own `noisy_steps` may also depend on the angles of the ZZ gates.
        """
        has_own_noise = self.backend._overrides("noisy_steps")
        return self._compilation.native_zz and (has_own_noise or not self.twirl)

    def _simulators_at(self, t: float) -> list[Simulator]:
        """Return a simulator for each copy of the circuit. It may be valid only at the time t."""
        if not self._differs_by_time:
            return self._simulators
        listings = self._typical_listings(derive_seed(0, repr(t)))
        return [Simulator(self._noisy(each.at(t)), each.measured) for each in listings]

    @cached_property
    def _simulators(self) -> list[Simulator]:
        return [Simulator(self._noisy(each), each.measured) for each in self._typical_listings(0)]

    def _typical_listings(self, seed: int) -> tuple[Listing, ...]:
        """Return the gates to simulate for each copy of the circuit.

        A twirled circuit of native ZZ gates gets most of its one-qubit pulses from the twirl. For
        such a circuit one random twirl is drawn, so that the noise of those pulses is included.
        """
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
