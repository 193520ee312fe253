"""A model of a chip that is harsher than the vendors' own, for trying the verdicts.

    pied.run(30, backend=HarshBackend(Flaws.harsh(0.06), seed=1), preset="lean")

It runs the echo of the uniform state, which needs no router. The curves of a backend are computed
once, so every further run on it costs only the drawing of its shots.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from pydantic import JsonValue

from benchmarks.harsh_noise import Chip, Flaws
from pied_core.arrays import Floats, Integers
from pied_core.circuits import Circuit, Cost, Folding
from pied_core.devices import Arrangement, Device, DeviceBackend, DeviceProgram, Forecast
from pied_core.plugins import JobLimits, Program, derive_seed

# This many twirls are simulated at each time. A run resamples its own twirls from them.
_POOLED_TWIRLS = 4


class HarshBackend(DeviceBackend):
    """A line of qubits with the timing of an IBM processor, and flaws that the seed fixes.

    Like a vendor's calibration, its description gives only the mean error of each gate. It does
    not say how much of that is coherent, and it leaves out crosstalk, idling and drift.
    """

    name = "harsh"
    abilities = frozenset({"folding", "exact"})
    imitated_limits = JobLimits()

    def __init__(self, flaws: Flaws, seed: int = 0, qubits: int = 12) -> None:
        super().__init__()
        self.line = Chip(flaws, seed, qubits)
        self._arranged, self._foreseen = cache(self._arrange), cache(super().forecast)

    def description(self) -> Device:
        line, flaws = self.line, self.line.flaws
        # Three angles of spread σ have a mean infidelity of (4/5)·3σ²/4.
        coherent = 0.6 * flaws.coherent**2
        errors = [coherent + flaws.depolarising * line.wear(q) for q in range(line.size - 1)]
        return Device.of(
            self.name,
            {(q, q + 1): error for q, error in enumerate(errors)},
            one_qubit_error=0.0,
            readout_error={q: 0.625 * flaws.readout * line.wear(q) for q in range(line.size)},
            one_qubit_seconds=32e-9,
            two_qubit_seconds=68e-9,
            readout_seconds=2.6e-6,
            shot_delay=250e-6,
        )

    def arrange(self, circuit: Circuit, arrangement: Arrangement) -> "HarshProgram":  # type: ignore[override]
        return self._arranged(circuit, arrangement)

    def forecast(self, circuit: Circuit, qubits: Sequence[int] | None = None) -> Forecast:
        return self._foreseen(circuit, qubits and tuple(qubits))

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        placed = super().recompile(circuit, facts)
        assert isinstance(placed, DeviceProgram)
        return HarshProgram(placed, self.line)

    def fold(self, program: Program, folding: Folding) -> Program:
        assert isinstance(program, HarshProgram)
        return HarshProgram(program.placed.folded(folding), self.line)

    def _arrange(self, circuit: Circuit, arrangement: Arrangement) -> "HarshProgram":
        return HarshProgram(super().arrange(circuit, arrangement), self.line)


class HarshProgram(Program):
    """A placed circuit, simulated with the chip's flaws and a finite number of twirls.

    The mean over K random twirls differs from the mean over all of them. That difference is drawn
    afresh for each time of each run, from a few twirls of that time that were really simulated.
    """

    chunk_size = 4096

    def __init__(self, placed: DeviceProgram, line: Chip) -> None:
        super().__init__(placed.circuit, placed.listing)
        self.placed, self.dampings, self._line = placed, placed.dampings, line
        self.copies, self.twirl, self.layout = placed.copies, placed.twirl, placed.layout
        self._known: dict[float, Floats] = {}

    def probabilities(self, times: Floats) -> Floats:
        means = self._outcomes(times)[:, 0]
        return means if self.copies > 1 else means[:, 0]

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        counts = []
        for (outcomes, *misses), seed in zip(self._outcomes(times), seeds, strict=True):
            random = np.random.default_rng(seed)
            if twirls := min(self.twirl, shots):
                drawn = np.array(misses)[random.integers(len(misses), size=twirls)]
                outcomes = outcomes + drawn.mean(axis=0)
            chances = outcomes.clip(0)
            counts.append(random.multinomial(shots, chances / chances.sum(axis=1, keepdims=True)))
        return np.array(counts) if self.copies > 1 else np.array(counts)[:, 0]

    def cost(self) -> Cost:
        return self.placed.cost()

    def facts(self) -> dict[str, JsonValue]:
        return self.placed.facts()

    def _outcomes(self, times: Floats) -> Floats:
        """Return probabilities indexed by time, then by row, copy and outcome.

        Row 0 is the mean over all twirls, and each further row is one twirl's deviation from it.
        """
        if new := sorted(set(times.tolist()) - set(self._known)):
            self._known.update(zip(new, self._simulated(np.array(new)), strict=True))
        return np.array([self._known[t] for t in times.tolist()])

    def _simulated(self, times: Floats) -> Floats:
        def on_each_copy(draw: int | None) -> Floats:
            rows = []
            for listing in self.placed.listings:
                seeds = [
                    derive_seed(self._line.seed, f"{listing.measured}{t}{draw}") for t in times
                ]
                twirl = bool(self.twirl) if draw is None else seeds
                rows.append(self._line.probabilities(listing, times, twirl))
            return np.stack(rows, axis=1)

        rows = [on_each_copy(None)]
        if self.twirl:
            pool = np.array([on_each_copy(draw) for draw in range(_POOLED_TWIRLS)])
            # A small pool scatters less about its own mean than about the true one.
            rows += list((pool - pool.mean(axis=0)) * np.sqrt(len(pool) / (len(pool) - 1)))
        return np.stack(rows, axis=1)
