"""Measuring what a run lacks, and with a budget, buying rounds until all is decided."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

from pied_core.errors import InputError
from pied_core.execution.cluster import open_executor
from pied_core.execution.consent import Consent
from pied_core.execution.local import run_here, run_on
from pied_core.execution.progress import progress_bar
from pied_core.execution.recorder import Recorder
from pied_core.execution.remote import paid
from pied_core.execution.run_state import RunState
from pied_core.model.budget import Budget
from pied_core.model.experiment import Experiment
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.options import ExecutionOptions
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.planning.jobs import estimate_run
from pied_core.plugins import Backend

IsSettled = Callable[[Measurement], bool]
"""Whether a measurement decides every number."""


class Measuring:
    """One process's work on a run. A change to the manifest is stored once it is agreed to."""

    def __init__(
        self,
        run: RunState,
        consent: Consent,
        *,
        prepared: CompiledRun | None = None,
        backend: Backend | None = None,
    ) -> None:
        """`backend` is the user's own, for a run that cannot open its backend by name."""
        self.run, self._stored = run, run.manifest
        self._consent, self._compiled, self._backend = consent, prepared, backend

    def change(self, experiment: Experiment) -> None:
        """Ask for more batches, or for another budget."""
        if self.run.manifest.target.paid:
            manifest = self.run.manifest.model_copy(update={"experiment": experiment})
        else:
            manifest = self._prepared().with_experiment(experiment).manifest
        self.run = self.run.under(manifest)

    def finish(self, options: ExecutionOptions, is_settled: IsSettled, *, wait: bool) -> RunState:
        if self.run.samples.missing().any() or self.run.manifest.experiment.budget:
            with open_executor(options) as executor:
                going = self._measure_missing(executor, wait)
                while going and self._add_round(is_settled):
                    going = self._measure_missing(executor, wait)
        self._store_manifest()
        return self.run

    def _measure_missing(self, executor: Executor | None, wait: bool) -> bool:
        """Whether the run is now whole."""
        run, missing = self.run, int(self.run.samples.missing().sum())
        if missing and run.manifest.target.paid:
            self._buy_missing(wait)
        elif missing:
            self._store_manifest()
            with progress_bar("Measuring", missing) as advance:
                recorder = Recorder(run.samples, run.folder, advance)
                if executor:
                    run_on(executor, self._prepared(), recorder)
                else:
                    run_here(self._prepared(), recorder)
        return not run.samples.missing().any()

    def _buy_missing(self, wait: bool) -> None:
        def approve(cost: str) -> None:
            self._consent.require(cost)
            self._store_manifest()

        run = self.run
        assert run.folder, "a paid run always has a folder"
        # The device is opened only to buy, so the results of a retired one can still be fetched.
        compiled: CompiledRun | RunManifest = self._prepared() if self._compiled else run.manifest
        budget = run.manifest.experiment.budget
        try:
            paid.measure_paid(
                compiled,
                run.folder,
                run.samples,
                approve,
                wait=wait,
                budget=budget,
                backend=self._backend,
            )
        except paid.DoesNotFitError as error:
            if not run.samples.whole_rounds():
                raise
            self.run = RunState.read(run.folder)
            self._stop(f"No further round was bought. {error}")

    def _add_round(self, is_settled: IsSettled) -> bool:
        budget = self.run.manifest.experiment.budget
        if budget is None or is_settled(self.run.measurement()):
            return False
        try:
            planner = self._prepared().round_planner()
        except InputError as error:
            return self._stop(f"No further round was bought. {error}")
        longer = planner.with_next_round(self._left_of(budget))
        if longer is None:
            more = (
                "`pied resume` with a larger --budget" if self.run.folder else "a larger --budget"
            )
            return self._stop(
                f"The budget of {budget} in all is spent, or leaves too little for another round; "
                f"{more} would buy more."
            )
        self.change(longer)
        return True

    def _left_of(self, budget: Budget) -> float:
        manifest, folder = self.run.manifest, self.run.folder
        if manifest.target.paid and folder:
            return paid.spending(manifest, folder).left(budget)
        spent = estimate_run(manifest.experiment, manifest.costs, self._prepared().limits)
        return budget.amount - ((spent.seconds or 0) if budget.unit == "seconds" else spent.shots)

    def _stop(self, reason: str) -> bool:
        self.run = replace(self.run, notices=(*self.run.notices, reason))
        return False

    def _prepared(self) -> CompiledRun:
        """The programs are kept between rounds, since a simulator's remember their sweeps."""
        self._compiled = self._compiled or prepare_again(self.run.manifest, self._backend)
        return replace(self._compiled, manifest=self.run.manifest)

    def _store_manifest(self) -> None:
        if self.run.folder and self.run.manifest != self._stored:
            self.run.folder.write_manifest(self.run.manifest)
            self._stored = self.run.manifest
