"""Comparing stored runs side by side. Nothing is run."""

from pathlib import Path

from pied_core.errors import InputError
from pied_core.evaluation.evaluate import evaluate
from pied_core.evaluation.sources import Source
from pied_core.files import user_path
from pied_core.options import AnalysisOptions, AnalyzeOptions, CompareOptions, TableOptions
from pied_core.studies.agreement import VerdictTally
from pied_core.studies.comparison import Comparison, row_for
from pied_core.studies.named_runs import as_runs, open_runs


def compare_runs(runs: Source, options: CompareOptions) -> Comparison:
    """Analyse each run with its own settings, and return one row for each, in the order given."""
    usable = {*AnalysisOptions.model_fields, *TableOptions.model_fields, "confirm"}
    if unusable := sorted(options.given().keys() - usable):
        raise InputError(
            f"Stored runs are compared as they were measured; leave out --{unusable[0]}."
        )
    if isinstance(runs, list | tuple) and not runs:
        raise InputError("The list of runs is empty; give the paths of stored runs, or results.")
    sources = as_runs(runs)
    rows, warnings, tally = [], [], VerdictTally()
    opened = open_runs(sources, AnalyzeOptions.of(options.given()))
    for (name, measurement, settings), source in zip(opened, sources, strict=True):
        result = evaluate(measurement, settings)
        is_folder = isinstance(source, str | Path) and user_path(source).is_dir()
        rows.append(row_for(result, name=name, folder=name if is_folder else None))
        tally.add(name, result)
        warnings += [f"{name}: {text}" for text in result.warnings]
    return Comparison(
        agree=not tally.disagreements,
        backends=tuple(rows),
        disagreements=tuple(tally.disagreements),
        warnings=tuple(warnings),
    )
