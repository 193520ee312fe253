"""What a command says of a remote run that has no result yet."""

import shlex
from pathlib import Path

from pied_core.model.output import Output, Summary
from pied_core.text import listed


class Submission(Output):
    """A remote run that was not waited for."""

    folder: str
    jobs: tuple[str, ...]
    missing_points: int

    def _summary(self) -> Summary:
        return Summary(
            [
                f"Jobs: {_named(self.jobs)}. Points still to come: {self.missing_points}.",
                f"Get the result with: {resume_command(self.folder)}",
            ]
        )


class Cancellation(Output):
    """The jobs that were stopped before they began, and the ones that had begun."""

    folder: str
    cancelled: tuple[str, ...]
    running: tuple[str, ...]

    def _summary(self) -> Summary:
        return Summary(
            [
                f"Cancelled: {_named(self.cancelled)}. Left to finish: {_named(self.running)}.",
                f"What was measured is kept; to go on after all: {resume_command(self.folder)}",
            ]
        )


def resume_command(folder: str | Path) -> str:
    return f"pied resume {shlex.quote(str(folder))}"


def _named(ids: tuple[str, ...]) -> str:
    return listed(ids, most=10)
