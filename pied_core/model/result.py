"""The result of a run or an analysis."""

from pathlib import Path
from typing import Literal

from pydantic import Field, computed_field

from pied_core.analysis.grid import fewest_points
from pied_core.analysis.modes import Quadrature
from pied_core.analysis.verdicts import Verdict
from pied_core.circuits.protocols import ProtocolName
from pied_core.errors import InputError
from pied_core.files import write_output
from pied_core.limits import Method, Rule
from pied_core.mitigation.zne import Extrapolation
from pied_core.model.measurement import Measurement, Origin
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import registers_name
from pied_core.model.usage import Layout
from pied_core.text import as_csv, listed

_ROW = "{n} {alpha:.3e} {error:.1e} {floor:.3e} {gap:.1e} {verdict}"


class Mitigation(Record):
    method: Method
    factor: float | None
    """What the modes were multiplied by. ZNE has none."""
    factor_error: float | None = None
    fitted_to_answer: bool = False
    extrapolation: Extrapolation | None = None
    scales: tuple[float, ...] | None = None
    """The noise scales that folding achieved."""

    def __str__(self) -> str:
        if self.method == "none":
            return "no mitigation"
        if self.method == "zne":
            scales = listed(f"{scale:.3g}" for scale in self.scales or ())
            return f"ZNE, {self.extrapolation}, from scales {scales}"
        name = "self-calibration" if self.method == "self" else "CFE"
        label = ", fitted to the known answer" if self.fitted_to_answer else ""
        error = f" ± {self.factor_error:.2g}" if self.factor_error else ""
        return f"{name} by {self.factor:.4f}{error}{label}"


class Purity(Record):
    t: tuple[float, ...]
    raw: tuple[float, ...]
    error: tuple[float, ...]
    """The error of `raw`. For a file that states none, it is estimated from the misfit."""
    mitigated: tuple[float, ...]
    mitigated_error: tuple[float, ...]


class Mode(Record):
    n: int
    raw: float
    alpha: float
    """The mode after mitigation."""
    error: float
    floor: float
    """B_n, the value at a prime."""
    gap: float
    """G_n: a composite lies at least this far above the floor."""
    verdict: Verdict


class CopyReport(Record):
    damping: float
    """The part of the signal that this copy kept, by its own calibration."""
    error: float
    """The standard error of `damping`."""
    weight: float
    """Its share in the curve. The weights of all copies add up to 1."""


class Basis(Record):
    """All that a result was drawn from, so that it can be analysed again and drawn."""

    measurement: Measurement
    settings: AnalysisSettings


