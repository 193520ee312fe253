"""The counts that a run has collected so far."""

import copy
import math
from collections.abc import Mapping, Sequence

import numpy as np

from pied_core.analysis.outcome_counts import CountTable, OutcomeCounts, merge_outcomes
from pied_core.arrays import Booleans, Floats, Integers
from pied_core.circuits import PROTOCOLS
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement, Sampling
from pied_core.model.repeating import recipe_of
from pied_core.model.settings import EstimatorName
from pied_core.model.usage import Usage

Outcomes = Integers | Floats
"""Counts, or exact probabilities, indexed by point, copy and outcome."""

# A run that is decided by the purity keeps the count of every outcome in memory only if the table
# has at most this many entries, as for the echo up to d = 128 and 64×1024. The run folder always
# stores every count.
_MOST_UNUSED_COUNTS = 2**22


class Samples:
    """A table of counts for every point of an experiment, filled in as the points are measured.

    Attributes:
        experiment: What the run measures.
        is_hit: For each outcome, whether the protocol gives it the score 1.
    """

    def __init__(self, experiment: Experiment, estimator: EstimatorName) -> None:
        self.experiment, self._estimator, setup = experiment, estimator, experiment.setup
        self.is_hit = PROTOCOLS[setup.protocol].hits(setup.dimension)
        size = math.prod(experiment.shape) * experiment.copies * len(self.is_hit)
        fits = estimator != "purity" or size <= _MOST_UNUSED_COUNTS
        shape = (*experiment.shape, experiment.copies, len(self.is_hit) if fits else 2)
        # The integer type is widened when a larger count arrives.
        self._counts = np.zeros(shape, float if experiment.shots is None else np.uint8)
        self._measured = np.zeros(experiment.shape, bool)

    def add(self, points: Sequence[Point], outcomes: Outcomes) -> None:
        """Enter the counts of some points.

        Args:
            points: The points that were measured.
            outcomes: Their counts, indexed by point, copy and outcome.
        """
        places = tuple(np.array(points).T)
        self._store(places, outcomes)
        self._measured[places] = outcomes.any(axis=-1).all(axis=-1)

    def grown_to(self, experiment: Experiment) -> "Samples":
        """Return the same counts in a table with room for more batches.

        Args:
            experiment: The same experiment, with at least as many batches.
        """
        grown, held = Samples(experiment, self._estimator), np.s_[:, : self.experiment.batches]
        grown._store(held, self._counts)
        grown._measured[held] = self._measured
        return grown

    def first_rounds(self, count: int) -> "Samples":
        """Return a view of the counts as they were after the first rounds of a budgeted run.

        Args:
            count: The number of rounds.
        """
        earlier = copy.copy(self)
        earlier._measured = self._measured.copy()
        earlier._measured[:, sum(each.batches for each in self.experiment.rounds[:count]) :] = False
        return earlier

    def has(self, point: Point) -> bool:
        """Return whether a point has been measured.

        Args:
            point: Its scale, batch and time.
        """
        return bool(self._measured[point])

    def missing(self) -> Booleans:
        """Return which points are still to be measured, indexed by scale, batch and time."""
        return np.asarray(self.experiment.wanted() & ~self._measured)

    def whole_batches(self) -> Booleans:
        """Return which batches are complete. With a budget, their round must be complete too."""
        experiment = self.experiment
        if not experiment.rounds:
            return np.asarray(~self.missing()[:, :, : experiment.points].any(axis=(0, 2)))
        complete = sum(bought.batches for bought in experiment.rounds[: self.whole_rounds()])
        return np.arange(experiment.batches) < complete

    def whole_rounds(self) -> int:
        """Return how many of a budgeted run's rounds of shots are complete, from the first on."""
        ends = np.cumsum([bought.batches for bought in self.experiment.rounds])
        missing = self.missing()
        return sum(not missing[:, :end].any() for end in ends)

    def measurement(
        self, manifest: RunManifest, provenance: Mapping[str, str], notices: Sequence[str]
    ) -> Measurement:
        """Return the complete batches as a measurement, ready for analysis.

        Args:
            manifest: The description of the run.
            provenance: Where the run is stored. The circuit's size and the versions are added.
            notices: Warnings to add to those of the manifest.
        """
        experiment, target = self.experiment, manifest.target
        rounds = experiment.rounds[: self.whole_rounds()]
        round_shots = tuple(bought.shots * bought.batches for bought in rounds)
        shots = sum(round_shots) or experiment.shots
        return Measurement(
            experiment.setup,
            target.origin,
            experiment.limit,
            Sampling(
                shots=shots,
                seed=experiment.seed,
                exact=shots is None,
                noiseless=target.noiseless,
                precision=target.precision,
                one_circuit=True,
                error_share=rounds[-1].error_share if rounds else 1.0,
            ),
            self._complete_counts(tuple(manifest.achieved_scales)),
            provenance={**provenance, **_provenance(manifest)},
            notices=(*manifest.notices, *notices),
            usage=Usage(
                twirl=max(map(experiment.twirl_in, range(experiment.batches))),
                layout=manifest.layout,
                chip=manifest.circuits[0].facts.get("chip"),
                rounds=len(rounds) or 1,
                qpu_seconds_if_real=manifest.modelled_seconds,
                ran_on=manifest.ran_on,
                round_shots=round_shots,
            ),
            recipe=recipe_of(manifest, is_complete=not self.missing().any()),
        )

    def _store(self, places: tuple[Integers | slice, ...], table: CountTable) -> None:
        if self._counts.shape[-1] == 2:
            table = merge_outcomes(table, self.is_hit)
        needed = np.promote_types(self._counts.dtype, np.min_scalar_type(int(table.max())))
        self._counts = self._counts.astype(needed, copy=False)
        self._counts[places] = table

    def _complete_counts(self, scales: tuple[float, ...]) -> OutcomeCounts:
        points, complete, table = self.experiment.points, self.whole_batches(), self._counts
        if self.experiment.rounds:
            # Rounds differ in size, so they are added up into one batch.
            table = table[:, complete].sum(axis=1, keepdims=True)
            table, complete = table.astype(np.min_scalar_type(table.max())), np.array([True])
        start = table[0, :, points:]
        return OutcomeCounts(scales, table[:, complete, :points], start[start.any(axis=(-1, -2))])


def _provenance(manifest: RunManifest) -> dict[str, str]:
    cost, date = manifest.circuits[0].cost, manifest.circuits[0].facts.get("calibration_date")
    facts = {
        "circuit": f"{cost.qubits} qubits, {cost.two_qubit_gates} two-qubit gates, "
        f"depth {cost.depth}",
        "versions": ", ".join(map(" ".join, manifest.versions.items())),
        "budget": manifest.experiment.budget,
        "device calibrated": date,
    }
    return {name: str(fact) for name, fact in facts.items() if fact}
