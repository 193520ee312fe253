"""Check that a backend's job queue lets PIED avoid losing results or paying twice."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pied_core.plugins import Account, Sweep
from pied_core.plugins.queue import defines, patiently
from pied_core.testing.checks import require
from pied_core.testing.job_runner import FinishedJob, Jobs, new_tag

_FEW_SHOTS = 10


def check_job_outlives_the_process(jobs: Jobs, job: FinishedJob) -> None:
    """Check that a finished job can be found and fetched after a crash.

    Args:
        jobs: A newly opened queue, which has never seen the job.
        job: A job that another queue object submitted.
    """
    queue = jobs.queue
    if defines(queue, "find"):
        found = jobs.patiently(queue.find, job.tag)
        require(
            found == [job.id],
            f"On a new backend, JobQueue.find gave {found} for the tag of the job {job.id}. Store "
            "the tag with the service: after a crash, it is all that prevents paying twice.",
        )
        strangers = jobs.patiently(queue.find, job.tag[:-1])
        require(not strangers, f"JobQueue.find gave {strangers} for a tag that no job carries.")
    jobs.patiently(queue.cancel, job.id)
    require(jobs.wait(job.id).state == "done", "Cancelling a job that is done must do nothing.")
    counts = jobs.patiently(queue.counts, job.id)
    pairs: Iterable[tuple[Any, Any]] = zip(counts, job.reply, strict=False)
    require(
        len(counts) == len(job.reply) and all(np.array_equal(*pair) for pair in pairs),
        "On a new backend, JobQueue.counts must give the same counts from the job's id alone.",
    )


def check_repeated_submission(jobs: Jobs, later: Callable[[], Jobs], sweep: Sweep) -> None:
    """Submit one small job twice with the same tag (label), and check that PIED can detect it.

    Both submissions are cancelled at once.

    Args:
        jobs: The queue.
        later: Opens the queue again, as another process would.
        sweep: The compiled circuit that the job runs, with its times.
    """
    queue, tag, ids = jobs.queue, new_tag(), []
    shots = max(min(_FEW_SHOTS, queue.limits.max_shots or _FEW_SHOTS), queue.limits.min_shots)
    # If a queue can neither search by tag nor take a token, PIED never resubmits unasked.
    senders = [jobs, later()] if queue.tag_is_token else [jobs] * (1 + defines(queue, "find"))
    for sender in senders:
        ids.append(sender.submit([sweep], shots, tag))
        sender.patiently(sender.queue.cancel, ids[-1])
    for job_id in ids:
        status = jobs.wait(job_id)
        require(status.state in ("cancelled", "done"), f"A cancelled job ended as {status}.")
    if queue.tag_is_token:
        require(
            ids[0] == ids[1],
            f"The queue sets tag_is_token, but one tag made the jobs {ids}. Hand the tag to the "
            "service as its idempotency token: after a lost reply, it prevents paying twice.",
        )
    elif defines(queue, "find"):
        found = jobs.patiently(queue.find, tag)
        require(
            sorted(found) == sorted(ids),
            f"The jobs {ids} carry one tag, and JobQueue.find gave {found}. It must list them "
            "all, in any state.",
        )


def check_account_and_bill(jobs: Jobs, job: FinishedJob) -> None:
    """Check that a queue reports valid values for the account's seconds left and a job's bill.

    Budgets, and the prompt that asks the user to confirm a paid run, rely on these two values.

    Args:
        jobs: The queue.
        job: A job that has finished.
    """
    queue = jobs.queue
    account = patiently(queue.describe_account, queue.limits.poll_interval)
    require(
        isinstance(account, Account) and _is_seconds(account.seconds_left),
        f"JobQueue.describe_account gave {account!r}; return an Account, whose seconds_left is a "
        "number from 0 up or None.",
    )
    billed = jobs.patiently(queue.billed_seconds, job.id)
    require(
        _is_seconds(billed),
        f"JobQueue.billed_seconds gave {billed!r}; return a number from 0 up, or None.",
    )


def _is_seconds(value: object) -> bool:
    return value is None or (isinstance(value, int | float) and 0 <= value < math.inf)
