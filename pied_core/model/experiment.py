"""The description of what a run measures: its circuit, times, shots and noise scales."""

import math
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pied_core import limits
from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import time_grid
from pied_core.arrays import Booleans, Floats
from pied_core.circuits.folding import FoldMethod
from pied_core.errors import InputError
from pied_core.model.budget import Budget
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup


class Point(NamedTuple):
    """One point to measure, as indices into the experiment's noise scales, batches and times."""

    scale: int
    batch: int
    time: int


class Round(Record):
    """One instalment of shots in a run with a budget.

    After each round, all the shots so far are analysed to decide whether to run another.
    """

    shots: limits.Shots
    """The shots at each time point in each batch."""
    batches: limits.Batches = 1
    """The batches in the round: one, unless the run was given its budget after it began."""
    twirl: limits.Twirl | None = None
    """The Pauli randomisations at each point. None means as many as the experiment has."""
    error_share: float = Field(gt=0, le=1)
    """The fraction of the error rate, 1 − confidence, used by the analysis after this round."""


class Experiment(Record):
    """The circuit, times, shots and noise scales that a run measures, on any backend."""

    setup: PhysicalSetup
    limit: limits.Limit
    """N, the largest number to decide."""
    points: limits.Points
    """The number of evenly spaced times from 0 to π/ω."""
    shots: limits.Shots | None
    """The shots at each point of the first batch, or None for exact probabilities.

    Later batches have the same number of shots, unless `rounds` gives them another.
    """
    batches: limits.Batches
    """How many times the purity is measured at all the time points."""
    seed: limits.Seed
    scales: tuple[limits.Scale, ...] = Field(min_length=1)
    """The noise scales as they were requested, from 1 up."""
    fold: FoldMethod
    calibration_points: int = Field(0, ge=0)
    """The number of extra measurements at t = 0 in each batch, at noise scale 1."""
    copies: limits.Copies = 1
    """How many copies of the circuit run side by side. Each shot gives a sample of each."""
    twirl: limits.Twirl = 0
    """The number of Pauli randomisations at each point. See also `Round.twirl`."""
    twirl_is_fixed: bool = True
    """Whether even a round with few shots uses all `twirl` randomisations, as the user asked."""
    budget: Budget | None = None
    planned_shots: limits.Shots | None = None
    """With a budget, the shots at each point that should decide every n, over all rounds."""
    rounds: tuple[Round, ...] = ()
    """With a budget, the rounds so far. Each consists of the next `Round.batches` batches."""

    @model_validator(mode="after")
    def _is_feasible(self) -> Self:
        if self.limit > (highest := highest_number(*self.setup.dimensions)):
            raise InputError(
                f"The dimension {self.setup.registers} decides numbers up to {highest}, not "
                f"{self.limit}; lower N, or use a larger dimension."
            )
        if self.rounds and sum(bought.batches for bought in self.rounds) != self.batches:
            raise InputError(
                "The rounds do not add up to the batches in the run's description, so run.json is "
                "damaged; restore it from a copy."
            )
        if self.shots is None and self.batches > 1:
            raise InputError("Exact probabilities never vary; leave out --batches or --exact.")
        if (samples := math.prod(self.shape) * self.copies) > limits.MOST_SAMPLES:
            raise InputError(
                f"The run would hold {samples} samples and the limit is {limits.MOST_SAMPLES}; "
                "use fewer points, batches, scales or copies."
            )
        return self

    def changed(self, **changes: object) -> "Experiment":
        """Return the experiment with some fields changed, after checking that it is valid."""
        return limits.checked(Experiment, self.model_dump() | changes)  # type: ignore[no-any-return]

    def shots_in(self, batch: int) -> int:
        """Return the shots at each point of a batch, or 0 for exact probabilities."""
        bought = self._round_of(batch)
        return bought.shots if bought else self.shots or 0

    def twirl_in(self, batch: int) -> int:
        """Return the number of Pauli randomisations at each point of a batch."""
        bought = self._round_of(batch)
        return (bought and bought.twirl) or self.twirl

    def _round_of(self, batch: int) -> Round | None:
        for bought in self.rounds:
            if batch < bought.batches:
                return bought
            batch -= bought.batches
        return None

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of an array that a `Point` indexes."""
        return len(self.scales), self.batches, self.points + self.calibration_points

    @cached_property
    def times(self) -> Floats:
        """The times of the grid, followed by t = 0 for each calibration point."""
        return np.pad(time_grid(self.points, self.setup.omega), (0, self.calibration_points))

    def wanted(self) -> Booleans:
        """Return a mask of the points to measure, indexed by noise scale, batch and time.

        The calibration points, which are extra measurements at t = 0, are taken only at noise scale
        1.
        """
        wanted = np.ones(self.shape, dtype=bool)
        wanted[1:, :, self.points :] = False
        return wanted
