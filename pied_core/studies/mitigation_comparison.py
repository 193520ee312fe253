"""Applying every possible mitigation to some runs, with the same number of shots for each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from pied_core.choices import choose_settings
from pied_core.errors import InputError
from pied_core.evaluation.evaluate import evaluate
from pied_core.evaluation.sources import Source
from pied_core.mitigation.zne import Extrapolation, fewest_scales
from pied_core.model.calibration import PAPER_CALIBRATION, Calibration, calibrated_factor, mismatch
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings
from pied_core.options import MitigationsOptions
from pied_core.studies.calibration_fit import fit_calibration
from pied_core.studies.mitigation_table import MitigationScore, MitigationTable, score
from pied_core.studies.named_runs import NamedRun, as_runs, open_runs
from pied_core.text import listed

# NumPy draws without replacement only from fewer shots than this.
_MOST_SHOTS_TO_DRAW_FROM = 10**9


def side_by_side(source: Source, options: MitigationsOptions) -> MitigationTable:
    """Analyse each run with each mitigation that it allows, and score them in one table."""
    sources = as_runs(source)
    rows: list[MitigationScore] = []
    runs_by_warning = defaultdict(list)
    # These options would select the purity for every row, even for a weighted run's own.
    unselected = options.given() | dict.fromkeys(("mitigation", "calibration", "extrapolation"))
    for run in open_runs(sources, MitigationsOptions.of(unselected)):
        chosen = {"calibration": choose_settings(run.settings, options).calibration}
        run = run._replace(settings=run.settings.model_copy(update=chosen))
        remarks = list(run.measurement.notices)
        rows += _rows_of(run, remarks, is_alone=len(sources) == 1)
        for text in dict.fromkeys(remarks):
            runs_by_warning[text].append(run.name)
    warnings = (
        text if len(names) == len(sources) else f"{listed(names, most=5)}: {text}"
        for text, names in runs_by_warning.items()
    )
    dimensions = rows[0].dimensions
    assert dimensions, "every new row has its registers"
    return MitigationTable(
        dimension=dimensions[0],
        dimensions=dimensions,
        methods=tuple(rows),
        warnings=tuple(warnings),
    )


def _rows_of(run: NamedRun, warnings: list[str], *, is_alone: bool) -> Iterator[MitigationScore]:
    """Yield the row of each mitigation that one run allows, and add its caveats to `warnings`."""
    name, measurement, settings = run

    def row(
        method: str, data: Measurement, shots: int | None = 0, **changes: object
    ) -> MitigationScore:
        changed = settings.model_copy(update={"estimator": "purity"} | changes)
        return score(method, evaluate(data, changed), run=name, calibration_shots=shots)

    yield row("none", measurement, mitigation="none")
    yield row("self", measurement, mitigation="self", estimator=settings.estimator)
    if (scales := len(measurement.curves)) > 1:
        shared = _with_shots_of_one_scale(measurement, warnings)
        for fit in get_args(Extrapolation):
            if scales >= fewest_scales(fit):
                yield row(f"zne, {fit}", shared, mitigation="zne", extrapolation=fit)
    for method, calibration in _calibrations(measurement, settings):
        try:
            warnings += calibrated_factor(calibration, measurement.setup, measurement.origin)[2]
        except InputError as error:
            if is_alone:
                raise
            # In a study of several devices, a calibration is for only one of them.
            warnings.append(f"CFE is left out. {error}")
            continue
        shots = _calibration_shots(calibration, measurement)
        if shots is None and measurement.shots:
            warnings.append(
                f'The calibration of "{method}" states no shots, so they are not counted.'
            )
        yield row(method, measurement, shots, mitigation="cfe", calibration=calibration)
    try:
        own = fit_calibration([measurement], settings.quadrature)
    except InputError as error:
        warnings.append(str(error))
    else:
        yield row("cfe, fitted here", measurement, mitigation="cfe", calibration=own)


def _calibrations(
    measurement: Measurement, settings: AnalysisSettings
) -> Iterator[tuple[str, Calibration]]:
    """Yield the user's calibration, and the paper's law where it was asked for or may apply."""
    if settings.calibration and settings.calibration != PAPER_CALIBRATION:
        yield "cfe, calibration", settings.calibration
    is_like_paper = not mismatch(PAPER_CALIBRATION, measurement.setup, measurement.origin)
    if settings.calibration == PAPER_CALIBRATION or is_like_paper:
        yield "cfe, paper's law", PAPER_CALIBRATION


def _calibration_shots(calibration: Calibration, measurement: Measurement) -> int | None:
    """Return the shots behind the factor at this dimension, or else those behind the law."""
    own = [each for each in calibration.factors if each.dimension == measurement.setup.size]
    shots = [each.total_shots for each in own or calibration.factors]
    return None if None in shots else sum(filter(None, shots))


def _with_shots_of_one_scale(measurement: Measurement, warnings: list[str]) -> Measurement:
    """Return a random 1/k of the shots at each of the k noise scales.

    The other mitigations use scale 1 alone, so ZNE then has as many shots in all as they have.
    """
    counts, scales = measurement.merged_counts(), len(measurement.curves)
    if measurement.exact:
        return measurement
    shots = measurement.shots or 0
    if not counts or measurement.given_purity or not scales <= shots < _MOST_SHOTS_TO_DRAW_FROM:
        warnings.append(
            f"ZNE uses the data of all {scales} noise scales, and the other mitigations those of "
            "one. PIED cannot give ZNE a share of these shots, so the table favours it."
        )
        return measurement
    warnings.append(
        f"ZNE is given a random 1/{scales} of the shots at each of its {scales} noise scales, so "
        "that every mitigation has the same number in all. `pied analyze` uses all of them."
    )
    scored, others = np.moveaxis(counts.sweep.astype(np.int64), -1, 0)
    drawn = np.maximum((scored + others) // scales, 1)
    kept = np.random.default_rng(measurement.seed or 0).hypergeometric(scored, others, drawn)
    # The extra measurements at t = 0 serve self-calibration alone.
    shared = replace(counts, sweep=np.stack([kept, drawn - kept], axis=-1), start=counts.start[:0])
    sampling = measurement.sampling.model_copy(update={"shots": shots // scales})
    return replace(measurement, counts=shared, sampling=sampling)
