"""The one door to paid work: offering it, measuring, cancelling, and what it has cost.

It serves a backend with a queue (the ability "remote") and a paid sampler ("paid") alike.
"""

from collections.abc import Callable
from contextlib import suppress

from pied_core.errors import PiedError
from pied_core.execution.progress import progress_bar
from pied_core.execution.remote.arrivals import Arrivals
from pied_core.execution.remote.job_history import JobHistories
from pied_core.execution.remote.packing import pack_jobs
from pied_core.execution.remote.quote import DoesNotFitError, quote
from pied_core.execution.remote.run import RemoteRun
from pied_core.execution.remote.service import Service
from pied_core.execution.remote.spending import Spending, spending_in
from pied_core.model.budget import Budget
from pied_core.model.manifest import RunManifest
from pied_core.model.samples import Samples
from pied_core.model.submission import DRY_RUN, Cancellation, Submission
from pied_core.planning.compilation import CompiledRun
from pied_core.plugins import Backend
from pied_core.storage.run_folder import RunFolder

__all__ = [
    "DRY_RUN",
    "DoesNotFitError",
    "Spending",
    "cancel_jobs",
    "measure_paid",
    "offer",
    "read_late_bills",
    "spending",
    "submission",
]


def offer(prepared: CompiledRun, budget: Budget | None = None) -> str:
    """What a new run costs, for the question that is asked before its folder is made.

    With a budget, the experiment holds the first round only, and the answer covers them all.

    Raises:
        DoesNotFitError: If the budget or the account's quota cannot hold the jobs.
    """
    queue = Service(prepared).queue
    jobs = pack_jobs(prepared.manifest, queue.limits)
    return quote(jobs, prepared, queue, Spending(), budget).text


def measure_paid(
    run: CompiledRun | RunManifest,
    folder: RunFolder,
    samples: Samples,
    approve: Callable[[str], None],
    *,
    wait: bool,
    budget: Budget | None = None,
    backend: Backend | None = None,
) -> None:
    """Fetch what is done, and buy what is missing once `approve` has seen the cost.

    Args:
        run: The run. Given only its manifest, the device is opened only if something is bought.
        folder: Its folder, held for writing.
        samples: What it has measured so far. New counts are added.
        approve: Is given a `Question` before anything is bought, and raises to decline.
        wait: Whether to wait for the jobs.
        budget: The cap on all the jobs of the run together, earlier ones too.
        backend: The user's own object, for a run that was begun with one.

    Raises:
        DoesNotFitError: If the budget or the account's quota cannot hold what is missing.
    """
    remote = RemoteRun(Service(run, backend), folder, samples)
    offered = remote.agree_on_missing(approve, budget)
    with progress_bar("Waiting for jobs", int(samples.missing().sum())) as advance:
        if offered:
            remote.buy(offered, advance)
        if wait:
            remote.wait(advance)
    remote.raise_problems()


def read_late_bills(
    manifest: RunManifest, folder: RunFolder, samples: Samples, backend: Backend | None = None
) -> None:
    """Ask again for the bills that were not ready when a run's last counts were fetched.

    Until then those jobs count at their caps. A run that lacks no point needs no service, so one
    that cannot be reached is no error.
    """
    jobs = [purchase for _, purchase in JobHistories(folder).purchases()]
    # A service that takes caps also gives bills.
    if any(job.order and job.order.cap and job.billed_seconds is None for job in jobs):
        with suppress(PiedError):
            RemoteRun(Service(manifest, backend), folder, samples)


def cancel_jobs(
    manifest: RunManifest,
    folder: RunFolder,
    samples: Samples,
    *,
    running: bool = False,
    backend: Backend | None = None,
) -> Cancellation:
    """Store the results of the jobs that are done, and cancel those that wait.

    `running` also stops those that have begun. `backend` is as in `measure_paid`.
    """
    remote = RemoteRun(Service(manifest, backend), folder, samples)
    cancelled, left = remote.cancel(running=running)
    remote.raise_problems()
    return Cancellation(folder=str(folder.path), cancelled=cancelled, running=left)


def spending(manifest: RunManifest, folder: RunFolder) -> Spending:
    """What the run's jobs have cost. This reads the folder alone, and needs no SDK."""
    if not manifest.target.paid:
        return Spending()
    return spending_in(manifest, JobHistories(folder), folder.read_samples(manifest.experiment))


def submission(manifest: RunManifest, folder: RunFolder, samples: Samples) -> Submission:
    """What to say of a run that has no result: it was not waited for, or it is a dry run."""
    log = JobHistories(folder)
    spent = spending_in(manifest, log, samples)
    return Submission(
        folder=str(folder.path),
        jobs=spent.jobs,
        missing_points=Arrivals(folder, samples, log).missing_points,
        states=spent.states,
        dry_run=spent.dry_run,
    )
