"""The samples of a run, reduced to what the analysis needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.arrays import Booleans, Floats, Integers
from pied_core.circuits import PROTOCOLS
from pied_core.model.experiment import Experiment, Point
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement, shot_error
from pied_core.model.usage import Usage

Outcomes = Integers | Floats
"""Counts, or exact probabilities, indexed by point, copy and outcome."""


class Samples:
    """Hits and shots for each point and copy, so its size depends on neither shots nor outcomes."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._hits, self._totals = np.zeros((2, *experiment.shape, experiment.copies))

    @cached_property
    def is_hit(self) -> Booleans:
        setup = self.experiment.setup
        return PROTOCOLS[setup.protocol].hits(setup.dimension)

    def add(self, points: Sequence[Point], outcomes: Outcomes) -> None:
        places = tuple(np.array(points).T)
        self._hits[places] = outcomes[..., self.is_hit].sum(axis=-1)
        self._totals[places] = outcomes.sum(axis=-1)

    def grown_to(self, experiment: Experiment) -> "Samples":
        """The same samples, in an experiment that has more batches."""
        grown, held = Samples(experiment), self.experiment.batches
        grown._hits[:, :held], grown._totals[:, :held] = self._hits, self._totals
        return grown

    def has(self, point: Point) -> bool:
        return bool(self._totals[point].all())

    def missing(self) -> Booleans:
        return np.asarray(self.experiment.wanted() & ~self._totals.all(axis=-1))

    def whole_batches(self) -> Booleans:
        """The batches that can be analysed. With a budget, they are those of the whole rounds."""
        experiment = self.experiment
        if not experiment.rounds:
            return np.asarray(~self.missing()[:, :, : experiment.points].any(axis=(0, 2)))
        whole = sum(bought.batches for bought in experiment.rounds[: self.whole_rounds()])
        return np.arange(experiment.batches) < whole

    def whole_rounds(self) -> int:
        """How many rounds, from the first on, lack no point."""
        ends = np.cumsum([bought.batches for bought in self.experiment.rounds])
        missing = self.missing()
        return sum(not missing[:, :end].any() for end in ends)

    def measurement(
        self, manifest: RunManifest, provenance: Mapping[str, str], notices: Sequence[str]
    ) -> Measurement:
        """The measurement that the whole batches make."""
        experiment, target = self.experiment, manifest.target
        rounds = experiment.rounds[: self.whole_rounds()]
        shots = sum(bought.shots * bought.batches for bought in rounds) or experiment.shots

        def of_copies(copies: slice) -> Measurement:
            curves, repeats = self._curves(copies)
            return Measurement(
                experiment.setup,
                target.origin,
                experiment.limit,
                dict(zip(manifest.achieved_scales, curves, strict=True)),
                shots,
                seed=experiment.seed,
                exact=shots is None,
                noiseless=target.noiseless,
                precision=target.precision,
                one_circuit=True,
                start_repeats=repeats,
                error_share=rounds[-1].error_share if rounds else 1.0,
            )

        each = range(experiment.copies if experiment.copies > 1 else 0)
        return replace(
            of_copies(slice(None)),
            provenance={**provenance, **_provenance(manifest)},
            notices=(*manifest.notices, *notices),
            copies=tuple(of_copies(slice(copy, copy + 1)) for copy in each),
            usage=Usage(
                twirl=experiment.twirl,
                layout=manifest.layout,
                chip=manifest.circuits[0].facts.get("chip"),
                rounds=len(rounds) or 1,
                qpu_seconds_if_real=manifest.modelled_seconds,
            ),
        )

    def _curves(self, copies: slice) -> tuple[list[Curve], Curve | None]:
        """The curve at each scale and the repeats at t = 0, over these copies together."""
        experiment, whole = self.experiment, self.whole_batches()
        protocol, points = experiment.setup.protocol, experiment.points
        score = PROTOCOLS[protocol].purity
        hits, totals = (each[..., copies].sum(axis=-1) for each in (self._hits, self._totals))
        if experiment.rounds:
            # Rounds differ in size, so they are pooled into one batch.
            hits, totals = (each[:, whole].sum(axis=1, keepdims=True) for each in (hits, totals))
            whole = np.array([True])
        curves = []
        for scale_hits, shots in zip(
            hits[:, whole, :points], totals[:, whole, :points], strict=True
        ):
            batches, error = score(scale_hits / shots), np.zeros(points)
            if experiment.shots:
                error = shot_error(protocol, batches.mean(axis=0), shots.sum(axis=0))
            curves.append(Curve(experiment.times[:points], batches, error))
        hits, totals = hits[0, :, points:], totals[0, :, points:]
        repeats = score(hits[totals > 0] / totals[totals > 0])
        return curves, Curve([0.0], repeats[:, None]) if len(repeats) else None


def _provenance(manifest: RunManifest) -> dict[str, str]:
    cost = manifest.circuits[0].cost
    return {
        "circuit": f"{cost.qubits} qubits, {cost.two_qubit_gates} two-qubit gates, "
        f"depth {cost.depth}",
        "versions": ", ".join(map(" ".join, manifest.versions.items())),
    }
