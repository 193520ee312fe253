"""Starting a run, resuming a stored one, and cancelling its jobs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from pied_core.analysis.shortfall import Reason
from pied_core.choices import choose_settings
from pied_core.errors import InputError
from pied_core.execution.cluster import require_usable
from pied_core.execution.measuring_loop import MeasuringLoop
from pied_core.execution.paid.buying import Buying
from pied_core.execution.paid.consent import Confirm
from pied_core.execution.run_state import RunState
from pied_core.execution.simulating import Simulating
from pied_core.model.experiment import Experiment
from pied_core.model.measurement import Measurement
from pied_core.model.samples import Samples
from pied_core.model.settings import AnalysisSettings
from pied_core.model.submission import Cancellation, resume_command
from pied_core.options import CancelOptions, ExecutionOptions, ResumeOptions, RunOptions
from pied_core.planning.compilation import CompiledRun, prepare
from pied_core.planning.cost import lean_hint
from pied_core.planning.rounds import with_budget
from pied_core.storage.run_folder import RunFolder

InterimAnalysis = Callable[[AnalysisSettings, Measurement], Sequence[Reason]]
"""A function that analyses a measurement, and returns the reason for each undecided number."""


def start(
    limit: int | None, options: RunOptions, analysis: InterimAnalysis, *, wait: bool
) -> RunState:
    """Plan, compile and measure a new run. Without `wait`, return once its jobs are submitted."""
    folder = unused_folder(options.out)
    compiled = prepare(limit, options)
    require_usable(options, compiled.manifest.target)
    if not wait:
        compiled.backend.require("remote")
    hint = lean_hint(compiled, options) if compiled.manifest.target.paid else None
    loop = new_run(compiled, folder, options.confirm, where=options, hint=hint, wait=wait)
    return measure_new_run(loop, analysis)


def unused_folder(path: str | Path | None) -> RunFolder | None:
    """Return the run folder at `path`, if one is given, and refuse it if it already has a run."""
    folder = None if path is None else RunFolder(path)
    if folder:
        folder.require_unused()
    return folder


def new_run(
    compiled: CompiledRun,
    folder: RunFolder | None,
    confirm: Confirm,
    *,
    where: ExecutionOptions | None = None,
    hint: str | None = None,
    wait: bool = True,
) -> MeasuringLoop:
    """Get a new run ready, and ask the user if it costs anything. Nothing is written yet.

    Args:
        compiled: The run's manifest and circuits.
        folder: Where to store it. A paid run that is given no folder gets one under pied-runs.
        confirm: How the user agrees to paid work.
        where: The workers for a simulation. By default it runs in this process.
        hint: A sentence about a cheaper way to run it, to add to the confirmation prompt.
        wait: Whether to wait for paid jobs.
    """
    manifest = compiled.manifest
    samples = Samples(manifest.experiment, manifest.analysis.estimator)
    if not manifest.target.paid:
        return Simulating(RunState(manifest, samples, folder), compiled, where)
    run = RunState(manifest, samples, folder or RunFolder.for_new_run(manifest))
    buying = Buying(run, compiled, confirm, wait=wait)
    buying.ask_before_starting(hint)
    return buying


def measure_new_run(loop: MeasuringLoop, analysis: InterimAnalysis) -> RunState:
    """Make the folder of a run from `new_run`, and measure the run."""
    manifest, folder = loop.run.manifest, loop.run.folder
    if folder is None:
        return loop.finish(partial(analysis, manifest.analysis))
    with folder.writing():
        folder.require_unused()
        folder.write_manifest(manifest)
        with _saying_how_to_resume(folder):
            return loop.finish(partial(analysis, manifest.analysis))


def resume_run(
    folder: RunFolder, options: ResumeOptions, analysis: InterimAnalysis, *, wait: bool
) -> RunState:
    """Measure a stored run's missing points, and any batches or budget that `options` add."""
    stored = folder.read_manifest()
    settings, target = choose_settings(stored.analysis, options), stored.target
    settings.require_fit_for(stored.experiment.setup, target.origin, stored.achieved_scales)
    require_usable(options, target)
    if not (wait or target.paid):
        raise InputError("This run is on a simulator and has no jobs; leave out --no-wait.")
    backend = None if options.backend is None else target.open(options.backend)
    with folder.writing():
        if not target.paid:
            with suppress(InputError):  # A finished run can be read without its backend.
                backend = backend or target.open()
            if backend and backend.is_paid_work:
                # Earlier releases stored any PennyLane device that was chosen by name as free.
                target = target.model_copy(update={"paid": True})
                folder.write_manifest(stored.model_copy(update={"target": target}))
        run = RunState.read(folder)
        loop = (
            Buying(run, backend, options.confirm, wait=wait)
            if target.paid
            else Simulating(run, backend, options)
        )
        experiment = _extended(run.manifest.experiment, options)
        if options.price or experiment is not run.manifest.experiment:
            loop.change(experiment, options.price)
        if experiment.budget and settings != stored.analysis:
            loop.record(was_changed=True)
        with _saying_how_to_resume(folder):
            return loop.finish(partial(analysis, settings))


def cancel_run(folder: RunFolder, options: CancelOptions) -> Cancellation:
    """Store the counts of a paid run's finished jobs, and cancel the others."""
    target = folder.read_manifest().target
    if not target.paid:
        raise InputError("This run is on a simulator and has no jobs; Ctrl-C stops it.")
    backend = None if options.backend is None else target.open(options.backend)
    with folder.writing():
        return Buying(RunState.read(folder), backend).cancel(running=options.running)


def _extended(experiment: Experiment, options: ResumeOptions) -> Experiment:
    """Return the experiment with the batches or the budget that the options ask for."""
    held, batches = experiment.batches, options.batches
    if batches and (options.budget or experiment.budget):
        raise InputError(
            "A run with a budget chooses its own batches; leave out --batches, and give a larger "
            "--budget to measure more."
        )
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
