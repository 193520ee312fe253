"""The samples of a run, reduced to what the analysis needs."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.arrays import Booleans, Floats, Integers
from pied_core.circuits import PROTOCOLS
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import Manifest
from pied_core.model.measurement import Measurement, shot_error

Outcomes = Integers | Floats
"""Counts, or exact probabilities: one row for each point and one column for each outcome."""


class Samples:
    """Hits and shots for each point, so its size depends on neither shots nor outcomes."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._hits, self._totals = np.zeros((2, *experiment.shape))

    @cached_property
    def is_hit(self) -> Booleans:
        setup = self.experiment.setup
        return PROTOCOLS[setup.protocol].hits(setup.dimension)

    def add(self, points: Sequence[Point], outcomes: Outcomes) -> None:
        places = tuple(np.array(points).T)
        self._hits[places] = outcomes[:, self.is_hit].sum(axis=1)
        self._totals[places] = outcomes.sum(axis=1)

    def has(self, point: Point) -> bool:
        return bool(self._totals[point])

    def missing(self) -> Booleans:
        return np.asarray(self.experiment.wanted() & (self._totals == 0))

    def whole_batches(self) -> Booleans:
        return np.asarray(~self.missing()[:, :, : self.experiment.points].any(axis=(0, 2)))

    def measurement(
        self, manifest: Manifest, provenance: Mapping[str, str], notices: Sequence[str]
    ) -> Measurement:
        """From the batches that are whole."""
        experiment, target = self.experiment, manifest.target
        protocol, points = experiment.setup.protocol, experiment.points
        score = PROTOCOLS[protocol].purity
        curves = {}
        for scale, hits, totals in zip(
            manifest.achieved_scales,
            self._hits[:, self.whole_batches(), :points],
            self._totals[:, self.whole_batches(), :points],
            strict=True,
        ):
            batches = score(hits / totals)
            error = np.zeros(points)
            if experiment.shots:
                error = shot_error(protocol, batches.mean(axis=0), totals.sum(axis=0))
            curves[scale] = Curve(experiment.times[:points], batches, error)
        hits, totals = self._hits[0, :, points:], self._totals[0, :, points:]
        repeats = score(hits[totals > 0] / totals[totals > 0])
        return Measurement(
            experiment.setup,
            target.origin,
            experiment.limit,
            curves,
            experiment.shots,
            seed=experiment.seed,
            exact=experiment.shots is None,
            noiseless=target.noiseless,
            precision=target.precision,
            one_circuit=True,
            start_repeats=Curve([0.0], repeats[:, None]) if len(repeats) else None,
            provenance={**provenance, **_provenance(manifest)},
            notices=(*manifest.notices, *notices),
        )


def _provenance(manifest: Manifest) -> dict[str, str]:
    cost = manifest.circuits[0].cost
    return {
        "circuit": f"{cost.qubits} qubits, {cost.two_qubit_gates} two-qubit gates, "
        f"depth {cost.depth}",
        "versions": ", ".join(map(" ".join, manifest.versions.items())),
    }
