"""Applying every possible mitigation to one data set, and scoring each against the exact modes."""

from collections.abc import Iterator
from typing import get_args

import numpy as np
from pydantic import Field

from pied_core.analysis.theory import exact_modes
from pied_core.errors import InputError
from pied_core.evaluation.calibration_fit import fit_calibration
from pied_core.evaluation.evaluate import evaluate
from pied_core.mitigation.zne import Extrapolation, fewest_scales
from pied_core.model.calibration import PAPER_CALIBRATION, mismatch
from pied_core.model.measurement import Measurement
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.result import Mitigation, Result
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import registers_name
from pied_core.text import listed


class MitigationScore(Record):
    """How well one mitigation did.

    Attributes:
        name: The label of the method in the table.
        mitigation: The method, with its factor or its noise scales.
        mean_error: The mean of |mitigated mode − exact mode| over n = 2…N.
        decided: How many numbers were decided.
        primes: The numbers that were decided to be prime.
        wrong: The numbers whose verdict is wrong.
        total_shots: The shots of this data set that the method used. The shots behind a CFE
            calibration are not counted.
    """

    name: str
    mitigation: Mitigation
    mean_error: float
    decided: int
    primes: list[int]
    wrong: list[int]
    total_shots: int | None


class MitigationTable(Output):
    """Every mitigation that one data set allows, scored against the known answer.

    Attributes:
        dimension: The number of levels of register A, whose purity was measured.
        dimensions: The numbers of levels of registers A and B.
        methods: For each, its `name`, `mitigation`, `mean_error`, the count it `decided`, its
            `primes`, the `wrong` verdicts and the `total_shots` it needed.
        warnings: Caveats about the data or the comparison.
    """

    dimension: int
    dimensions: tuple[int, int] = Field(default_factory=lambda known: (known["dimension"],) * 2)
    methods: tuple[MitigationScore, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Summary:
        registers = registers_name(self.dimensions)
        return Summary(
            lines=[f"d = {registers}. Each method is scored against the exact modes."],
            header=("mitigation", "factor", "mean error", "decided", "wrong", "shots"),
            rows=[
                (
                    score.name,
                    f"{score.mitigation.factor:.4f}" if score.mitigation.factor else "",
                    f"{score.mean_error:.2e}",
                    str(score.decided),
                    listed(score.wrong),
                    str(score.total_shots or "n/a"),
                )
                for score in self.methods
            ],
            warnings=self.warnings,
        )


def side_by_side(measurement: Measurement, settings: AnalysisSettings) -> MitigationTable:
    """Analyse the measurement with each mitigation that it allows, and score them in one table."""
    warnings = list(measurement.notices)
    candidates = dict(_candidates(measurement, settings))
    try:
        own = fit_calibration([measurement], settings.quadrature)
        candidates["cfe, fitted here"] = {"mitigation": "cfe", "calibration": own}
    except InputError as error:
        warnings.append(str(error))
    scores = [
        score(name, evaluate(measurement, settings.model_copy(update=changes)))
        for name, changes in candidates.items()
    ]
    return MitigationTable(
        dimension=measurement.setup.dimension,
        dimensions=measurement.setup.dimensions,
        methods=tuple(scores),
        warnings=tuple(warnings),
    )


def score(name: str, result: Result) -> MitigationScore:
    """Score a result against the exact modes. `name` labels its row in the table."""
    measurement = result.measurement
    theory = exact_modes(measurement.setup.amplitudes, measurement.setup.other_amplitudes)
    decided = [mode for mode in result.modes if mode.verdict != "undecided"]
    return MitigationScore(
        name=f"{name} (saw the answer)" if result.mitigation.fitted_to_answer else name,
        mitigation=result.mitigation,
        mean_error=float(np.mean([abs(mode.alpha - theory[mode.n]) for mode in result.modes])),
        decided=len(decided),
        primes=result.primes,
        wrong=[
            mode.n
            for mode in decided
            if (mode.verdict == "prime") != (theory[mode.n] < mode.floor + mode.gap / 2)
        ],
        total_shots=measurement.shots_spent(len(result.mitigation.scales or [1])),
    )


def _candidates(
    measurement: Measurement, settings: AnalysisSettings
) -> Iterator[tuple[str, dict[str, object]]]:
    """Yield the name of each applicable mitigation, and the settings that select it."""
    yield "none", {"mitigation": "none"}
    yield "self", {"mitigation": "self"}
    scales = len(measurement.curves)
    for method in get_args(Extrapolation):
        if scales >= fewest_scales(method):
            yield f"zne, {method}", {"mitigation": "zne", "extrapolation": method}
    if settings.calibration not in (None, PAPER_CALIBRATION):
        yield "cfe, calibration", {"mitigation": "cfe"}
    if settings.calibration == PAPER_CALIBRATION or not mismatch(
        PAPER_CALIBRATION, measurement.setup, measurement.origin
    ):
        yield "cfe, paper's law", {"mitigation": "cfe", "calibration": PAPER_CALIBRATION}
