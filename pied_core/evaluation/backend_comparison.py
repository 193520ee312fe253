"""Comparing backends: whether they agree on one experiment, or how far each gets on a budget."""

import re
import time
from collections.abc import Sequence, Sized
from itertools import combinations
from pathlib import Path

from pied_core.choices import open_chosen
from pied_core.errors import InputError
from pied_core.evaluation.agreement import disagreement, largest_difference
from pied_core.evaluation.evaluate import evaluate, undecided_reasons
from pied_core.execution.runs import measure_new_run, new_run, unused_folder
from pied_core.files import user_path
from pied_core.model.comparison import BackendScore, Comparison
from pied_core.model.result import Result
from pied_core.options import CompareOptions, PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.design import design
from pied_core.plugins import derive_seed
from pied_core.text import listed

# The probability that shot noise alone makes a comparison report a disagreement.
_FALSE_ALARM = 1e-4
_COPIED_FROM_RESULT = {
    "reach",
    "dimensions",
    "copies",
    "total_shots",
    "qpu_seconds",
    "qpu_seconds_if_real",
}


def compare_backends(
    limit: int | None, chosen: Sequence[object], options: CompareOptions
) -> Comparison:
    """Run each of the `chosen` backends for the numbers up to `limit`, and compare the results."""
    if isinstance(chosen, str) or not isinstance(chosen, Sized) or len(chosen) < 2:
        raise InputError("A comparison needs two backends or more: --backend A --backend B:DEVICE.")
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
            BackendScore(
                name=name,
                seconds=spent,
                max_difference=None if options.budget else largest_difference(measurement, first),
                limit=measurement.limit,
                folder=str(run.folder.path) if run.folder else None,
                **results[-1].model_dump(include=_COPIED_FROM_RESULT),
            )
        )
        notices = [text for text in run.manifest.notices if text not in warnings]
        warnings += [f"{name}: {text}" for text in notices]

    pairs = list(combinations(zip(names, results, strict=True), 2))
    disagreements = [
        f"{name} and {other_name} disagree: {reason}."
        for (name, one), (other_name, other) in pairs
        if (
            reason := _opposite_verdicts(one, other)
            if options.budget
            else disagreement(one.measurement, other.measurement, _FALSE_ALARM / len(pairs))
        )
    ]
    if options.budget:
        scores.sort(
            key=lambda s: (-s.reach, s.qpu_seconds or s.qpu_seconds_if_real or 0, s.total_shots)
        )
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


def _opposite_verdicts(one: Result, other: Result) -> str | None:
    """Name the numbers that one result calls prime and the other composite, if there are any."""
    modes = zip(one.modes, other.modes, strict=False)
    opposed = [a.n for a, b in modes if {a.verdict, b.verdict} == {"prime", "composite"}]
    return f"they give opposite verdicts on {listed(opposed)}" if opposed else None
