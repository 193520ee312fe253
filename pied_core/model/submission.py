"""The confirmation prompt for paid jobs, and what `submit`, `poll` and `cancel` return."""

import shlex
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from pydantic import Field

from pied_core.model.output import Output, Summary
from pied_core.text import listed

DRY_RUN = (
    "This was a dry run. Its data is random, so none is kept and nothing is decided; "
    "start a run without -o dry_run to measure."
)
_LONGEST_LIST_OF_IDS = 400


class Question(str):
    """The text to which the user must agree before anything is bought.

    Attributes:
        needs_answer: Whether a yes that was given in advance, such as `--yes`, is not enough.
    """

    needs_answer: bool = False


class Submission(Output):
    """The jobs of a paid run that was not waited for, or of a dry run.

    Attributes:
        folder: The run folder.
        jobs: The ids of its jobs at the service.
        missing_points: How many time points have no counts yet.
        states: The state in which each job was last seen, by its id.
        dry_run: Whether the jobs were a free trial of the service, which gives no result.
    """

    folder: str
    jobs: tuple[str, ...]
    missing_points: int
    states: dict[str, str] = Field(default_factory=dict)
    dry_run: bool = False

    def _summary(self) -> Summary:
        jobs = f"Jobs: {by_state(self.states) or _named(self.jobs)}."
        if self.dry_run and not self.missing_points:
            return Summary(
                [
                    jobs,
                    f"Every job was accepted and gave a valid reply. {DRY_RUN}",
                ]
            )
        return Summary(
            [
                f"{jobs} Points still to come: {self.missing_points}.",
                f"Get the result with: {resume_command(self.folder)}",
            ]
        )


class Cancellation(Output):
    """The outcome of cancelling the jobs of a run.

    Attributes:
        folder: The run folder.
        cancelled: The ids of the jobs that were stopped.
        running: The ids of the jobs that had begun, and were left to finish.
    """

    folder: str
    cancelled: tuple[str, ...]
    running: tuple[str, ...]

    def _summary(self) -> Summary:
        left = _named(self.running) + " (--running stops those too)" * bool(self.running)
        return Summary(
            [
                f"Cancelled: {_named(self.cancelled)}. Left to finish: {left}.",
                f"What was measured is kept; to finish the run: {resume_command(self.folder)}",
            ]
        )


def resume_command(folder: str | Path) -> str:
    """Return the command line that resumes the run in `folder`."""
    return f"pied resume {shlex.quote(str(folder))}"


def by_state(states: Mapping[str, str]) -> str:
    """Return the states of some jobs on one line, with totals if the ids are too many to list.

    >>> by_state({"a": "done", "b": "queued", "c": "queued"})
    'a done; b, c queued'
    >>> by_state({f"job{k}": "queued" for k in range(100)})
    '100 queued'
    """
    groups = defaultdict(list)
    for job, state in states.items():
        groups[state].append(job)
    fit = len(listed(states)) <= _LONGEST_LIST_OF_IDS
    return "; ".join(f"{listed(ids) if fit else len(ids)} {state}" for state, ids in groups.items())


def _named(ids: tuple[str, ...]) -> str:
    return listed(ids, most=10)
