"""What was measured, from a run or from files: all that the analysis may know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import exact_limit
from pied_core.arrays import Floats, Integers
from pied_core.circuits import PROTOCOLS
from pied_core.circuits.protocols import ProtocolName
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup
from pied_core.model.usage import Usage


class Origin(Record):
    """Where a curve was measured. None is not known."""

    backend: str | None = None
    device: str | None = None
    noise: float | None = None

    def __str__(self) -> str:
        name = ":".join(filter(None, (self.backend, self.device))) or "an unknown device"
        return f"{name} with noise {self.noise:g}" if self.noise else name


def _as_lists(curve: Curve) -> dict[str, object]:
    error = None if curve.error is None else curve.error.tolist()
    return {"t": curve.t.tolist(), "purity": curve.batches.tolist(), "error": error}


_PlainCurve = Annotated[
    Curve,
    PlainValidator(lambda value: value if isinstance(value, Curve) else Curve(**value)),
    PlainSerializer(_as_lists),
]


@dataclass(frozen=True)
class Measurement:
    """The curves of an experiment, and what is known of how they were measured."""

    setup: PhysicalSetup
    origin: Origin
    limit: int
    curves: Mapping[float, _PlainCurve]
    """The curve at each achieved noise scale, from 1 up."""
    shots: int | None
    """The shots at each point in each batch."""
    seed: int | None = None
    exact: bool = False
    noiseless: bool = False
    precision: float = 1e-12
    one_circuit: bool = False
    """Whether one compiled circuit served all times, so that t = 0 carries the full noise."""
    start_repeats: _PlainCurve | None = None
    """Further measurements at t = 0, spread through the run."""
    provenance: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    copies: tuple["Measurement", ...] = ()
    """Each copy's own measurement, where several ran side by side. `curves` is their mean."""
    error_share: float = 1.0
    """The part of 1 − confidence that the verdicts may spend; a budget looks several times."""
    usage: Usage = field(default_factory=Usage)

    @property
    def curve(self) -> Curve:
        return self.curves[1]

    @cached_property
    def bounds(self) -> Bounds:
        """The floors and gaps, as far as the grid is exact."""
        setup = self.setup
        limit = exact_limit(len(self.curve.t), *setup.dimensions)
        return Bounds.of(setup.amplitudes, setup.other_amplitudes, limit)

    def shots_spent(self, scales: int) -> int | None:
        """The shots that the curves of the first `scales` noise scales took."""
        repeats = 0 if self.start_repeats is None else self.start_repeats.batches.size
        points = sum(curve.batches.size for curve in list(self.curves.values())[:scales])
        return None if self.shots is None else self.shots * (points + repeats)


def shot_error(protocol: ProtocolName, purity: Floats, shots: int | Integers) -> Floats:
    """The standard error of a purity from `shots` in all."""
    scoring = PROTOCOLS[protocol]
    # Two more hits and two more misses keep the error honest when all shots happen to agree.
    observed = np.clip(purity, scoring.miss_score, 1)
    tempered = (shots * observed + 2 * (1 + scoring.miss_score)) / (shots + 4)
    return np.sqrt(scoring.shot_variance(tempered) / shots)
