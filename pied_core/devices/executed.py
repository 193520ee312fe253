"""A compiled circuit whose shots the backend's `execute` runs, on a simulator or a processor."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.devices.bit_counts import count_strings
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.instructions import Listing
from pied_core.errors import RunError
from pied_core.plugins import JobLimits, derive_seed
from pied_core.plugins.splitting import split_shots

# Counts are stored only when a call to `sample` ends, so this limits what an interruption loses.
_MOST_CIRCUITS_A_CALL = 256


class _BoundCircuit(NamedTuple):
    """One circuit to run, with the time point (`row`) and the copies that its counts belong to."""

    row: int
    copies: slice
    listing: Listing
    seed: int


class ExecutedProgram(DeviceProgram):
    """A compiled circuit that gets its shots by calling `DeviceBackend.execute`.

    Each time point gets new random Pauli twirls. So the coherent error that twirling leaves is
    independent from one time point to the next, like shot noise.
    """

    @cached_property
    def chunk_size(self) -> int:  # type: ignore[override]
        return max(min(self._most_circuits, _MOST_CIRCUITS_A_CALL) // max(self.twirl, 1), 1)

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        by_shots: defaultdict[int, list[_BoundCircuit]] = defaultdict(list)
        for row, (time, seed) in enumerate(zip(np.asarray(times).tolist(), seeds, strict=True)):
            for part, part_shots in enumerate(self._parts(shots)):
                by_shots[part_shots] += self._circuits(row, time, derive_seed(seed, "part", part))
        counts = np.zeros((len(times), self.copies, self.circuit.outcomes), dtype=np.int64)
        for part_shots, circuits in by_shots.items():
            size = min(self._most_circuits, len(circuits))
            for start in range(0, len(circuits), size):
                self._execute(circuits[start : start + size], part_shots, counts)
        return counts if self.copies > 1 else counts[:, 0]

    def _parts(self, shots: int) -> list[int]:
        """Split a time point's shots among its twirls, within the device's shots per circuit."""
        limits = JobLimits(max_shots=self._limits.max_shots)
        parts = split_shots(limits, shots, self.twirl, equal_twirls=False).circuits
        return [shots // parts + (part < shots % parts) for part in range(parts)]

    def _circuits(self, row: int, time: float, seed: int) -> Iterator[_BoundCircuit]:
        program = self.twirled(seed) if self.twirl else self
        if "paid" in self.backend.abilities:
            yield _BoundCircuit(row, slice(0, self.copies), program.listing.at(time), seed)
            return
        # A simulator gets the copies one by one, since together they would not fit in memory.
        for copy, listing in enumerate(program.listings):
            yield _BoundCircuit(
                row, slice(copy, copy + 1), listing.at(time), derive_seed(seed, copy)
            )

    def _execute(self, circuits: list[_BoundCircuit], shots: int, counts: Integers) -> None:
        listings, seeds = [c.listing for c in circuits], [c.seed for c in circuits]
        results = list(self.backend.execute(listings, shots, seeds))
        if len(results) != len(circuits):
            raise RunError(
                f"{self.device.name} gave {len(results)} results for {len(circuits)} circuits; "
                "have `execute` return the counts of each."
            )
        for circuit, result in zip(circuits, results, strict=True):
            copies = circuit.copies.stop - circuit.copies.start
            counts[circuit.row, circuit.copies] += self._checked(count_strings(result, copies))

    @cached_property
    def _most_circuits(self) -> int:
        return self._limits.circuits_that_fit(self.cost(), self.copies, self.twirl)

    @property
    def _limits(self) -> JobLimits:
        return self.backend.imitated_limits or JobLimits()
