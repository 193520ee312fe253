"""Telling the user what went wrong with earlier jobs, before asking them to pay again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.execution.paid.job_history import JobHistories, Purchase
from pied_core.execution.paid.job_packing import Job
from pied_core.execution.paid.submitting import MAY_BE_PAID
from pied_core.model.experiment import Point
from pied_core.model.submission import Question
from pied_core.text import printable

# One failure may be bad luck. A second suggests that the job cannot work, and a script that runs
# `pied resume --yes` in a loop would go on paying for it.
_FAILURES_THAT_NEED_AN_ANSWER = 2
_MOST_NAMED = 5
_VERBS = {"cancelled": "was cancelled", "missing": "is missing"}
_HOW_TO_ANSWER = (
    "so --yes alone does not buy it: answer y at the question (in Python, give confirm a function)."
)


@dataclass(frozen=True)
class Setbacks:
    """What went wrong with earlier jobs, to tell the user before they pay for the work again.

    Attributes:
        sentences: What happened to the earlier jobs.
        needs_answer: Whether the user must answer the question, even after passing `--yes`.
    """

    sentences: list[str]
    needs_answer: bool

    def before(self, text: str) -> Question:
        """Return a confirmation prompt that says what went wrong, followed by `text`."""
        question = Question(printable(" ".join([*self.sentences, text])))
        question.needs_answer = self.needs_answer
        return question


def fate(purchase: Purchase) -> str:
    """Return a sentence that says why a job gave no result."""
    state, reason = purchase.status.state, purchase.status.reason.rstrip(".")
    return f"The job {purchase.id} {_VERBS.get(state, state)}{f' ({reason})' * bool(reason)}."


def setbacks_of(jobs: Sequence[Job], log: JobHistories) -> Setbacks:
    """Return what happened to the earlier jobs that had any circuits in common with `jobs`.

    A submission that may have been paid for is recorded as shown to the user.
    """
    wanted = {(point, job.share.start) for job in jobs for point in job.points}
    failures = Counter[tuple[Point, int]]()
    fates: list[str] = []
    unseen_doubt = False
    for job in log.jobs():
        if not (shared := wanted & {(point, job.share.start) for point in job.points}):
            continue
        past = log[job]
        ended = [purchase for purchase in past.purchases.values() if not purchase.is_live]
        fates += map(fate, ended)
        # A job that the service has cancelled may have been billed, and so is a failure too.
        count = sum(not purchase.stopped_while for purchase in ended) + len(past.doubts)
        failures.update(dict.fromkeys(shared, count))
        if past.doubts:
            fates.append(f"The submission {job.tag} got no answer. {MAY_BE_PAID}")
            if not past.doubt_was_shown:
                unseen_doubt = True
                log.note("doubted", job)
    sentences = fates[-_MOST_NAMED:]
    if len(fates) > _MOST_NAMED:
        sentences.append(f"{len(fates) - _MOST_NAMED} earlier jobs gave no result either.")
    most = max(failures.values(), default=0)
    if most >= _FAILURES_THAT_NEED_AN_ANSWER:
        sentences.append(f"The same work has failed {most} times, {_HOW_TO_ANSWER}")
    elif unseen_doubt:
        sentences.append(f"You have not been told of this before, {_HOW_TO_ANSWER}")
    return Setbacks(sentences, unseen_doubt or most >= _FAILURES_THAT_NEED_AN_ANSWER)
