"""Starting a run, going on with a stored one or calling it off, and reading one back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pied_core.errors import InputError
from pied_core.execution.cluster import open_executor, require_usable
from pied_core.execution.local import run_here, run_on
from pied_core.execution.progress import progress_bar
from pied_core.execution.recorder import Recorder
from pied_core.execution.remote.paid import cancel_jobs, measure_paid, offer, spending
from pied_core.model.manifest import Manifest
from pied_core.model.measurement import Measurement
from pied_core.model.samples import Samples
from pied_core.model.submission import Cancellation, Submission, resume_command
from pied_core.options import ExecutionOptions, ResumeOptions, RunOptions
from pied_core.planning.choices import choose_settings
from pied_core.planning.compilation import Prepared, prepare, prepare_again
from pied_core.storage.run_folder import RunFolder
from pied_core.text import listed


@dataclass(frozen=True)
class Run:
    """A run as far as it has come."""

    manifest: Manifest
    samples: Samples
    folder: RunFolder | None

    def measurement(self) -> Measurement:
        if self.folder is None:
            return self.samples.measurement(self.manifest, {"source": "an unstored run"}, [])
        provenance = {"source": str(self.folder.path), "created": self.manifest.created.isoformat()}
        if jobs := spending(self.manifest, self.folder).jobs:
            provenance["jobs"] = listed(jobs)
        notices, whole = self.folder.damage(), int(self.samples.whole_batches().sum())
        if missing := int(self.samples.missing().sum()):
            command = resume_command(self.folder.path)
            lack = f"The run lacks {missing} of its points; finish it with: {command}"
            if not whole:
                raise InputError(" ".join([*notices, lack]))
            notices.append(f"Only whole batches are used ({whole}). {lack}")
        return self.samples.measurement(self.manifest, provenance, notices)

    def submission(self) -> Submission:
        assert self.folder, "a remote run always has a folder"
        return Submission(
            folder=str(self.folder.path),
            jobs=tuple(spending(self.manifest, self.folder).jobs),
            missing_points=int(self.samples.missing().sum()),
        )


def start(limit: int | None, options: RunOptions, *, wait: bool) -> Run:
    folder = None if options.out is None else RunFolder(options.out)
    if folder:
        folder.require_unused()
    prepared = prepare(limit, options)
    manifest = prepared.manifest
    require_usable(options, remote=manifest.target.remote)
    if not wait:
        prepared.backend.require("remote")
    if manifest.target.remote:
        # Asked before the folder is made, so that a refusal leaves nothing behind.
        folder = folder or RunFolder.for_new_run(manifest)
        _confirm(options, f"{offer(prepared)} Run folder: {folder.path}")
    if folder is None:
        return measure_unstored(prepared, options)
    run = Run(manifest, Samples(manifest.experiment), folder)
    with folder.writing():
        folder.require_unused()
        folder.write_manifest(manifest)
        with _saying_how_to_resume(folder):
            _measure_missing(run, prepared, options, lambda cost: None, wait)
    return run


def measure_unstored(prepared: Prepared, options: ExecutionOptions) -> Run:
    run = Run(prepared.manifest, Samples(prepared.manifest.experiment), None)
    _measure_missing(run, prepared, options, lambda cost: None, wait=True)
    return run


def resume_run(folder: RunFolder, options: ResumeOptions, *, wait: bool) -> Run:
    stored = folder.read_manifest()
    choose_settings(stored.analysis, options).require_fit_for(
        stored.experiment.setup, stored.target.origin, stored.achieved_scales
    )
    require_usable(options, remote=stored.target.remote)
    if not (wait or stored.target.remote):
        raise InputError("This run is on a simulator and has no jobs; leave out --no-wait.")
    with folder.writing():
        stored = folder.read_manifest()
        manifest = _with_batches(stored, options.batches)
        run = Run(manifest, folder.read_samples(manifest.experiment), folder)

        def approve(cost: str | None) -> None:
            if cost:
                _confirm(options, cost)
            if manifest is not stored:
                folder.write_manifest(manifest)

        if run.samples.missing().any():
            with _saying_how_to_resume(folder):
                _measure_missing(run, prepare_again(manifest), options, approve, wait)
    return run


def cancel_run(folder: RunFolder) -> Cancellation:
    if not folder.read_manifest().target.remote:
        raise InputError("This run is on a simulator and has no jobs; Ctrl-C stops it.")
    with folder.writing():
        run = read_back(folder)
        return cancel_jobs(run.manifest, folder, run.samples)


def read_back(folder: RunFolder) -> Run:
    """This needs no SDK and takes no lock."""
    manifest = folder.read_manifest()
    return Run(manifest, folder.read_samples(manifest.experiment), folder)


def _measure_missing(
    run: Run,
    prepared: Prepared,
    options: ExecutionOptions,
    approve: Callable[[str | None], None],
    wait: bool,
) -> None:
    """`approve` is called before any new work, with its cost if it is paid for."""
    missing = int(run.samples.missing().sum())
    if run.manifest.target.remote and run.folder:
        measure_paid(prepared, run.folder, run.samples, approve, wait=wait)
        return
    approve(None)
    with open_executor(options) as executor, progress_bar("Measuring", missing) as advance:
        recorder = Recorder(run.samples, run.folder, advance)
        if executor:
            run_on(executor, prepared, recorder)
        else:
            run_here(prepared, recorder)


def _with_batches(manifest: Manifest, batches: int | None) -> Manifest:
    held = manifest.experiment.batches
    if batches is None or batches == held:
        return manifest
    if batches < held:
        raise InputError(
            f"The run has {held} batches, and --batches gives the new total; pass more than {held}."
        )
    return manifest.model_copy(update={"experiment": manifest.experiment.changed(batches=batches)})


def _confirm(options: ExecutionOptions, cost: str) -> None:
    confirm = options.confirm
    if not (confirm(cost) if callable(confirm) else confirm):
        raise InputError(
            f"Nothing was submitted; to agree, pass --yes (in Python, confirm=True). {cost}"
        )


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
