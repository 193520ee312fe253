"""The promises of a queue on which it rests that nothing is lost or paid for twice."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pied_core.plugins import Account, Sweep
from pied_core.plugins.queue import defines, patiently
from pied_core.testing.checks import require
from pied_core.testing.jobs import FinishedJob, Jobs, new_tag

_FEW_SHOTS = 10


def check_job_outlives_the_process(jobs: Jobs, job: FinishedJob) -> None:
    """`jobs` holds a queue that has never seen the job, as after a crash."""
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
    """Submit one small job twice and cancel it. `later` gives the queue of another process."""
    queue, tag, ids = jobs.queue, new_tag(), []
    shots = max(min(_FEW_SHOTS, queue.limits.max_shots or _FEW_SHOTS), queue.limits.min_shots)
    # The core never repeats a tag by itself on a queue that can neither search nor take a token.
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
    """A budget and the prompt rely on these numbers."""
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
