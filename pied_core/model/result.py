"""The result of a run or an analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, computed_field

from pied_core.analysis.grid import fewest_points
from pied_core.analysis.modes import Quadrature
from pied_core.analysis.shortfall import Reason
from pied_core.analysis.verdicts import FIT_MARGIN, Verdict
from pied_core.circuits.protocols import ProtocolName
from pied_core.errors import InputError
from pied_core.files import write_output
from pied_core.limits import Rule
from pied_core.model.measurement import Measurement, Origin, inferred_ran_on
from pied_core.model.mitigation_methods import Mitigation
from pied_core.model.money import Money
from pied_core.model.output import Output, Summary
from pied_core.model.ran_on import RanOn, tagged
from pied_core.model.record import Record
from pied_core.model.settings import AnalysisSettings, EstimatorName
from pied_core.model.setup import registers_name
from pied_core.model.shot_account import counted
from pied_core.model.signals import CopySignal, describe_signals
from pied_core.model.usage import Layout
from pied_core.text import as_csv, listed

_COLUMNS = ("n", "mode", "floor", "gap", "height", "error", "verdict", "reason")


class Purity(Record):
    """The purity γ(t), before and after mitigation.

    Attributes:
        t: The evolution times.
        raw: The measured purity at each time.
        error: The standard error of `raw`. If a file states none, it is estimated from how far the
            Fourier modes lie from the values that theory allows.
        mitigated: The purity after mitigation.
        mitigated_error: The standard error of `mitigated`.
    """

    t: tuple[float, ...]
    raw: tuple[float, ...]
    error: tuple[float, ...]
    mitigated: tuple[float, ...]
    mitigated_error: tuple[float, ...]


class Mode(Record):
    """The Fourier mode of the purity at frequency n·ω, and the verdict on n.

    Attributes:
        n: The number that this mode tests.
        raw: The amplitude of the mode as measured.
        alpha: The amplitude α_n after mitigation.
        error: The standard error of `alpha`.
        floor: B_n, the amplitude that the mode has if n is prime.
        gap: G_n. If n is composite, the amplitude is at least `floor + gap`.
        verdict: `prime`, `composite` or `undecided`.
        height: (amplitude − floor) / gap, from which the verdict is read. It is 0 for a prime and 1
            or more for a composite. The weighted estimator takes it from a Fourier mode of its own,
            and not from `alpha`.
        height_error: The error of `height` that the verdict used. `height` and `height_error` are
            None in a result that was saved before PIED had these fields.
        reason: Why n is undecided: `shots` (more shots would decide it), `misfit` (the data depart
            from theory in a way that more shots would not cure), `gap` (the gap is too small for
            this state or time grid) or `curve` (the whole purity curve was rejected).
        shots_needed: With the reason `shots`, the total shots of a run that would decide n. It is
            None if the number of shots that were measured is not known.
    """

    n: int
    raw: float
    alpha: float
    error: float
    floor: float
    gap: float
    verdict: Verdict
    height: float | None = None
    height_error: float | None = None
    reason: Reason | None = None
    shots_needed: int | None = None


class CopyReport(Record):
    """The quality of one of the copies of the circuit that ran side by side on a chip.

    Attributes:
        damping: The fraction of the ideal signal that survived the noise in this copy, from 0
            (none) to 1 (all).
        error: The standard error of `damping`.
        weight: The copy's weight in the averaged curve. The weights of all copies add up to 1.
    """

    damping: float
    error: float
    weight: float


class Basis(Record):
    """The data and settings behind a result, kept so that it can be analysed again and plotted."""

    measurement: Measurement
    settings: AnalysisSettings


class Result(Output):
    """The verdicts for n = 2…N, with the data and settings that they came from.

    Attributes:
        schema_version: The version of the JSON, where it is called `schema`.
        dimension: The number of levels of register A, whose purity was measured.
        protocol: How the purity was measured.
        state: The name of the initial state.
        omega: The coupling ω.
        backend: The backend that ran the circuits, or None for a curve read from a file.
        device: The backend's device, if it is known.
        noise: The value of `--noise`, if noise was simulated.
        points: The number of time points.
        shots: The shots at each time point in each batch. It is None for exact probabilities, and
            for a file that does not state them.
        batches: How many times the purity was measured at all the time points.
        total_shots: The total number of shots that were run.
        seed: The random seed. Running again with it gives the same samples.
        confidence: The probability that no verdict in the list is wrong.
        rule: The decision rule that gave the verdicts.
        quadrature: The integration rule that gave the Fourier modes.
        mitigation: The `method` that was used, and its `factor` or its `scales`.
        purity: The curve: `t`, `raw`, `error`, `mitigated` and `mitigated_error`.
        modes: For each `n`, its Fourier mode, the mode's `height` (0 for a prime, 1 or more for a
            composite), and the `verdict`.
        warnings: Caveats about the result, one sentence or two each.
        provenance: Where the data came from, and the versions of the software.
        dimensions: The numbers of levels of registers A and B.
        copies: The number of copies of the circuit that ran side by side on the chip. One shot
            samples all of them.
        twirl: The number of Pauli-twirled variants of the circuit at each time point.
        layout: The physical qubits of each copy, if the circuit was placed on a chip.
        by_copy: For each copy, if there are several: the fraction of the ideal signal that survived
            the noise (`damping`), its `error`, and the copy's `weight`.
        rounds: The number of rounds of measurement in a run with a budget. Their shots are pooled
            into one batch.
        qpu_seconds: The processor time that was spent. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        price: The `amount` that was spent and its `unit`. On a simulator, it is what the real
            device would have charged. It is None where no price is known.
        estimator: What the verdicts were read from: the `purity`, or all outcomes, `weighted`.
        critical_z: The threshold for a verdict. A mode's `height` rules out the value 0 (prime) or
            1 (composite) if it is more than `critical_z` times its `height_error` away.
        signals: For each copy and each of its measured qubits, the fraction of the ideal signal
            that survived the noise, and the fraction that was predicted. It is empty for a
            noiseless simulation.
        ran_on: `processor`, `simulation` (which includes a model of a device), or `unknown` for
            data from a file.
        command: A command line that repeats this result to the last digit, or None if none can.
        state_b: The name of the initial state of register B, or None if it is the same as `state`.
        basis: The `measurement` and the `settings` that the result was computed from.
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
    price: Money | None = None
    estimator: EstimatorName = "purity"
    critical_z: float | None = None
    signals: tuple[CopySignal, ...] = Field((), repr=False)
    ran_on: RanOn = Field(
        default_factory=lambda known: inferred_ran_on(_origin(known), known["provenance"])
    )
    command: str | None = Field(None, repr=False)
    state_b: str | None = None
    basis: Basis | None = Field(None, repr=False)

    @property
    def measurement(self) -> Measurement:
        """The measured data: the registers and state, and the purity curve at each noise scale."""
        return self._require_basis().measurement

    @property
    def settings(self) -> AnalysisSettings:
        """The analysis settings that turned the measurement into verdicts."""
        return self._require_basis().settings

    @computed_field  # type: ignore[prop-decorator]
    @property
    def primes(self) -> list[int]:
        """The numbers that were decided to be prime. More may be among `undecided`."""
        return [mode.n for mode in self.modes if mode.verdict == "prime"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def undecided(self) -> list[int]:
        """The numbers for which the data do not settle whether they are prime or composite."""
        return [mode.n for mode in self.modes if mode.verdict == "undecided"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reach(self) -> int:
        """The largest n such that every number from 2 to n is decided."""
        return min(self.undecided, default=self.modes[-1].n + 1) - 1

    def to_records(self) -> list[dict[str, object]]:
        """Return one dict for each n, with the columns of `save_csv`, for `pandas.DataFrame`."""
        return [mode.model_dump() for mode in self.modes]

    def save_csv(self, path: str | Path) -> None:
        """Write the modes and verdicts as CSV, with one row for each n.

        Args:
            path: The file to write, or "-" for standard output.
        """
        rows = (record.values() for record in self.to_records())
        write_output(path, as_csv(list(Mode.model_fields), rows))

    def save_curve_csv(self, path: str | Path) -> None:
        """Write the purity curve as CSV, in a form that `analyze` can read.

        Args:
            path: The file to write, or "-" for standard output.
        """
        physics = {"dimension", "protocol", "state", "state_b", "omega"}
        declared = self.model_dump(include=physics, exclude_none=True)
        columns = self.purity.model_dump(exclude={"mitigated_error"})
        declared["dimension"] = registers_name(self.dimensions).replace("×", "x")
        if self.points < fewest_points(*self.dimensions):
            declared["primes up to"] = self.modes[-1].n
        comments = "".join(f"# {name}: {value}\n" for name, value in declared.items())
        write_output(path, comments + as_csv(list(columns), zip(*columns.values(), strict=True)))

    def _require_basis(self) -> Basis:
        if self.basis is None:
            raise InputError('This result\'s JSON lacks "basis"; analyse its run or curve again.')
        return self.basis

    def _summary(self) -> Summary:
        origin = _origin(dict(self))
        name = str(origin) if origin.backend or origin.device else self.provenance["source"]
        where = tagged(name, self.ran_on)
        basis = (
            "the decision rule of arXiv:2605.28964"
            if self.rule == "paper"
            else f"confidence {self.confidence:.9g}"
        )
        registers, limit = registers_name(self.dimensions), self.modes[-1].n
        method = "weighted estimator" if self.estimator == "weighted" else self.mitigation
        lines = [f"d = {registers}, {self.protocol}, {where}: {effort_of(self)}; {method}."]
        lines += shot_sum(self)
        if seconds := self.qpu_seconds or self.qpu_seconds_if_real:
            label = "Processor time" if self.qpu_seconds else "Processor time if run on hardware"
            lines.append(
                f"{label}: {seconds:.0f} s" + f", in {self.rounds} rounds" * (self.rounds > 1) + "."
            )
        lines += describe_signals(self.signals)
        if "price" in self.provenance:
            lines.append(f"Price: {self.provenance['price']}.")
        if self.undecided:
            decided = f"{len(self.modes) - len(self.undecided)} of the {len(self.modes)} numbers"
            lines.append(f"Only {decided} from 2 to {limit} are decided ({basis}).")
            lines.append(f"Primes among the decided ones: {listed(self.primes)}")
            lines.append(f"Undecided, and possibly prime: {listed(self.undecided)}")
        else:
            lines.append(f"Primes up to {limit} ({basis}): {listed(self.primes)}")
        shown = len(_COLUMNS) - (not self.undecided)
        rows = [_cells(mode)[:shown] for mode in self.modes]
        return Summary(
            lines, _COLUMNS[:shown], rows, self.warnings, self._how_to_check(), self._headline()
        )

    def _headline(self) -> str:
        """Say whether the data are from a processor, a simulation or a file."""
        origin = _origin(dict(self))
        if self.ran_on == "simulation":
            model = ", a model of a device" * bool(self.layout)
            return f"Simulation, not hardware: simulated on {origin}{model}."
        if self.ran_on == "processor":
            return f"Measured on a quantum processor: {origin}."
        if origin.backend:
            return f"Data of unknown origin: the stored run does not say what {origin} is."
        stated = f", which is said to be from {origin}" * bool(origin.device)
        return f"Data from a file of unknown origin: {self.provenance['source']}{stated}."

    def _how_to_check(self) -> str:
        """Explain how each verdict follows from the printed table, or return "" if it does not."""
        if self.rule == "paper" or not self.critical_z or self.modes[0].reason == "curve":
            return ""
        far, near = self.critical_z, self.critical_z + FIT_MARGIN
        weighted = " Heights are the weighted estimator's; mode, floor and gap are the purity's."
        return (
            "The height above the floor and its error are in gaps. A height is 0 if n has no "
            "divisor, and 1 or more if it has. For a verdict, it must lie over "
            f"{far:.2f} errors from one of these and within {near:.2f} of the other."
        ) + weighted * (self.estimator == "weighted")


def effort_of(result: Result) -> str:
    """Return the points, shots, batches, copies and twirls of a result, in words."""
    effort = f"{result.points} points"
    if result.backend and not result.shots:
        effort += ", exact probabilities"
    elif result.shots:
        effort += f" × {result.shots} shots"
    if result.batches > 1:
        effort += f" × {result.batches} batches"
    if result.copies > 1:
        effort += f", {result.copies} copies"
    if result.twirl:
        effort += f", {result.twirl} twirl" + "s" * (result.twirl > 1)
    return effort


def shot_sum(result: Result) -> list[str]:
    """Return a line that adds up a result's shots over its noise scales and calibration points.

    There is no line if the run had one noise scale and no extra points at t = 0.
    """
    shots, total = result.shots, result.total_shots
    if not (shots and total):
        return []
    # The first release's JSON has no basis. Its calibration points are fewer than a sweep's.
    scales, points = divmod(total // shots, result.points * result.batches)
    if result.basis:
        repeats = result.measurement.start_repeats
        scales, points = len(result.measurement.curves), repeats.batches.size if repeats else 0
    sweeps = f"the sweeps at {scales} noise scales" if scales > 1 else "the sweep"
    if not points:
        return [f"Shots: {total:,} in {sweeps}."] if scales > 1 else []
    calibration = f"{points * shots:,} at {counted(points, 'calibration point')}"
    return [f"Shots: {total - points * shots:,} in {sweeps} + {calibration} = {total:,}."]


def _origin(fields: Mapping[str, Any]) -> Origin:
    return Origin(**{name: fields[name] for name in Origin.model_fields})


def _cells(mode: Mode) -> tuple[str, ...]:
    """Return the row of the table for one mode."""
    heights = ("", "")
    if mode.height is not None and mode.height_error is not None:
        # A spin state's gaps are so small that a height can have many digits.
        style = ".3f" if max(abs(mode.height), mode.height_error) < 1000 else ".2e"
        heights = (f"{mode.height:z{style}}", f"{mode.height_error:#.3g}")
    reason = f"shots: {mode.shots_needed:.1e}" if mode.shots_needed else mode.reason or ""
    sizes = (f"{mode.alpha:.3e}", f"{mode.floor:.3e}", f"{mode.gap:.2e}")
    return (str(mode.n), *sizes, *heights, mode.verdict, reason)
