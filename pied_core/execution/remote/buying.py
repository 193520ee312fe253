"""Submitting one job, so that whatever becomes of the reply it is not bought twice."""

import time
from collections.abc import Callable

from pied_core.errors import InputError, RunError
from pied_core.execution.remote.job_history import JobHistories, Order
from pied_core.execution.remote.packing import Job
from pied_core.execution.remote.sweeps import sweeps_of
from pied_core.execution.remote.tracking import Tracker
from pied_core.planning.compilation import CompiledRun
from pied_core.plugins import TransientError
from pied_core.plugins.queue import defines, patiently

MAY_BE_PAID = (
    "It may have been run and paid for, and the service offers no way to find out; "
    "look at the vendor's list of jobs before buying it again."
)


def buy(job: Job, order: Order, prepared: CompiledRun, tracker: Tracker, log: JobHistories) -> None:
    """Submit the job, and repeat that only where the repeat is known to be safe."""
    queue, past = tracker.queue, log[job]
    sweeps, shots = sweeps_of(job, prepared, queue.limits)
    earlier = len(past.purchases)
    # With the token of a job that has failed, the service would only return that job again.
    tag = f"{job.tag}-{earlier}" if earlier and queue.tag_is_token else job.tag

    def send() -> str:
        if order.cap is None:
            return queue.submit(sweeps, shots, tag)
        return queue.submit_capped(sweeps, shots, tag, order.cap)

    def attempt() -> None:
        if past.unanswered:
            tracker.search(job)
        if len(past.purchases) == earlier:
            _submit_once(job, order, send, tracker, log)

    patiently(attempt, queue.limits.poll_interval)
    # A client that repeats a request by itself can leave twins.
    tracker.search(job)
    if len(past.purchases) > earlier + 1:
        tracker.look(job)


def _submit_once(
    job: Job, order: Order, send: Callable[[], str], tracker: Tracker, log: JobHistories
) -> None:
    interval, known = tracker.queue.limits.submit_interval, len(log[job].purchases)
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
        # A search costs nothing, so a queue that has one is not taken at its word.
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
