"""Measure a run's missing time points, and with a budget add rounds of shots while they help."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Any

from pied_core.analysis.shortfall import Reason
from pied_core.errors import InputError
from pied_core.execution.run_state import RunState
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment
from pied_core.model.measurement import Measurement
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.planning.pace import Pace
from pied_core.plugins import Backend

WhyUndecided = Callable[[Measurement], Sequence[Reason]]
"""An interim analysis: a function that returns the reason for each number that is undecided."""


class MeasuringLoop(ABC):
    """The base class that measures a run's missing points and spends its budget.

    `Simulating` measures on a free simulator, and `Buying` through paid jobs.

    Attributes:
        run: The run's definition, and its samples so far.
    """

    def __init__(self, run: RunState, source: CompiledRun | Backend | None) -> None:
        """Prepare to measure a new or a stored run.

        Args:
            run: The run, with its manifest as it is or will first be stored.
            source: The compiled circuits of a new run. For a stored run, the user's own backend
                object, or None to open the backend by its name once it is needed.
        """
        self.run, self._stored, self._source = run, run.manifest, source

    def change(self, experiment: Experiment, own_prices: Mapping[str, Any] | None) -> None:
        """Give a stored run more batches, another budget or new prices. Nothing is stored yet."""
        manifest = self.run.manifest
        if own_prices:
            self.run = self.run.under(manifest.model_copy(update={"own_prices": own_prices}))
        budget = experiment.budget
        if (
            budget
            and budget.unit != "shots"
            and (own_prices or budget != manifest.experiment.budget)
        ):
            self._programs.terms.require_unit(budget, manifest.costs, str(manifest.target.origin))
        self._switch_to(experiment)
        self.record(was_changed=True)

    def record(self, **facts: bool) -> None:
        """Set fields of the run's `Invocation`, which say if its first command still repeats it."""
        self.run = replace(self.run, manifest=self.run.manifest.with_invocation(**facts))

    def finish(self, why_undecided: WhyUndecided) -> RunState:
        """Measure the missing points. With a budget, add rounds of shots while they can help."""
        stored, was_complete = self._stored.experiment, self.run.is_complete
        self._measure_missing()
        while self.run.is_complete and (budget := self.run.manifest.experiment.budget):
            reasons = why_undecided(self.run.measurement())
            if not reasons:
                if budget != stored.budget and was_complete:
                    self._tell(
                        "Every number was already decided, so nothing more was bought; "
                        "a larger N needs a new run."
                    )
                break
            if "shots" not in reasons and self._has_stalled(why_undecided, len(reasons)):
                self._tell(
                    f"The run stopped within its budget of {budget}, because doubling "
                    "the shots decided no more numbers, and further shots would not help."
                )
                break
            if not self._buy_round(budget, can_help="shots" in reasons):
                break
            was_complete = False
        if self.run.is_complete and self.run.manifest.experiment.budget:
            self.record(has_ended=True)
        self._store_manifest()
        return self.run

    @abstractmethod
    def _measure_missing(self) -> None:
        """Measure the points that the run lacks. A changed manifest must be stored first."""

    @abstractmethod
    def _left_of(self, budget: Budget) -> tuple[float, Pace]:
        """Return what is left of the budget, and how the bills compare with the estimates."""

    def _switch_to(self, experiment: Experiment) -> None:
        self.run = self.run.under(self.run.manifest.model_copy(update={"experiment": experiment}))

    def _has_stalled(self, why_undecided: WhyUndecided, undecided: int) -> bool:
        """Return whether doubling the shots has decided no more numbers.

        The run is analysed again with at most half its shots. It has stalled if no more numbers
        were undecided then than now, and none of them for lack of shots.

        One analysis is not enough to give up on, since with few shots it can mistake shot noise
        for an error that shots cannot reduce.
        """
        manifest = self.run.manifest
        shots = list(accumulate(each.shots * each.batches for each in manifest.experiment.rounds))
        if not (rounds := bisect_right(shots, shots[-1] / 2)):
            return False
        before = why_undecided(self.run.samples.first_rounds(rounds).measurement(manifest, {}, ()))
        return "shots" not in before and len(before) <= undecided

    def _buy_round(self, budget: Budget, *, can_help: bool) -> bool:
        """Measure one more round of shots and return True, or tell the user why that cannot be."""
        try:
            longer = self._compiled().round_planner().with_next_round(*self._left_of(budget))
        except InputError as error:
            self._tell(f"No further round was bought. {error}")
            return False
        if longer is None:
            self._tell(self._why_no_round(budget, can_help=can_help))
            return False
        self._switch_to(longer)
        self._measure_missing()
        return self.run.manifest.experiment is longer

    def _why_no_round(self, budget: Budget, *, can_help: bool) -> str:
        how = "`pied resume` with a larger --budget" if self.run.folder else "a larger --budget"
        advice = f"; {how} would buy more shots" * can_help
        return f"The budget of {budget} is spent, or leaves too little for another round{advice}."

    def _tell(self, notice: str) -> None:
        self.run = replace(self.run, notices=(*self.run.notices, notice))

    def _compiled(self) -> CompiledRun:
        """Return the compiled circuits, with the manifest as it now stands."""
        return replace(self._programs, manifest=self.run.manifest)

    @cached_property
    def _programs(self) -> CompiledRun:
        """The compiled circuits. They are kept, since on a simulator they cache probabilities."""
        if isinstance(self._source, CompiledRun):
            return self._source
        return self._compile_again(self._source)

    def _compile_again(self, backend: Backend | None) -> CompiledRun:
        return prepare_again(self.run.manifest, backend)

    def _store_manifest(self) -> None:
        if self.run.folder and self.run.manifest != self._stored:
            self.run.folder.write_manifest(self.run.manifest)
            self._stored = self.run.manifest
