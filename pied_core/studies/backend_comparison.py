"""Comparing backends: whether they agree on one experiment, or how far each gets on a budget."""

import re
import time
from collections.abc import Sequence, Sized
from itertools import combinations
from pathlib import Path

from pied_core.choices import open_chosen
from pied_core.errors import InputError
from pied_core.evaluation.evaluate import evaluate, undecided_reasons
from pied_core.execution.runs import measure_new_run, new_run, unused_folder
from pied_core.files import user_path
from pied_core.model.result import Result
from pied_core.options import CompareOptions, PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.design import design
from pied_core.plugins import derive_seed
from pied_core.studies.agreement import VerdictTally, disagreement, largest_difference
from pied_core.studies.comparison import Comparison, row_for

# The probability that shot noise alone makes a comparison report a disagreement.
_FALSE_ALARM = 1e-4


def compare_backends(
    limit: int | None, chosen: Sequence[object], options: CompareOptions
) -> Comparison:
    """Run each of the `chosen` backends for the numbers up to `limit`, and compare the results."""
    if isinstance(chosen, str) or not isinstance(chosen, Sized) or len(chosen) < 2:
        raise InputError(
            "A comparison needs two backends or more, as in --backend A --backend B:DEVICE; or "
            "give the paths of stored runs."
        )
    limit, each, warnings = _options_of_each(limit, chosen, options)
    backends = [open_chosen(own) for own in each]
    names = [c if isinstance(c, str) else b.label for c, b in zip(chosen, backends, strict=True)]
    folders = [unused_folder(_path(options, place, name)) for place, name in enumerate(names)]

    # Every run is compiled and confirmed first, so nothing is spent if a later one is refused.
    compiled, seconds = [], []
    for own, backend in zip(each, backends, strict=True):
        began = time.perf_counter()
        compiled.append(prepare(limit, own, backend))
        seconds.append(time.perf_counter() - began)
    loops = [new_run(*pair, options.confirm) for pair in zip(compiled, folders, strict=True)]
    results, scores = [], []
    for name, loop, compiling in zip(names, loops, seconds, strict=True):
        began = time.perf_counter()
        run = measure_new_run(loop, undecided_reasons)
        measurement = run.measurement()
        spent = compiling + time.perf_counter() - began
        results.append(evaluate(measurement, run.manifest.analysis))
        first = results[0].measurement
        scores.append(
            row_for(
                results[-1],
                name=name,
                seconds=spent,
                max_difference=None if options.budget else largest_difference(measurement, first),
                folder=str(run.folder.path) if run.folder else None,
            )
        )
        notices = [text for text in run.manifest.notices if text not in warnings]
        warnings += [f"{name}: {text}" for text in notices]

    if options.budget:
        scores.sort(
            key=lambda s: (-s.reach, s.qpu_seconds or s.qpu_seconds_if_real or 0, s.total_shots)
        )
        if limit is None and any(score.reach == score.limit for score in scores):
            warnings.append(
                "A device that decided every number it tried may reach further: give an N."
            )
    disagreements = _disagreements(list(zip(names, results, strict=True)), options)
    return Comparison(
        agree=not disagreements,
        backends=tuple(scores),
        disagreements=tuple(disagreements),
        warnings=tuple(warnings),
        budget=str(options.budget) if options.budget else None,
    )


def _options_of_each(
    limit: int | None, chosen: Sequence[object], options: CompareOptions
) -> tuple[int | None, list[PlanOptions], list[str]]:
    """Return the limit N, the options for each backend, and the planner's notices.

    Without a budget, all backends must run the same experiment. It is planned once, for one copy of
    the circuit on a noiseless simulator.
    """
    shared, seed, notices = options.given(), options.seed, list[str]()
    if not options.budget:
        plain = dict.fromkeys(
            ("noise", "backend_options", "copies", "twirl", "calibration", "mitigation")
        )
        common = design(limit, PlanOptions.of(shared | plain))
        experiment, notices = common.experiment, list(common.notices)
        limit, seed = experiment.limit, experiment.seed
        shared |= {"shots": experiment.shots, "dimension": experiment.setup.dimensions}
    # Each backend gets its own seed, since the statistical test assumes independent samples.
    seeds = [None if seed is None else derive_seed(seed, place) for place in range(len(chosen))]
    each = [shared | {"backend": c, "seed": own} for c, own in zip(chosen, seeds, strict=True)]
    return limit, [PlanOptions.of(own) for own in each], notices


def _path(options: CompareOptions, place: int, name: str) -> Path | None:
    """Return the folder for one backend's run, such as OUT/1-numpy, or None without `--out`."""
    folder = f"{place + 1}-{re.sub(r'[^A-Za-z0-9_]+', '-', name)[-80:]}"
    return None if options.out is None else user_path(options.out) / folder


def _disagreements(named: list[tuple[str, Result]], options: CompareOptions) -> list[str]:
    """Compare the purities, or only the verdicts if a budget gave each its own experiment."""
    if options.budget:
        tally = VerdictTally()
        for name, result in named:
            tally.add(name, result)
        return tally.disagreements
    pairs = list(combinations(named, 2))
    return [
        f"{name} and {other_name} disagree: {reason}."
        for (name, one), (other_name, other) in pairs
        if (reason := disagreement(one.measurement, other.measurement, _FALSE_ALARM / len(pairs)))
    ]
