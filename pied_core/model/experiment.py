"""What a run measures, and where."""

import math
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, JsonValue, model_validator

from pied_core import limits
from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import require_no_aliasing, time_grid
from pied_core.arrays import Booleans, Floats
from pied_core.circuits.folding import FoldMethod
from pied_core.errors import InputError
from pied_core.model.measurement import Origin
from pied_core.model.record import Record
from pied_core.model.setup import Setup
from pied_core.plugins import Backend, open_backend


class Point(NamedTuple):
    """One sample of a run, by its places in the experiment's scales, batches and times."""

    scale: int
    batch: int
    time: int


class Round(Record):
    """What a budget buys between two looks at the verdicts."""

    shots: limits.Shots
    """For each point and batch."""
    batches: limits.Batches = 1
    """More than one only where a job cannot hold all the shots of a point."""


class Experiment(Record):
    setup: Setup
    limit: limits.Limit
    points: limits.Points
    shots: limits.Shots | None
    """For each point and batch. None asks for exact probabilities."""
    batches: limits.Batches
    seed: limits.Seed
    scales: tuple[limits.Scale, ...] = Field(min_length=1)
    """As requested, from 1 up."""
    fold: FoldMethod
    calibration_points: int = Field(0, ge=0)
    """Further points at t = 0 in each batch, at scale 1."""
    copies: int = Field(1, ge=1)
    """How many copies of the circuit run side by side. Each shot gives a sample of each."""
    twirl: int = Field(0, ge=0)
    """The number of Pauli randomisations at each point."""
    rounds: tuple[Round, ...] = ()
    """The rounds that a budget has bought so far. They take up the batches in order."""

    @model_validator(mode="after")
    def _is_feasible(self) -> Self:
        if self.limit > (highest := highest_number(self.setup.dimension)):
            raise InputError(
                f"The dimension {self.setup.dimension} decides numbers up to {highest}, not "
                f"{self.limit}; lower N, or use a larger dimension."
            )
        require_no_aliasing(self.points, self.setup.dimension)
        if self.shots is None and self.batches > 1:
            raise InputError("Exact probabilities do not vary; leave out --batches or --exact.")
        if (samples := math.prod(self.shape)) > limits.MOST_SAMPLES:
            raise InputError(
                f"The run would hold {samples} samples and the limit is {limits.MOST_SAMPLES}; "
                "use fewer points, batches or scales."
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
        """Of an array that a `Point` indexes."""
        return len(self.scales), self.batches, self.points + self.calibration_points

    @cached_property
    def times(self) -> Floats:
        """The grid, then the calibration points."""
        return np.pad(time_grid(self.points, self.setup.omega), (0, self.calibration_points))

    def wanted(self) -> Booleans:
        wanted = np.ones(self.shape, dtype=bool)
        wanted[1:, :, self.points :] = False
        return wanted


class Target(Record):
    """A backend as it was asked for, and what it said of itself."""

    backend: str
    device: str | None
    noise: limits.Noise
    options: dict[str, JsonValue]
    noiseless: bool
    precision: float = Field(gt=0)
    remote: bool

    @classmethod
    def of(cls, backend: Backend) -> "Target":
        return cls(
            backend=backend.name,
            device=backend.device,
            noise=backend.noise,
            options=backend.options.model_dump(mode="json"),
            noiseless=backend.noiseless,
            precision=backend.precision,
            remote="remote" in backend.abilities,
        )

    @property
    def origin(self) -> Origin:
        return Origin(backend=self.backend, device=self.device, noise=self.noise)

    def open(self) -> Backend:
        return open_backend(self.backend, self.device, self.noise, self.options)
