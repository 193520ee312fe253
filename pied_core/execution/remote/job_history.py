"""What a run folder remembers of its remote jobs."""

import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from pydantic import NonNegativeFloat

from pied_core.model.experiment import Point
from pied_core.model.record import Record
from pied_core.planning.jobs import Job
from pied_core.plugins import JobStatus
from pied_core.plugins.queue import JobState
from pied_core.storage.run_folder import JOBS, RunFolder


class JobEvent(Record):
    event: Literal["submitting", "submitted", "refused", "cancelled", "ended"]
    tag: str
    time: NonNegativeFloat
    id: str | None = None
    state: JobState | None = None
    reason: str | None = None
    points: tuple[Point, ...] | None = None


@dataclass
class History:
    """Of one tag."""

    points: tuple[Point, ...] = ()
    ids: list[str] = field(default_factory=list)
    told_to_stop: set[str] = field(default_factory=set)
    ended: dict[str, JobStatus] = field(default_factory=dict)
    unanswered_since: float | None = None
    """When a submission went out to which no answer came."""


class JobHistories:
    """Each event is on the disk before it counts."""

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self._histories: dict[str, History] = defaultdict(History)
        self.last_submission = 0.0
        for event in folder.rows(JOBS, JobEvent):
            self._apply(event)

    def __getitem__(self, job: Job) -> History:
        return self._histories[job.tag]

    def jobs(self) -> list[Job]:
        return [Job(tag, past.points) for tag, past in self._histories.items() if past.points]

    def note(self, event: str, job: Job, **details: object) -> None:
        # Both of a submission's rows hold its points, so that either can be lost.
        points = job.points if event in ("submitting", "submitted") else None
        fields = {"event": event, "tag": job.tag, "time": time.time(), "points": points}
        row = JobEvent.model_validate(fields | details)
        self._folder.append(JOBS, [row])
        self._apply(row)

    def _apply(self, row: JobEvent) -> None:
        past = self._histories[row.tag]
        past.points = row.points or past.points
        if row.id and row.id not in past.ids:
            past.ids.append(row.id)
        if row.event == "submitting":
            past.unanswered_since = self.last_submission = row.time
        elif row.event in ("submitted", "refused"):
            past.unanswered_since = None
        elif row.event == "cancelled" and row.id:
            past.told_to_stop.add(row.id)
        elif row.id and row.state:
            past.ended[row.id] = JobStatus(row.state, row.reason or "")
