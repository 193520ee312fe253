"""Starting a run, resuming a stored one, and cancelling its jobs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pied_core.errors import InputError
from pied_core.execution.cluster import require_usable
from pied_core.execution.consent import Consent
from pied_core.execution.measuring import Measuring
from pied_core.execution.remote.paid import cancel_jobs, offer
from pied_core.execution.run_state import RunState
from pied_core.model.experiment import Experiment
from pied_core.model.measurement import Measurement
from pied_core.model.samples import Samples
from pied_core.model.settings import AnalysisSettings
from pied_core.model.submission import Cancellation, resume_command
from pied_core.model.target import Target
from pied_core.options import CancelOptions, ExecutionOptions, ResumeOptions, RunOptions
from pied_core.planning.choices import choose_settings
from pied_core.planning.compilation import CompiledRun, prepare
from pied_core.planning.cost import lean_hint
from pied_core.planning.rounds import no_times, with_budget
from pied_core.storage.run_folder import RunFolder

Judge = Callable[[AnalysisSettings, Measurement], bool]
"""Whether a measurement decides every number. A budget buys rounds until it does."""


@dataclass(frozen=True)
class Agreed:
    """A new run that may begin. Nothing of it is on the disk yet."""

    prepared: CompiledRun
    folder: RunFolder | None
    consent: Consent

    def measure(self, options: ExecutionOptions, judge: Judge, *, wait: bool = True) -> RunState:
        manifest, folder = self.prepared.manifest, self.folder
        run = RunState(manifest, Samples(manifest.experiment), folder)
        measuring = Measuring(run, self.consent, prepared=self.prepared)
        is_settled = partial(judge, manifest.analysis)
        if folder is None:
            return measuring.finish(options, is_settled, wait=wait)
        with folder.writing():
            folder.require_unused()
            folder.write_manifest(manifest)
            with _saying_how_to_resume(folder):
                return measuring.finish(options, is_settled, wait=wait)


def start(limit: int | None, options: RunOptions, judge: Judge, *, wait: bool) -> RunState:
    folder = unused_folder(options.out)
    prepared = prepare(limit, options)
    _require_workable(options, prepared.manifest.target)
    if not wait:
        prepared.backend.require("remote")
    hint = lean_hint(prepared, options) if prepared.manifest.target.paid else None
    return agree(prepared, folder, Consent(options.confirm), hint).measure(
        options, judge, wait=wait
    )


def unused_folder(path: str | Path | None) -> RunFolder | None:
    folder = None if path is None else RunFolder(path)
    if folder:
        folder.require_unused()
    return folder


def agree(
    prepared: CompiledRun, folder: RunFolder | None, consent: Consent, hint: str | None = None
) -> Agreed:
    """Paid work is asked for before its folder is made, so a refusal leaves nothing behind."""
    manifest = prepared.manifest
    if manifest.target.paid:
        folder = folder or RunFolder.for_new_run(manifest)
        try:
            cost = offer(prepared, manifest.experiment.budget)
        except InputError as error:
            raise type(error)(" ".join(filter(None, (str(error), hint)))) from None
        remarks = (cost, *manifest.notices, hint, f"Run folder: {folder.path}")
        consent.require(" ".join(filter(None, remarks)))
    return Agreed(prepared, folder, consent)


def resume_run(folder: RunFolder, options: ResumeOptions, judge: Judge, *, wait: bool) -> RunState:
    stored = folder.read_manifest()
    settings, target = choose_settings(stored.analysis, options), stored.target
    settings.require_fit_for(stored.experiment.setup, target.origin, stored.achieved_scales)
    _require_workable(options, target)
    if not (wait or target.paid):
        raise InputError("This run is on a simulator and has no jobs; leave out --no-wait.")
    if options.budget and options.budget.unit == "seconds" and not stored.costs[0].seconds_per_shot:
        raise no_times(str(target.origin))
    backend = None if options.backend is None else target.open(options.backend)
    with folder.writing():
        measuring = Measuring(RunState.read(folder), Consent(options.confirm), backend=backend)
        held = measuring.run.manifest.experiment
        was_whole = not measuring.run.samples.missing().any()
        if (experiment := _extended(held, options)) is not held:
            measuring.change(experiment)
        with _saying_how_to_resume(folder):
            run = measuring.finish(options, partial(judge, settings), wait=wait)
    # A budget that is spent has said so already.
    if options.budget and was_whole and run.manifest.experiment == experiment and not run.notices:
        notice = "All was decided already, so nothing more was bought; a larger N needs a new run."
        return replace(run, notices=(notice,))
    return run


def cancel_run(folder: RunFolder, options: CancelOptions) -> Cancellation:
    target = folder.read_manifest().target
    if not target.paid:
        raise InputError("This run is on a simulator and has no jobs; Ctrl-C stops it.")
    backend = None if options.backend is None else target.open(options.backend)
    with folder.writing():
        run = RunState.read(folder)
        return cancel_jobs(
            run.manifest, folder, run.samples, running=options.running, backend=backend
        )


def _require_workable(options: ExecutionOptions, target: Target) -> None:
    require_usable(options, remote=target.paid)
    if target.from_object and (options.workers or options.scheduler or options.executor):
        raise InputError(
            "Workers open their backend by name, and this one is an object; "
            "leave out workers, scheduler and executor."
        )


def _extended(experiment: Experiment, options: ResumeOptions) -> Experiment:
    held, batches = experiment.batches, options.batches
    if batches and (options.budget or experiment.budget):
        raise InputError("A budget chooses its own batches; give --budget a new total instead.")
    if options.budget:
        return with_budget(experiment, options.budget)
    if batches is None or batches == held:
        return experiment
    if batches < held:
        raise InputError(
            f"The run has {held} batches, and --batches gives the new total; pass more than {held}."
        )
    return experiment.changed(batches=batches)


@contextmanager
def _saying_how_to_resume(folder: RunFolder) -> Iterator[None]:
    advice = f"What was measured is kept; go on with: {resume_command(folder.path)}"
    try:
        yield
    except InputError:
        raise
    except (Exception, KeyboardInterrupt) as error:
        error.add_note(advice)
        raise
