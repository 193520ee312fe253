"""Telling counts from a curve, and turning counts into curves."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import fewest_points
from pied_core.circuits import PROTOCOLS
from pied_core.exchange.placement import Sweep, place
from pied_core.exchange.reading import Reading
from pied_core.exchange.scoring import Score, Scorer
from pied_core.export.setup_file import ExportSetup
from pied_core.model.measurement import shot_error
from pied_core.model.setup import PhysicalSetup


class Purities(NamedTuple):
    """The curve at each noise scale, the shots a point if they are even, and what was assumed."""

    curves: dict[float, Curve]
    shots: int | None
    notices: list[str]


@dataclass(frozen=True)
class Counts:
    """Counts or probabilities as they were read, before the protocol is known.

    Attributes:
        readings: One for each circuit that was run.
        declared: What the source says about the experiment, by the keys of a curve file.
        notices: What was assumed or left out.
        export: The exported folder that the source lies in.
    """

    readings: list[Reading]
    declared: dict[str, Any]
    notices: tuple[str, ...]
    export: ExportSetup | None

    def purities(self, setup: PhysicalSetup, shots: int | None) -> Purities:
        """`shots` serves where the source does not tell them."""
        notices: list[str] = []
        declared_shots = self.declared.get("shots")
        for reading in self.readings:
            reading.shots = reading.shots or declared_shots
        scorer = Scorer(self.readings, setup, shots, self.export)
        planned = fewest_points(*setup.dimensions, self.declared.get("primes_up_to"))
        sweeps = place(self.readings, setup.omega, planned, self.export, notices)
        scores = {id(reading): scorer.score(reading) for reading in self.readings}
        curves = {scale: _curve(sweep, scores, setup) for scale, sweep in sweeps.items()}
        totals = {score.shots for score in scores.values()}
        if scorer.are_counts and len(totals) > 1:
            fewest = min(self.readings, key=lambda reading: scores[id(reading)].shots or 0)
            notices.append(
                f"The times have unequal shots, down to {scores[id(fewest)].shots:.0f} "
                f"({fewest.place}); check that no outcome was lost."
            )
        if scorer.are_quasi:
            notices.append(
                "Some probabilities are negative, as after readout mitigation, which adds noise "
                "that the shots do not show. Raw counts give surer errors."
            )
        even = totals.pop() if len(totals) == 1 else None
        if shots and even and even != shots:
            notices.append(f"The counts have {even:.0f} shots a point, so {shots} was not used.")
        return Purities(curves, None if even is None else round(even), notices)


def _curve(sweep: Sweep, scores: dict[int, Score], setup: PhysicalSetup) -> Curve:
    protocol, count = PROTOCOLS[setup.protocol], len(sweep.batches)
    rows = [[(*scores[id(reading)], reading.error) for reading in batch] for batch in sweep.batches]
    hit_rates, shots, stated = np.array(rows, dtype=float).transpose(2, 0, 1)
    purities, errors = protocol.purity(hit_rates), []
    if np.isfinite(shots).all():
        # The plain mean of batches with unequal shots is as noisy as this many shots in one.
        effective = count**2 / (1 / shots).sum(axis=0)
        errors.append(shot_error(setup.protocol, purities.mean(axis=0), effective))
    # An error beside the outcomes can only be that of P(0) where there are no more than two.
    if (np.abs(stated) <= 1).all() and all(len(r.weights) <= 2 for r in sweep.batches[0]):
        errors.append((1 - protocol.miss_score) * np.hypot.reduce(stated, axis=0) / count)
    return Curve(sweep.times, purities, np.max(errors, axis=0) if errors else None)
