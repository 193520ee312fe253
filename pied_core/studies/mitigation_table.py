"""The table that sets mitigations side by side, each scored against the exact modes."""

from typing import Any

import numpy as np
from pydantic import Field

from pied_core.analysis.theory import exact_modes
from pied_core.model.mitigation_methods import Mitigation
from pied_core.model.output import Summary
from pied_core.model.ran_on import RanOn, tagged
from pied_core.model.record import Record
from pied_core.model.result import Result
from pied_core.model.settings import EstimatorName
from pied_core.model.setup import registers_name
from pied_core.studies.study_table import Chart, StudyTable, cell
from pied_core.text import listed

_SAW_THE_ANSWER = " (saw the answer)"


class MitigationScore(Record):
    """How well one mitigation did on one run.

    Attributes:
        run: The run's path, or "run 2" for the second value of a list.
        method: The mitigation's name, which is the same for every run.
        name: That name, with "(saw the answer)" added if its factor was fitted at this dimension.
        dimensions: The numbers of levels of registers A and B.
        mitigation: The method, with its factor or its noise scales.
        estimator: What its verdicts were read from.
        mean_error: The mean of |mitigated mode − exact mode| of the purity, over n = 2…N.
        decided: How many numbers were decided.
        primes: The numbers that were decided to be prime.
        wrong: The numbers whose verdict is wrong.
        total_shots: All the shots that the method used, with `calibration_shots`.
        calibration_shots: The shots of the other runs from which CFE took its factor. It is None
            if the calibration does not state them.
        ran_on: `processor`, `simulation` or `unknown`, as in a result.
        device: The device that the run was measured on, if it is known.
        limit: N, the largest number that the run tried to decide.
    """

    run: str = ""
    method: str = ""
    name: str
    dimensions: tuple[int, int] | None = None
    mitigation: Mitigation
    estimator: EstimatorName = "purity"
    mean_error: float
    decided: int
    primes: list[int]
    wrong: list[int]
    total_shots: int | None
    calibration_shots: int | None = 0
    ran_on: RanOn = "unknown"
    device: str | None = None
    limit: int | None = None


class MitigationTable(StudyTable):
    """Every mitigation that the data of one or more runs allow, scored against the known answer.

    Attributes:
        dimension: The number of levels of register A in the first run.
        dimensions: The numbers of levels of registers A and B in the first run.
        methods: One row for each run and each mitigation.
        warnings: Caveats about the data or the comparison.
    """

    dimension: int
    dimensions: tuple[int, int] = Field(default_factory=lambda known: (known["dimension"],) * 2)
    methods: tuple[MitigationScore, ...]
    warnings: tuple[str, ...]

    def _rows(self) -> tuple[MitigationScore, ...]:
        return self.methods

    def _chart(self) -> Chart:
        labels = [tagged(f"{row.run}: {_label(row)}", row.ran_on) for row in self.methods]
        columns = {"mean_error": "mean error", "decided": "numbers decided", "total_shots": "shots"}
        return Chart("Each mitigation against the exact modes", labels, columns)

    def _summary(self) -> Summary:
        header = ("run", "d", "mitigation", "factor", "mean error", "decided", "wrong", "shots")
        rows = [
            (
                tagged(row.run, row.ran_on),
                registers_name(row.dimensions or self.dimensions),
                _label(row),
                cell(row.mitigation.factor, ".4f"),
                f"{row.mean_error:.2e}",
                f"{row.decided} of {row.limit - 1}" if row.limit else str(row.decided),
                listed(row.wrong),
                cell(row.total_shots),
            )
            for row in self.methods
        ]
        key = (
            "The mean error is the mean distance of the purity's modes from the exact ones. The "
            "shots of CFE include those of its calibration. For runs of the uniform echo, "
            "--estimator weighted gives self-calibration an estimator that needs fewer shots."
        )
        return Summary([], header, rows, self.warnings, key)


def score(method: str, result: Result, **others: Any) -> MitigationScore:
    """Score a result against the exact modes. `others` are further fields of its row."""
    measurement = result.measurement
    theory = exact_modes(measurement.setup.amplitudes, measurement.setup.other_amplitudes)
    decided = [mode for mode in result.modes if mode.verdict != "undecided"]
    shots = measurement.shots_spent(len(result.mitigation.scales or [1]))
    return MitigationScore(
        method=method,
        name=method + _SAW_THE_ANSWER * result.mitigation.fitted_to_answer,
        dimensions=result.dimensions,
        mitigation=result.mitigation,
        estimator=result.estimator,
        ran_on=result.ran_on,
        device=result.device,
        limit=measurement.limit,
        mean_error=float(np.mean([abs(mode.alpha - theory[mode.n]) for mode in result.modes])),
        decided=len(decided),
        primes=result.primes,
        wrong=[
            mode.n
            for mode in decided
            if (mode.verdict == "prime") != (theory[mode.n] < mode.floor + mode.gap / 2)
        ],
        total_shots=shots and shots + (others.get("calibration_shots") or 0),
        **others,
    )


def _label(row: MitigationScore) -> str:
    return row.name + ", weighted estimator" * (row.estimator == "weighted")
