"""The result of comparing several backends on one experiment, or on one budget."""

from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.setup import registers_name


class BackendScore(Record):
    """The outcome of one backend's run in a comparison.

    Attributes:
        name: The backend's name as the user gave it, or the label of an SDK's object.
        seconds: The wall time on this computer to compile and run, not counting the SDK's import.
        max_difference: The largest difference between its purity and the first backend's. With a
            budget it is None, since each device runs a different experiment.
        reach: The largest n such that it decided every number from 2 to n.
        limit: The largest n that it tried to decide.
        dimensions: The numbers of levels of registers A and B.
        copies: The number of copies of the circuit that it ran side by side.
        total_shots: The total number of shots that it ran.
        qpu_seconds: The processor time that it spent. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        folder: The folder in which its run is stored, or None if it was not stored.
    """

    name: str
    seconds: float
    max_difference: float | None
    reach: int
    limit: int | None = None
    dimensions: tuple[int, int] | None = None
    copies: int = 1
    total_shots: int | None = None
    qpu_seconds: float | None = None
    qpu_seconds_if_real: float | None = None
    folder: str | None = None


class Comparison(Output):
    """The results of several backends, and whether they agree.

    Attributes:
        agree: Whether the purities differ by no more than shot noise or rounding explains. With a
            budget, it is whether no two backends give opposite verdicts.
        backends: The score of each backend. With a budget, they are sorted by reach, highest first.
        disagreements: One sentence for each pair of backends that disagree.
        warnings: Caveats about the comparison.
        budget: The budget that each backend was given, if any.
    """

    agree: bool
    backends: tuple[BackendScore, ...]
    disagreements: tuple[str, ...]
    warnings: tuple[str, ...]
    budget: str | None = None

    def _summary(self) -> Summary:
        if self.budget:
            header = ["backend", "reach", "tried", "registers", "copies", "shots", "processor time"]
            rows = [_budget_row(score) for score in self.backends]
            lines = [f"Ranked by the reach that {self.budget} bought.", *self.disagreements]
            if any(score.reach == score.limit for score in self.backends):
                lines.append(
                    "A device that decided every number it tried may reach further: give an N."
                )
        else:
            header = ["backend", "seconds", "max difference", "reach"]
            rows = [
                [
                    score.name,
                    f"{score.seconds:.2f}",
                    f"{score.max_difference:.1e}",
                    str(score.reach),
                ]
                for score in self.backends
            ]
            lines = list(self.disagreements or ["The backends agree."])
        lines += [f"{s.name} is stored in {s.folder}." for s in self.backends if s.folder]
        return Summary(lines, header, rows, self.warnings)


def _budget_row(score: BackendScore) -> list[str]:
    seconds = score.qpu_seconds or score.qpu_seconds_if_real
    registers = score.dimensions and registers_name(score.dimensions)
    cells = (score.name, score.reach, score.limit, registers, score.copies, score.total_shots)
    return [*map(str, cells), f"{seconds:.0f} s" if seconds else "not stated"]
