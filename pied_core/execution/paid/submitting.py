"""Submitting one job so that it is never bought twice, even if the service's reply is lost."""

import time
from collections.abc import Callable

from pied_core.errors import InputError, RunError
from pied_core.execution.paid.job_history import Order
from pied_core.execution.paid.job_packing import Job
from pied_core.execution.paid.sweeps import sweeps_of
from pied_core.execution.paid.tracking import Tracker
from pied_core.planning.compilation import CompiledRun
from pied_core.plugins import TransientError
from pied_core.plugins.queue import defines, patiently

MAY_BE_PAID = (
    "It may have been run and paid for, and the service offers no way to find out; "
    "check the vendor's list of jobs before buying it again."
)


def submit_job(job: Job, order: Order, compiled: CompiledRun, tracker: Tracker) -> None:
    """Submit a job. Try again after a failure only if it is known that no job was made."""
    queue, past = tracker.queue, tracker.log[job]
    sweeps, shots = sweeps_of(job, compiled)
    earlier = len(past.purchases)
    # A failed job's idempotency token would only return that job again, so a repeat gets a new one.
    tag = f"{job.tag}-{earlier}" if earlier and queue.tag_is_token else job.tag

    def send() -> str:
        if order.cap is None:
            return queue.submit(sweeps, shots, tag)
        return queue.submit_capped(sweeps, shots, tag, order.cap)

    def attempt() -> None:
        if past.unanswered:
            tracker.search(job)
        if len(past.purchases) == earlier:
            _submit_once(job, order, send, tracker)

    patiently(attempt, queue.limits.poll_interval)
    # An SDK that retries a request by itself can make duplicate jobs, which must be cancelled.
    tracker.search(job)
    if len(past.purchases) > earlier + 1:
        tracker.check(job)


def _submit_once(job: Job, order: Order, send: Callable[[], str], tracker: Tracker) -> None:
    """Record that a submission is going out, send it, and record whether it made a job."""
    log, interval = tracker.log, tracker.queue.limits.submit_interval
    known = len(log[job].purchases)
    time.sleep(min(max(log.last_submission + interval - time.time(), 0), interval))
    log.note("submitting", job, order=order)
    try:
        job_id = send()
    except TransientError as error:
        if error.retry_after is not None:
            log.note("refused", job)
        elif order.blind:
            log.note("doubted", job)
            raise RunError(f"{str(error).rstrip('.')}. {MAY_BE_PAID}") from error
        else:
            tracker.search_for_lost(job)
        if len(log[job].purchases) == known:
            raise
    except (RunError, InputError):
        # If the queue can search, the next command checks for free that no job was made.
        if not defines(tracker.queue, "find"):
            log.note("refused", job)
        raise
    except KeyboardInterrupt as interruption:
        if order.blind:
            log.note("doubted", job)
            interruption.add_note(f"A submission was under way. {MAY_BE_PAID}")
        raise
    else:
        log.note("submitted", job, id=job_id)
