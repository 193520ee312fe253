"""The result of a run or an analysis."""

from pathlib import Path
from typing import Literal

from pydantic import Field, PrivateAttr, computed_field

from pied_core.analysis.modes import Quadrature
from pied_core.analysis.verdicts import Verdict
from pied_core.circuits.protocols import ProtocolName
from pied_core.files import write_whole
from pied_core.mitigation.zne import Extrapolation
from pied_core.model.measurement import Measurement
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.settings import Settings
from pied_core.options import Method, Rule
from pied_core.text import as_csv, listed


class Mitigation(Record):
    method: Method
    factor: float | None
    """What the modes were multiplied by. ZNE has none."""
    factor_error: float | None = None
    fitted_to_answer: bool = False
    extrapolation: Extrapolation | None = None
    scales: tuple[float, ...] | None = None
    """As achieved."""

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
    """Of `raw`. For a file that states none, it is estimated from the misfit."""
    mitigated: tuple[float, ...]
    mitigated_error: tuple[float, ...]


class Mode(Record):
    n: int
    raw: float
    alpha: float
    """After mitigation."""
    error: float
    floor: float
    """B_n, the value at a prime."""
    gap: float
    """G_n: a composite lies at least this far above the floor."""
    verdict: Verdict


class Result(Output):
    """The verdicts for n = 2…N, and all that they rest on."""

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

    _measurement: Measurement = PrivateAttr()
    _settings: Settings = PrivateAttr()

    @computed_field  # type: ignore[prop-decorator]
    @property
    def primes(self) -> list[int]:
        return [mode.n for mode in self.modes if mode.verdict == "prime"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def undecided(self) -> list[int]:
        return [mode.n for mode in self.modes if mode.verdict == "undecided"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reach(self) -> int:
        """The largest n up to which all are decided: a device's score."""
        return min(self.undecided, default=self.modes[-1].n + 1) - 1

    def save_csv(self, path: str | Path) -> None:
        """The modes and verdicts, one row for each n."""
        rows = (list(mode.model_dump().values()) for mode in self.modes)
        write_whole(path, as_csv(list(Mode.model_fields), rows))

    def save_curve_csv(self, path: str | Path) -> None:
        """The purity curve, in a form that `analyze` reads back."""
        declared = self.model_dump(include={"dimension", "protocol", "state", "omega"})
        columns = self.purity.model_dump(exclude={"mitigated_error"})
        comments = "".join(f"# {name}: {value}\n" for name, value in declared.items())
        write_whole(path, comments + as_csv(list(columns), zip(*columns.values(), strict=True)))

    def _summary(self) -> Summary:
        measurement = self._measurement
        origin = measurement.origin
        where = origin if origin.backend or origin.device else self.provenance["source"]
        effort = f"{self.points} points"
        if measurement.exact:
            effort += ", exact probabilities"
        elif self.shots:
            effort += f" × {self.shots} shots"
        if self.batches > 1:
            effort += f" × {self.batches} batches"
        basis = "the paper's rule" if self.rule == "paper" else f"confidence {self.confidence:.9g}"
        lines = [
            f"d = {self.dimension}, {self.protocol}, {where}: {effort}; {self.mitigation}.",
            f"Primes up to {self.modes[-1].n} ({basis}): {listed(self.primes)}",
        ]
        if self.undecided:
            lines.append(f"Undecided: {listed(self.undecided)}")
        return Summary(
            lines,
            header=("n", "mode", "error", "floor", "gap", "verdict"),
            rows=[
                (
                    str(mode.n),
                    f"{mode.alpha:.3e}",
                    f"{mode.error:.1e}",
                    f"{mode.floor:.3e}",
                    f"{mode.gap:.1e}",
                    mode.verdict,
                )
                for mode in self.modes
            ],
            warnings=self.warnings,
        )


def measurement_of(result: Result) -> Measurement:
    """For the package's own use: what the result was drawn from."""
    return result._measurement


def settings_of(result: Result) -> Settings:
    return result._settings
