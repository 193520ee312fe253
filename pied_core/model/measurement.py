"""The measured data, from a run or from files. They are the only data that the analysis sees."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

from pydantic import model_validator

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import time_grid
from pied_core.analysis.outcome_counts import OutcomeCounts
from pied_core.analysis.purity_curves import PurityCurves, purity_curves
from pied_core.circuits import PROTOCOLS
from pied_core.model.array_json import CountsInJson, CurvesInJson
from pied_core.model.invocation import Recipe
from pied_core.model.ran_on import RanOn, paid_work_ran_on
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup
from pied_core.model.usage import Usage


class Origin(Record):
    """The backend, device and noise that gave a purity curve. A field that is not known is None."""

    backend: str | None = None
    device: str | None = None
    noise: float | None = None

    def __str__(self) -> str:
        name = ":".join(filter(None, (self.backend, self.device))) or "an unknown device"
        return f"{name} with noise {self.noise:g}" if self.noise else name


def inferred_ran_on(origin: Origin, provenance: Mapping[str, str]) -> RanOn:
    """Infer whether data came from a processor or a simulation, if they do not record it.

    Data files do not record it, and nor do the results of earlier releases.
    """
    if not origin.backend:
        return "unknown"
    is_paid = provenance.keys() & {"jobs", "processor time"}
    return paid_work_ran_on(str(origin)) if is_paid else "simulation"


class Sampling(Record):
    """How the data were taken, as far as that affects their errors.

    Attributes:
        shots: The shots at each time in each batch. It is None for exact probabilities, or if the
            number is not known.
        seed: The seed that repeats the samples.
        exact: Whether a simulator gave exact probabilities instead of shots.
        noiseless: Whether the backend claims to have no noise other than shot noise.
        precision: A bound on the rounding error of one probability.
        one_circuit: Whether one compiled circuit served all times, so that the measurement at
            t = 0 suffered as much noise as the others.
        error_share: The fraction of 1 − confidence that these verdicts may use. It is below 1 for
            a run with a budget, which is analysed after every round of shots.
    """

    shots: int | None
    seed: int | None = None
    exact: bool = False
    noiseless: bool = False
    precision: float = 1e-12
    one_circuit: bool = False
    error_share: float = 1.0


@dataclass(frozen=True)
class Measurement:
    """The data of an experiment, and what is known of how they were taken.

    A run has `counts`, a curve file has `given_purity`, and a file of counts has both.

    Attributes:
        setup: The registers, protocol, initial state and ω.
        origin: The backend and device.
        limit: N, the largest number to decide.
        sampling: The shots, and other facts that affect the errors.
        counts: How often each outcome was measured.
        given_purity: Purity curves that were given instead of computed. The first entry is for all
            copies of the circuit together; if several ran side by side, one for each copy follows.
            If this is empty, the curves are computed from `counts`.
        provenance: Where the data came from, and with which versions.
        notices: Warnings about the data, which the result repeats.
        usage: The qubits, twirls, rounds and processor time that were used.
        times_assumed: Whether the times were inferred from the order of the entries alone.
        registers_assumed: Whether neither a file nor an export declared the registers.
        recipe: The command lines of the run, if PIED measured it.
    """

    setup: PhysicalSetup
    origin: Origin
    limit: int
    sampling: Sampling
    counts: CountsInJson | None = None
    given_purity: tuple[CurvesInJson, ...] = ()
    provenance: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    usage: Usage = field(default_factory=Usage)
    times_assumed: bool = False
    registers_assumed: bool = False
    recipe: Recipe | None = None

    # These attributes are public, and forward to `sampling` and `purity`.
    shots = property(attrgetter("sampling.shots"))
    seed = property(attrgetter("sampling.seed"))
    exact = property(attrgetter("sampling.exact"))
    noiseless = property(attrgetter("sampling.noiseless"))
    precision = property(attrgetter("sampling.precision"))
    one_circuit = property(attrgetter("sampling.one_circuit"))
    error_share = property(attrgetter("sampling.error_share"))
    start_repeats = property(attrgetter("purity.start_repeats"))

    @classmethod
    def of_curves(
        cls,
        setup: PhysicalSetup,
        origin: Origin,
        limit: int,
        curves: Mapping[float, Curve],
        shots: int | None,
        **others: Any,
    ) -> Self:
        """Return the measurement for curves that were read from files.

        Args:
            setup: The registers, protocol, initial state and ω.
            origin: The device that measured them.
            limit: N, the largest number to decide.
            curves: The curve at each noise scale, from 1 up.
            shots: The shots at each time in each batch, if they are known.
            **others: Any of the other fields, such as `counts` and `notices`.
        """
        given = (PurityCurves(curves),)
        return cls(setup, origin, limit, Sampling(shots=shots), given_purity=given, **others)

    @model_validator(mode="before")
    @classmethod
    def _from_flat_json(cls, value: Any) -> Any:
        """Convert a measurement's JSON from an earlier release, which has no `sampling` key."""
        if not isinstance(value, dict) or "sampling" in value:
            return value
        return value | {"sampling": value, "given_purity": [value, *value.get("copies", ())]}

    @property
    def ran_on(self) -> RanOn:
        """What the data ran on: a `processor`, a `simulation`, or `unknown`."""
        return self.usage.ran_on or inferred_ran_on(self.origin, self.provenance)

    @property
    def purity(self) -> PurityCurves:
        """The purity curves, averaged over all copies of the circuit that ran side by side."""
        return self._purities[0]

    @property
    def copies(self) -> tuple[PurityCurves, ...]:
        """The purity curves of each copy of the circuit, or nothing if only one copy ran."""
        return self._purities[1:]

    @property
    def curves(self) -> Mapping[float, Curve]:
        """The purity curve at each achieved noise scale, from 1 up."""
        return self.purity.curves

    @property
    def curve(self) -> Curve:
        """The purity curve at noise scale 1."""
        return self.purity.curve

    @cached_property
    def bounds(self) -> Bounds:
        """What theory allows for each Fourier mode n of the purity: its floor, gap and aliasing.

        The floor is the mode's value if n is prime, and the gap is the least that it lies above the
        floor otherwise. They go up to N, or as far as the time grid is free of aliasing.
        """
        return self.setup.bounds(self.limit, len(self.curve.t))

    def shots_spent(self, scales: int) -> int | None:
        """Return the total number of shots, or None if it is not known.

        Args:
            scales: How many of the noise scales to count, from the lowest.
        """
        shots, repeats = self.sampling.shots, self.purity.start_repeats
        points = sum(curve.batches.size for curve in list(self.curves.values())[:scales])
        return shots and shots * (points + (repeats.batches.size if repeats else 0))

    def merged_counts(self) -> OutcomeCounts | None:
        """Return the counts with the outcomes merged into two columns, or None without counts.

        The purity needs only how many shots the protocol scores as 1, and how many it does not.
        """
        scores_one = PROTOCOLS[self.setup.protocol].hits(self.setup.dimension)
        return self.counts and self.counts.merged(scores_one)

    @cached_property
    def _purities(self) -> tuple[PurityCurves, ...]:
        if self.given_purity or not (counts := self.merged_counts()):
            return self.given_purity
        points, copies = counts.sweep.shape[2:4]
        t, exact = time_grid(points, self.setup.omega), self.sampling.exact
        each = [slice(copy, copy + 1) for copy in range(copies) if copies > 1]
        return tuple(
            purity_curves(counts, self.setup.protocol, t, chosen, exact=exact)
            for chosen in (slice(None), *each)
        )
