"""The one door to paid work: offering it, measuring, cancelling, and what it has cost."""

from collections.abc import Callable
from dataclasses import dataclass

from pied_core.execution.progress import progress_bar
from pied_core.execution.recorder import Recorder
from pied_core.execution.remote.job_history import JobEvent
from pied_core.execution.remote.run import RemoteRun
from pied_core.model.budget import Budget
from pied_core.model.manifest import Manifest
from pied_core.model.samples import Samples
from pied_core.model.submission import Cancellation
from pied_core.planning.compilation import Prepared, prepare_again
from pied_core.planning.jobs import describe_cost, pack_jobs
from pied_core.plugins import Backend
from pied_core.storage.run_folder import JOBS, RunFolder


@dataclass(frozen=True)
class Spending:
    """What a run's jobs have cost so far, failed and cancelled ones too."""

    jobs: tuple[str, ...]
    shots: int = 0
    seconds: float | None = None
    """As billed, or as estimated where the service does not say. None is not known."""
    estimated_seconds: float | None = None


def offer(prepared: Prepared, budget: Budget | None = None) -> str:
    """What a new run costs, for the question that is asked before its folder is made.

    With a budget, the experiment holds the first round only, and the answer covers them all.
    """
    manifest, limits = prepared.manifest, prepared.backend.queue().limits
    return describe_cost(manifest, limits, pack_jobs(manifest, limits, set()))


def measure_paid(
    prepared: Prepared,
    folder: RunFolder,
    samples: Samples,
    approve: Callable[[str], None],
    *,
    wait: bool,
    budget: Budget | None = None,
) -> None:
    """Fetch what is done, and buy what is missing once `approve` has seen the cost.

    All the jobs of the run together, earlier ones too, stay within `budget`.
    """
    remote = RemoteRun(prepared, folder, Recorder(samples, folder))
    remote.catch_up(approve)
    if wait:
        with progress_bar("Waiting for jobs", int(samples.missing().sum())) as advance:
            remote.wait(advance)
    remote.raise_problems()


def cancel_jobs(
    manifest: Manifest,
    folder: RunFolder,
    samples: Samples,
    *,
    running: bool = False,
    backend: Backend | None = None,
) -> Cancellation:
    """Store the results of the jobs that are done, and cancel those that wait.

    `backend` is the user's own object, for a run that was begun with one.
    """
    remote = RemoteRun(prepare_again(manifest), folder, Recorder(samples, folder))
    cancelled, left = remote.cancel_queued()
    remote.raise_problems()
    return Cancellation(folder=str(folder.path), cancelled=cancelled, running=left)


def spending(manifest: Manifest, folder: RunFolder) -> Spending:
    """Read from the folder alone, with no SDK."""
    return Spending(tuple(dict.fromkeys(row.id for row in folder.rows(JOBS, JobEvent) if row.id)))