class Result(Output):
    """The verdicts for n = 2…N, and all that they rest on.

    Attributes:
        schema_version: The version of the JSON, where it is called `schema`.
        dimension: The levels of the register whose purity was measured.
        protocol: How the purity was measured.
        state: The name of the initial state.
        omega: The coupling ω.
        backend: The backend that measured it. A curve file has none.
        device: The backend's device, if it is known.
        noise: The simulated noise that was asked for.
        points: The number of times.
        shots: The shots at each point in each batch. None is exact, or not known.
        batches: How often the whole curve was measured.
        total_shots: All the shots that were run.
        seed: The seed that repeats the samples.
        confidence: The chance that no verdict in the list is wrong.
        rule: The rule that gave the verdicts.
        quadrature: The rule by which the modes were integrated.
        mitigation: The `method` that was used, and its `factor` or its `scales`.
        purity: The curve: `t`, `raw`, `error`, `mitigated` and `mitigated_error`.
        modes: For each `n`, its `raw` mode, `alpha`, `error`, `floor`, `gap` and `verdict`.
        warnings: What a reader should know before relying on it.
        provenance: Where the data came from, and with which versions.
        dimensions: The levels of registers A and B.
        copies: The copies that ran side by side. Each shot gave a sample of each.
        twirl: The Pauli randomisations at each point.
        layout: For each copy, its physical qubits, if it was placed on a chip.
        by_copy: Where there are several copies, the `damping`, `error` and `weight` of each.
        rounds: The rounds that a budget took. Their shots are pooled into one batch.
        qpu_seconds: The processor time that was spent. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        basis: The `measurement` and the `settings` that it was drawn from.
    """

    schema_version: Literal[1] = Field(1, serialization_alias="schema")
    dimension: int
    protocol: ProtocolName
    state: str
    omega: float
    backend: str | None
    device: str | None
    noise: float | None
    points: int
    shots: int | None
    batches: int
    total_shots: int | None
    seed: int | None
    confidence: float
    rule: Rule
    quadrature: Quadrature
    mitigation: Mitigation
    purity: Purity = Field(repr=False)
    modes: tuple[Mode, ...] = Field(repr=False)
    warnings: tuple[str, ...]
    provenance: dict[str, str] = Field(repr=False)
    dimensions: tuple[int, int] = Field(default_factory=lambda known: (known["dimension"],) * 2)
    copies: int = 1
    twirl: int = 0
    layout: Layout | None = None
    by_copy: tuple[CopyReport, ...] = Field((), repr=False)
    rounds: int = 1
    qpu_seconds: float | None = None
    qpu_seconds_if_real: float | None = None
    basis: Basis | None = Field(None, repr=False)

    @property
    def measurement(self) -> Measurement:
        """What was measured: the setup, and the curve at each noise scale."""
        return self._whole_basis().measurement

    @property
    def settings(self) -> AnalysisSettings:
        """The choices by which the measurement became verdicts."""
        return self._whole_basis().settings

    @computed_field  # type: ignore[prop-decorator]
    @property
    def primes(self) -> list[int]:
        """The numbers that were decided to be prime. More may be among `undecided`."""
        return [mode.n for mode in self.modes if mode.verdict == "prime"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def undecided(self) -> list[int]:
        """The numbers that the data do not settle."""
        return [mode.n for mode in self.modes if mode.verdict == "undecided"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reach(self) -> int:
        """The largest n up to which all are decided: a device's score."""
        return min(self.undecided, default=self.modes[-1].n + 1) - 1

    def to_records(self) -> list[dict[str, object]]:
        """One dict for each n, with the columns of `save_csv`, ready for pandas."""
        return [mode.model_dump() for mode in self.modes]

    def save_csv(self, path: str | Path) -> None:
        """Write the modes and verdicts to `path`, one row for each n."""
        rows = (record.values() for record in self.to_records())
        write_output(path, as_csv(list(Mode.model_fields), rows))

    def save_curve_csv(self, path: str | Path) -> None:
        """Write the purity curve to `path`, in a form that `analyze` reads back."""
        declared = self.model_dump(include={"dimension", "protocol", "state", "omega"})
        columns = self.purity.model_dump(exclude={"mitigated_error"})
        declared["dimension"] = registers_name(self.dimensions).replace("×", "x")
        if self.points < fewest_points(*self.dimensions):
            declared["primes up to"] = self.modes[-1].n
        comments = "".join(f"# {name}: {value}\n" for name, value in declared.items())
        write_output(path, comments + as_csv(list(columns), zip(*columns.values(), strict=True)))

    def _whole_basis(self) -> Basis:
        if self.basis is None:
            raise InputError('This result\'s JSON lacks "basis"; analyse its run or curve again.')
        return self.basis

    def _summary(self) -> Summary:
        origin = Origin(backend=self.backend, device=self.device, noise=self.noise)
        where = origin if origin.backend or origin.device else self.provenance["source"]
        effort = f"{self.points} points"
        if self.backend and not self.shots:
            effort += ", exact probabilities"
        elif self.shots:
            effort += f" × {self.shots} shots"
        if self.batches > 1:
            effort += f" × {self.batches} batches"
        if self.copies > 1:
            effort += f", {self.copies} copies"
        if self.twirl:
            effort += f", {self.twirl} twirls"
        basis = "the paper's rule" if self.rule == "paper" else f"confidence {self.confidence:.9g}"
        registers, limit = registers_name(self.dimensions), self.modes[-1].n
        lines = [f"d = {registers}, {self.protocol}, {where}: {effort}; {self.mitigation}."]
        if seconds := self.qpu_seconds or self.qpu_seconds_if_real:
            label = "Processor time" if self.qpu_seconds else "Processor time on the real device"
            lines.append(
                f"{label}: {seconds:.0f} s" + f", in {self.rounds} rounds" * (self.rounds > 1) + "."
            )
        if self.undecided:
            decided = f"{len(self.modes) - len(self.undecided)} of the {len(self.modes)} numbers"
            lines.append(f"Only {decided} from 2 to {limit} are decided ({basis}).")
            lines.append(f"Primes among the decided ones: {listed(self.primes)}")
            lines.append(f"Undecided, and possibly prime: {listed(self.undecided)}")
        else:
            lines.append(f"Primes up to {limit} ({basis}): {listed(self.primes)}")
        rows = [_ROW.format(**record).split() for record in self.to_records()]
        return Summary(
            lines, ("n", "mode", "error", "floor", "gap", "verdict"), rows, self.warnings
        )
