"""Checking and storing samples. Every sample of a run passes through this module."""

from collections.abc import Callable, Sequence

import numpy as np

from pied_core.errors import RunError
from pied_core.model.experiment import Point
from pied_core.model.samples import Outcomes, Samples
from pied_core.storage.run_folder import RunFolder

_UNITY_TOLERANCE = 1e-3


class Recorder:
    """Checks what a backend returns, writes it to the run folder, and then adds it to the run."""

    def __init__(
        self,
        samples: Samples,
        folder: RunFolder | None,
        advance: Callable[[int], None] = lambda count: None,
    ) -> None:
        self.samples = samples
        self._folder = folder
        self._advance = advance

    def record(self, points: Sequence[Point], outcomes: Outcomes, job: str | None = None) -> None:
        """Store the outcomes at some time points, with the id of the paid job that gave them.

        A point that already has counts is skipped.
        """
        outcomes = self._checked(outcomes, len(points))
        new = [row for row, point in enumerate(points) if not self.samples.has(point)]
        if not new:
            return
        points, outcomes = [points[row] for row in new], outcomes[new]
        if self._folder:
            self._folder.append_samples(self.samples.experiment, points, outcomes, job)
        self.samples.add(points, outcomes)
        self._advance(len(points))

    def _checked(self, outcomes: Outcomes, rows: int) -> Outcomes:
        """Return the outcomes in the shape (points, copies, outcomes), if they are valid."""
        outcomes = np.asarray(outcomes, dtype=float)
        copies, count = self.samples.experiment.copies, len(self.samples.is_hit)
        shape = (rows, count) if copies == 1 and outcomes.ndim != 3 else (rows, copies, count)
        if outcomes.shape != shape:
            fault = f"an array of shape {outcomes.shape}, not {shape}"
        elif self.samples.experiment.shots is None:
            if (np.abs(outcomes.sum(axis=-1) - 1) < _UNITY_TOLERANCE).all():
                return outcomes.reshape(rows, copies, count)
            fault = "probabilities that do not add up to 1"
        else:
            whole = np.isfinite(outcomes) & (outcomes >= 0) & (outcomes == np.rint(outcomes))
            if whole.all() and outcomes.any(axis=-1).all():
                return outcomes.astype(np.int64).reshape(rows, copies, count)
            fault = "counts that are empty, negative or not integers"
        raise RunError(f"The backend returned {fault}; check it with pied_core.testing.")
