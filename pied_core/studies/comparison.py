"""The table that compares several backends or stored runs."""

import math
from typing import Any

from pied_core.model.measurement import Origin
from pied_core.model.money import Money
from pied_core.model.output import Summary
from pied_core.model.ran_on import RanOn, tagged
from pied_core.model.record import Record
from pied_core.model.result import Result
from pied_core.model.setup import registers_name
from pied_core.studies.study_table import Chart, StudyTable, cell

_SHOTS_OF_A_SCORE = 1_000_000
_SCORE_KEY = (
    "The reach is the largest n up to which every number was decided. The score is the number of "
    "error bars that fit in the gap of the hardest number, scaled to 1 000 000 shots. Higher is "
    "better; compare scores at the same N and a similar number of shots."
)


class BackendScore(Record):
    """The outcome of one run in a comparison.

    Attributes:
        name: The backend's name or the run's path, as the user gave it.
        seconds: The wall time on this computer to compile and run, not counting the SDK's import.
            It is None for a stored run.
        max_difference: The largest difference between its purity and the first backend's. It is
            None with a budget and for stored runs, whose experiments may differ.
        reach: The largest n such that it decided every number from 2 to n.
        limit: N, the largest n that it tried to decide.
        dimensions: The numbers of levels of registers A and B.
        copies: The number of copies of the circuit that it ran side by side.
        total_shots: The total number of shots that it ran.
        qpu_seconds: The processor time that it spent. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        folder: The folder in which the run is stored, or None if it was not stored.
        backend: The backend that ran it, if that is known.
        device: That backend's device.
        noise: The value of `--noise`.
        decided: How many numbers it decided.
        score: 1 divided by the largest `height_error`, scaled to 1 000 000 shots as shot noise
            scales. It tells devices apart that have the same reach at the same N. It is 0 for a
            curve that was rejected, and None if the number of shots is not known.
        price: The `amount` that the run cost or would have cost, and its `unit`, if known.
        ran_on: `processor`, `simulation` or `unknown`, as in a result.
    """

    name: str
    seconds: float | None
    max_difference: float | None
    reach: int
    limit: int | None = None
    dimensions: tuple[int, int] | None = None
    copies: int = 1
    total_shots: int | None = None
    qpu_seconds: float | None = None
    qpu_seconds_if_real: float | None = None
    folder: str | None = None
    backend: str | None = None
    device: str | None = None
    noise: float | None = None
    decided: int | None = None
    score: float | None = None
    price: Money | None = None
    ran_on: RanOn = "unknown"


class Comparison(StudyTable):
    """The results of several backends or stored runs, and whether they agree.

    Attributes:
        agree: Whether the purities differ by no more than shot noise or rounding explains. With a
            budget and for stored runs, it is whether no two give opposite verdicts.
        backends: One row for each run. With a budget, they are sorted by reach, highest first.
        disagreements: One sentence for each pair that disagrees.
        warnings: Caveats about the comparison.
        budget: The budget that each backend was given, if any.
    """

    agree: bool
    backends: tuple[BackendScore, ...]
    disagreements: tuple[str, ...]
    warnings: tuple[str, ...]
    budget: str | None = None

    def _rows(self) -> tuple[BackendScore, ...]:
        return self.backends

    def _chart(self) -> Chart:
        columns = {"reach": "reach", "score": "score", "total_shots": "shots"}
        labels = [tagged(row.name, row.ran_on) for row in self.backends]
        return Chart("How far each run decided every number", labels, columns)

    def _summary(self) -> Summary:
        rows = [_cells(row) for row in self.backends]
        shown = [key for key in rows[0] if any(row[key] for row in rows)]
        agreed = "No two give opposite verdicts."
        if self.backends[0].max_difference is not None:
            agreed = "The backends agree."
        lines = [f"Ranked by the reach that {self.budget} bought."] * bool(self.budget)
        lines += self.disagreements or [agreed]
        stored = (row for row in self.backends if row.folder not in (None, row.name))
        lines += [f"{row.name} is stored in {row.folder}." for row in stored]
        table = [[row[key] for key in shown] for row in rows]
        return Summary(lines, shown, table, self.warnings, _SCORE_KEY)


def row_for(result: Result, **others: Any) -> BackendScore:
    """Return the row of a comparison for one result. `others` are its `name` and further fields."""
    shared = {name: value for name, value in result if name in BackendScore.model_fields}
    return BackendScore(
        **(shared | {"seconds": None, "max_difference": None} | others),
        reach=result.reach,
        limit=result.modes[-1].n,
        decided=len(result.modes) - len(result.undecided),
        score=_score(result),
    )


def _score(result: Result) -> float | None:
    if result.modes[0].reason == "curve":
        return 0.0
    error = max(mode.height_error or 0 for mode in result.modes)
    shots = result.total_shots
    return math.sqrt(_SHOTS_OF_A_SCORE / shots) / error if shots and error else None


def _cells(row: BackendScore) -> dict[str, str]:
    """Return a row of the printed table by column. Columns that stay empty are not printed."""
    is_stored = row.seconds is None
    origin = Origin(backend=row.backend, device=row.device, noise=row.noise)
    seconds = row.qpu_seconds or row.qpu_seconds_if_real
    return {
        "run" if is_stored else "backend": row.name,
        "device": str(origin) if is_stored else "",
        "ran on": row.ran_on,
        "seconds": cell(None if row.max_difference is None else row.seconds, ".2f"),
        "max difference": cell(row.max_difference, ".1e"),
        "reach": str(row.reach),
        "tried": cell(row.limit),
        "score": cell(row.score, ".1f"),
        "registers": cell(row.dimensions and registers_name(row.dimensions)),
        "copies": str(row.copies),
        "shots": cell(row.total_shots),
        "processor time": f"{seconds:.0f} s" + " if real" * (not row.qpu_seconds)
        if seconds
        else "",
        "price": cell(row.price),
    }
