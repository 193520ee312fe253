"""The record of a run's paid jobs, which is the file jobs.jsonl."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt

from pied_core.execution.paid.job_packing import Job, Share
from pied_core.model.experiment import Point
from pied_core.model.record import Record
from pied_core.model.samples import Samples
from pied_core.planning.jobs import BillKind
from pied_core.plugins import Bill, JobStatus, Prices
from pied_core.plugins.queue import LIVE_STATES, JobState
from pied_core.storage.run_folder import JOBS, RunFolder

Event = Literal[
    "submitting",  # A submission is about to go out.
    "submitted",  # The service has a job with this tag.
    "refused",  # The last submission is known to have made no job.
    "doubted",  # The user was told that the last submission may have been paid for.
    "seen",  # A job waits or runs.
    "cancelled",  # A job was told to stop, in the state given.
    "ended",
    "fetched",  # The counts of a job have arrived.
    "billed",
]


class Order(Record):
    """The shots, time limit, prices and account with which a job was submitted.

    Attributes:
        shots: The shots that it runs.
        seconds: The estimate of its processor time, if the device states times.
        cap: The processor time after which the service stops it.
        prices: The prices that the service stated, without the user's own.
        bills: What the service reports of a finished job's cost, such as its seconds. Run
            folders of formats 1 and 2 do not record this.
        account: Who pays for it, in words.
        calibrated: The date of the device's calibration at that moment.
        blind: Whether the service can neither search for the job nor recognise a repeat of it.
        dry_run: Whether it is a free trial of the service, which returns random counts.
    """

    shots: NonNegativeInt
    seconds: NonNegativeFloat | None = None
    cap: NonNegativeInt | None = None
    prices: Prices | None = None
    bills: BillKind | None = None
    account: str | None = None
    calibrated: str | None = None
    blind: bool = False
    dry_run: bool = False

    @property
    def cap_ratio(self) -> float | None:
        """The job's time limit divided by its estimated processor time, if it has both."""
        return self.cap / self.seconds if self.cap and self.seconds else None


class JobEvent(Record):
    """One row of jobs.jsonl. docs/file-formats.md says which event has which fields."""

    event: Event
    tag: str
    time: NonNegativeFloat
    id: str | None = None
    state: JobState | None = None
    reason: str | None = None
    points: tuple[Point, ...] | None = None
    share: Share | None = None
    order: Order | None = None
    shots: NonNegativeInt | None = None
    seconds: NonNegativeFloat | None = None
    amount: NonNegativeFloat | None = None
    unit: str | None = None


@dataclass
class Purchase:
    """One job at the service, as it was last seen. Runs in folder format 1 have no `order`."""

    id: str
    order: Order | None
    status: JobStatus = field(default_factory=lambda: JobStatus("queued"))
    stopped_while: JobState | None = None
    fetched_shots: int | None = None
    bill: Bill | None = None

    @property
    def is_live(self) -> bool:
        """Whether the job is waiting or running."""
        return self.status.state in LIVE_STATES


@dataclass
class History:
    """Everything that happened to the jobs with one tag, the name by which PIED finds a job.

    Duplicates and resubmissions of a job have the same tag as the original.
    """

    job: Job | None = None
    order: Order | None = None
    purchases: dict[str, Purchase] = field(default_factory=dict)
    unanswered: list[JobEvent] = field(default_factory=list)
    """The submissions that went out, and may or may not have made a job."""
    doubt_was_shown: bool = False

    @property
    def doubts(self) -> list[Order]:
        """The submissions that got no reply, at a service that cannot say if they made a job."""
        return [row.order for row in self.unanswered if row.order and row.order.blind]


class JobHistories:
    """The histories of all a run's jobs. Every event is written to the disk before it is used."""

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self._histories: dict[str, History] = defaultdict(History)
        self.last_submission = 0.0
        for event in folder.rows(JOBS, JobEvent):
            self._apply(event)

    def __getitem__(self, job: Job) -> History:
        return self._histories[job.tag]

    def jobs(self) -> list[Job]:
        """Return every job that was submitted, or was about to be."""
        return [past.job for past in self._histories.values() if past.job]

    def purchases(self) -> Iterator[tuple[Job, Purchase]]:
        """Yield every job that the service is known to have, with the time points that it runs."""
        for job in self.jobs():
            for purchase in self[job].purchases.values():
                yield job, purchase

    def unrecorded(self, samples: Samples) -> set[Point]:
        """Return the points that have samples but whose job is missing from the record."""
        measured = np.argwhere(samples.experiment.wanted() & ~samples.missing())
        on_record = {point for job, _ in self.purchases() for point in job.points}
        return {Point(*place) for place in measured.tolist()} - on_record

    def note(self, event: Event, job: Job, **details: object) -> None:
        """Append an event to the file, and apply it. `details` are fields of `JobEvent`."""
        fields: dict[str, object] = {"event": event, "tag": job.tag, "time": time.time()}
        if event in ("submitting", "submitted"):
            # Both of a submission's rows say what was bought, so that either can be lost.
            share = job.share if job.share.parts > 1 else None
            fields |= {"points": job.points, "share": share, "order": self[job].order}
        row = JobEvent.model_validate(fields | details)
        self._folder.append(JOBS, [row])
        self._apply(row)

    def _apply(self, row: JobEvent) -> None:
        past = self._histories[row.tag]
        if row.points:
            past.job, past.order = Job(row.tag, row.points, row.share or Share()), row.order
        if row.event == "submitting":
            past.unanswered.append(row)
            past.doubt_was_shown, self.last_submission = False, row.time
        elif row.event == "refused" or (row.event == "submitted" and past.doubts):
            del past.unanswered[-1:]
        elif row.event == "submitted":
            past.unanswered.clear()
        elif row.event == "doubted":
            past.doubt_was_shown = True
        if row.id:
            _update(past.purchases.setdefault(row.id, Purchase(row.id, past.order)), row)


def _update(purchase: Purchase, row: JobEvent) -> None:
    if row.event == "cancelled":
        purchase.stopped_while = row.state or "queued"
    elif row.event == "fetched":
        purchase.status, purchase.fetched_shots = JobStatus("done"), row.shots
    elif row.event == "billed":
        purchase.bill = Bill(seconds=row.seconds, amount=row.amount, unit=row.unit or "USD")
    elif row.state:
        purchase.status = JobStatus(row.state, row.reason or "")
