"""How several backends did with one experiment, or with one budget."""

from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.setup import registers_name


class BackendScore(Record):
    """One backend's run.

    Attributes:
        name: The backend as it was named, or the label of an object.
        seconds: The time on this machine to compile and measure, without importing the SDK.
        max_difference: The largest difference of its purity from the first backend's. With a
            budget it is None, since each device runs its own experiment.
        reach: The largest n up to which it decided all.
        limit: The largest n that it tried.
        dimensions: The levels of its registers.
        copies: The copies that it ran side by side.
        total_shots: The shots that it ran.
        qpu_seconds: The processor time that it spent. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        folder: Where its run is stored, if it is.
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
    """Several backends side by side.

    Attributes:
        agree: Whether the purities differ by no more than shot noise or rounding explains. With
            a budget, it is whether no two backends give opposite verdicts.
        backends: The score of each. With a budget, the one that reached farthest comes first.
        disagreements: Which backends disagree, and how.
        warnings: What a reader should know before relying on it.
        budget: The cap that each backend had, if any.
    """

    agree: bool
    backends: tuple[BackendScore, ...]
    disagreements: tuple[str, ...]
    warnings: tuple[str, ...]
    budget: str | None = None

    def _summary(self) -> Summary:
        if self.budget:
            header = ["backend", "reach", "tried", "registers", "copies", "shots", "processor time"]
            rows = [_ranked(score) for score in self.backends]
            lines = [f"Ranked by the reach that {self.budget} bought.", *self.disagreements]
            if any(score.reach == score.limit for score in self.backends):
                lines.append(
                    "A device that decided all that it tried may reach further: give an N."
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


def _ranked(score: BackendScore) -> list[str]:
    seconds = score.qpu_seconds or score.qpu_seconds_if_real
    registers = score.dimensions and registers_name(score.dimensions)
    cells = (score.name, score.reach, score.limit, registers, score.copies, score.total_shots)
    return [*map(str, cells), f"{seconds:.0f} s" if seconds else "not stated"]
