"""What a run measures."""

import math
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pied_core import limits
from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import require_no_aliasing, time_grid
from pied_core.arrays import Booleans, Floats
from pied_core.circuits.folding import FoldMethod
from pied_core.errors import InputError
from pied_core.model.budget import Budget
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup


class Point(NamedTuple):
    """One sample of a run, by its places in the experiment's scales, batches and times."""

    scale: int
    batch: int
    time: int


class Round(Record):
    """What a budget buys between two looks at the verdicts."""

    shots: limits.Shots
    """The shots at each point in each batch."""
    batches: limits.Batches = 1
    """More than one only for a run that was given its budget after it began."""
    error_share: float = Field(gt=0, le=1)
    """The part of 1 − confidence that the look after this round may spend."""


class Experiment(Record):
    setup: PhysicalSetup
    limit: limits.Limit
    points: limits.Points
    shots: limits.Shots | None
    """The shots at each point in each batch. None asks for exact probabilities.

    With a budget it is what the planner would buy, from which the rounds take their sizes.
    """
    batches: limits.Batches
    seed: limits.Seed
    scales: tuple[limits.Scale, ...] = Field(min_length=1)
    """The noise scales as they were requested, from 1 up."""
    fold: FoldMethod
    calibration_points: int = Field(0, ge=0)
    """Further points at t = 0 in each batch, at scale 1."""
    copies: limits.Copies = 1
    """How many copies of the circuit run side by side. Each shot gives a sample of each."""
    twirl: limits.Twirl = 0
    """The number of Pauli randomisations at each point."""
    budget: Budget | None = None
    rounds: tuple[Round, ...] = ()
    """The rounds that a budget has bought so far. They take up the batches in order."""

    @model_validator(mode="after")
    def _is_feasible(self) -> Self:
        dimensions = self.setup.dimensions
        if self.limit > (highest := highest_number(*dimensions)):
            raise InputError(
                f"The dimension {self.setup.registers} decides numbers up to {highest}, not "
                f"{self.limit}; lower N, or use a larger dimension."
            )
        require_no_aliasing(
            self.points, *dimensions, self.limit if self.setup.other_amplitudes else None
        )
        if self.rounds and sum(bought.batches for bought in self.rounds) != self.batches:
            raise InputError("The rounds do not add up to the batches.")
        if self.shots is None and self.batches > 1:
            raise InputError("Exact probabilities do not vary; leave out --batches or --exact.")
        if (samples := math.prod(self.shape) * self.copies) > limits.MOST_SAMPLES:
            raise InputError(
                f"The run would hold {samples} samples and the limit is {limits.MOST_SAMPLES}; "
                "use fewer points, batches, scales or copies."
            )
        return self

    def changed(self, **changes: object) -> "Experiment":
        return limits.checked(Experiment, self.model_dump() | changes)  # type: ignore[no-any-return]

    def shots_in(self, batch: int) -> int:
        """The shots at each point of a batch; 0 for exact probabilities."""
        for bought in self.rounds:
            if batch < bought.batches:
                return bought.shots
            batch -= bought.batches
        return self.shots or 0

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of an array that a `Point` indexes."""
        return len(self.scales), self.batches, self.points + self.calibration_points

    @cached_property
    def times(self) -> Floats:
        """The grid, then the calibration points."""
        return np.pad(time_grid(self.points, self.setup.omega), (0, self.calibration_points))

    def wanted(self) -> Booleans:
        wanted = np.ones(self.shape, dtype=bool)
        wanted[1:, :, self.points :] = False
        return wanted
