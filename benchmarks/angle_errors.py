"""How the verdicts fare under the errors that native ZZ gates have and CZ gates do not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

import pied_core as pied
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows
from pied_core.circuits import Angle, Circuit
from pied_core.devices import (
    Arrangement,
    Channel,
    Device,
    DeviceBackend,
    DeviceProgram,
    Instruction,
    Listing,
)

_LIMIT = 30
_IONS = 15
_SEEDS = range(40)
_WAYS: dict[str, dict[str, Any]] = {
    "default": {},
    "`--twirl 8`, 10⁶ shots a point": {"twirl": 8, "shots": 10**6},
    "lean": {"preset": "lean"},
    "2e5 shots": {"budget": "2e5shots"},
    "2e8 shots": {"budget": "2e8shots"},
}


@dataclass(frozen=True)
class AngleFlaws:
    """The flaws of a trap's RZZ gates.

    Attributes:
        over_rotation: The fraction by which every gate's angle is too large.
        error: The probability that a gate of any angle leaves its two qubits fully mixed.
        error_per_quarter_turn: What is added to that probability for each π/2 of the angle.
        dropped_below: The service leaves out a gate with a smaller angle, and its noise with it.
    """

    over_rotation: float = 0.0
    error: float = 0.001
    error_per_quarter_turn: float = 0.0
    dropped_below: float = 1e-8


class FlawedTrap(DeviceBackend):
    """A model of an ion trap. Its description gives only the mean error of a gate."""

    name = "flawed-trap"
    abilities = frozenset({"exact", "folding"})

    def __init__(self, flaws: AngleFlaws) -> None:
        super().__init__()
        self._flaws = flaws
        # A program keeps its probabilities, so a further run costs only the drawing of its shots.
        self._arranged = cache(super().arrange)

    def description(self) -> Device:
        mixing = self._flaws.error + self._flaws.error_per_quarter_turn / 2
        couplers = dict.fromkeys(combinations(range(_IONS), 2), 0.75 * mixing)
        return Device.of(
            self.name, couplers, two_qubit_gate="rzz", one_qubit_error=0.0, readout_error=0.0
        )

    def arrange(self, circuit: Circuit, arrangement: Arrangement) -> DeviceProgram:
        return self._arranged(circuit, arrangement)

    def noisy_steps(self, listing: Listing) -> Iterator[Instruction | Channel]:
        flaws = self._flaws
        for step in listing.instructions:
            if not step.is_two_qubit:
                yield step
            elif (size := abs(step.values[0])) >= flaws.dropped_below:
                yield replace(step, angles=(Angle(step.values[0] * (1 + flaws.over_rotation)),))
                mixing = min(flaws.error + flaws.error_per_quarter_turn * size / (np.pi / 2), 1)
                yield Channel(step.qubits, np.diag([1] + [1 - mixing] * 15))


_CASES = {
    "none": AngleFlaws(),
    "angles +1%": AngleFlaws(0.01),
    "angles −1%, error 0.001 + 0.004 per π/2": AngleFlaws(-0.01, error_per_quarter_turn=0.004),
    "angles +2.5%": AngleFlaws(0.025),
    "angles +5%": AngleFlaws(0.05),
    "angles −5%": AngleFlaws(-0.05),
    "error 0.01 per π/2": AngleFlaws(error=0, error_per_quarter_turn=0.01),
    "angles +5%, error 0.01 per π/2": AngleFlaws(0.05, error=0, error_per_quarter_turn=0.01),
    "error 0.03 per π/2": AngleFlaws(error=0, error_per_quarter_turn=0.03),
    "error 0.01, angles below 0.001 dropped": AngleFlaws(error=0.01, dropped_below=0.001),
}


def on_flawed_traps() -> Rows:
    """N = 30 on traps whose RZZ angles are flawed: the mean number decided of 29, by the options"""
    yield "flaw", *_WAYS, "runs", "with a wrong verdict"
    for name, flaws in _CASES.items():
        trap = FlawedTrap(flaws)
        by_way = [
            [pied.run(_LIMIT, backend=trap, seed=seed, **options) for seed in _SEEDS]
            for options in _WAYS.values()
        ]
        decided = (np.mean([len(r.modes) - len(r.undecided) for r in runs]) for runs in by_way)
        wrong = [bool(wrong_verdicts(run)) for runs in by_way for run in runs]
        yield name, *(f"{mean:.1f}" for mean in decided), str(len(wrong)), str(sum(wrong))
