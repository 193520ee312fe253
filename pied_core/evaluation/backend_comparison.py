"""Several backends: whether they agree on one experiment, or how far one budget takes each."""

import re
import time
from collections.abc import Sequence, Sized
from itertools import combinations
from pathlib import Path

from pied_core.errors import InputError
from pied_core.evaluation.agreement import disagreement, largest_difference
from pied_core.evaluation.evaluate import decides_all, evaluate
from pied_core.execution.consent import Consent
from pied_core.execution.runs import agree, unused_folder
from pied_core.files import user_path
from pied_core.model.comparison import BackendScore, Comparison
from pied_core.model.result import Result
from pied_core.options import CompareOptions, ExecutionOptions, PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.drafting import draft, open_chosen
from pied_core.plugins import derive_seed
from pied_core.text import listed

# How often sampled backends that agree are said not to.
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
    if isinstance(chosen, str) or not isinstance(chosen, Sized) or len(chosen) < 2:
        raise InputError("A comparison needs two backends or more: --backend A --backend B:DEVICE.")
    limit, each, warnings = _options_of_each(limit, chosen, options)
    backends = [open_chosen(own) for own in each]
    names = [c if isinstance(c, str) else b.label for c, b in zip(chosen, backends, strict=True)]
    folders = [unused_folder(_path(options, place, name)) for place, name in enumerate(names)]

    # All are compiled and agreed to first, so that a refusal comes before any work.
    compiled, seconds = [], []
    for own, backend in zip(each, backends, strict=True):
        began = time.perf_counter()
        compiled.append(prepare(limit, own, backend))
        seconds.append(time.perf_counter() - began)
    runs = [agree(*pair, Consent(options.confirm)) for pair in zip(compiled, folders, strict=True)]
    results, scores = [], []
    for name, run, compiling in zip(names, runs, seconds, strict=True):
        began = time.perf_counter()
        measurement = run.measure(ExecutionOptions(), decides_all).measurement()
        spent = compiling + time.perf_counter() - began
        results.append(evaluate(measurement, run.prepared.manifest.analysis))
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
        notices = [text for text in run.prepared.manifest.notices if text not in warnings]
        warnings += [f"{name}: {text}" for text in notices]

    pairs = list(combinations(zip(names, results, strict=True), 2))
    disagreements = [
        f"{name} and {other_name} disagree: {reason}."
        for (name, one), (other_name, other) in pairs
        if (
            reason := _clash(one, other)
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
    """Without a budget, all get the experiment that one copy on a noiseless simulator would."""
    shared, seed, notices = options.given(), options.seed, list[str]()
    if not options.budget:
        plain = dict.fromkeys(
            ("noise", "backend_options", "copies", "twirl", "calibration", "mitigation")
        )
        drafted = draft(limit, PlanOptions.of(shared | plain))
        experiment, notices = drafted.experiment, list(drafted.notices)
        limit, seed = experiment.limit, experiment.seed
        shared |= {"shots": experiment.shots, "dimension": experiment.setup.dimensions}
    # With one seed, backends would draw the same counts and the test would see nothing.
    seeds = [None if seed is None else derive_seed(seed, place) for place in range(len(chosen))]
    each = [shared | {"backend": c, "seed": own} for c, own in zip(chosen, seeds, strict=True)]
    return limit, [PlanOptions.of(own) for own in each], notices


def _path(options: CompareOptions, place: int, name: str) -> Path | None:
    folder = f"{place + 1}-{re.sub(r'[^A-Za-z0-9_]+', '-', name)[-80:]}"
    return None if options.out is None else user_path(options.out) / folder


def _clash(one: Result, other: Result) -> str | None:
    modes = zip(one.modes, other.modes, strict=False)
    opposed = [a.n for a, b in modes if {a.verdict, b.verdict} == {"prime", "composite"}]
    return f"they give opposite verdicts on {listed(opposed)}" if opposed else None
