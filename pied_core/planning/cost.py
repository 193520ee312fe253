"""Report what a compiled run would cost, and what the preset `lean` would cost instead."""

import math
from dataclasses import replace

from pied_core.analysis.aliasing import fewest_usable_points
from pied_core.devices import DeviceProgram
from pied_core.errors import InputError
from pied_core.model.plan import Plan, ScalePlan
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import has_chip
from pied_core.planning.candidates import bill_of
from pied_core.planning.compilation import CompiledRun
from pied_core.planning.design import design
from pied_core.planning.jobs import Workload, estimate_run
from pied_core.planning.shots import ShotForecast

_SAVING_WORTH_A_HINT = 2
_LEFT_TO_LEAN = ("dimension", "points", "shots", "batches", "copies", "preset")


def plan_of(prepared: CompiledRun, options: PlanOptions) -> Plan:
    """Return the `Plan` that describes a compiled run and its cost."""
    manifest, backend = prepared.manifest, prepared.backend
    experiment, cost, budget = prepared.on_processor(), manifest.costs[0], options.budget
    most_shots = experiment.shots
    if budget and experiment.planned_shots:
        rounds = prepared.round_planner()
        most_shots = rounds.total_shots()
        experiment = rounds.as_one_round(min(experiment.planned_shots, most_shots))
    total = estimate_run(experiment, manifest.costs, prepared.terms) if experiment.shots else None
    seconds = total.seconds if total else None
    scales = tuple(
        ScalePlan(
            requested=scale,
            achieved=compiled.achieved_scale,
            two_qubit_gates=compiled.cost.two_qubit_gates,
        )
        for scale, compiled in zip(experiment.scales, manifest.circuits, strict=True)
    )
    setup, forecast = experiment.setup, _forecast(prepared)
    # Exact probabilities count as the number of shots whose noise equals the backend's rounding.
    available = experiment.batches * experiment.points * (most_shots or backend.precision**-2)
    reach = forecast.reach(available, experiment.limit)
    fewest = fewest_usable_points(setup.amplitudes, setup.other_amplitudes, experiment.limit)
    warnings = [*manifest.notices, lean_hint(prepared, options)]
    if budget and reach < experiment.limit:
        warnings.append(
            f"The budget of {budget} is not expected to decide every n up to {experiment.limit}; "
            "raise it to reach further."
        )
    shared = {"points", "calibration_points", "shots", "batches", "limit", "copies"}
    return Plan(
        **experiment.model_dump(include=shared),
        twirl=experiment.twirl_in(0),
        **setup.model_dump(include={"dimension", "protocol", "state", "state_b"}),
        dimensions=setup.dimensions,
        backend=backend.name,
        device=backend.device,
        qubits=cost.qubits,
        total_shots=total.shots if total else None,
        two_qubit_gates=cost.two_qubit_gates,
        depth=cost.depth,
        jobs=total.jobs if total else 1,
        qpu_seconds=seconds if manifest.target.paid else None,
        qpu_seconds_if_real=None if manifest.target.paid else seconds,
        scales=scales if len(scales) > 1 else None,
        warnings=tuple(filter(None, warnings)),
        layout=manifest.layout,
        times=experiment.times[: experiment.points].tolist(),
        price=total.price if total else None,
        budget=str(budget) if budget else None,
        expected_reach=reach,
        fewest_points=fewest,
        shots_at_fewest_points=math.ceil(
            replace(forecast, points=fewest).for_purity(experiment.limit)
        ),
        native=prepared.programs[0].native,
    )


def lean_hint(prepared: CompiledRun, options: PlanOptions) -> str | None:
    """Return a sentence on what `--preset lean` would cost, if it at least halves the cost."""
    backend, manifest = prepared.backend, prepared.manifest
    if options.is_lean or options.budget or options.exact or not has_chip(backend):
        return None
    kept = {name: value for name, value in options.given().items() if name not in _LEFT_TO_LEAN}
    lean_options = PlanOptions.of(kept | {"preset": "lean"})
    try:
        lean = design(manifest.experiment.limit, lean_options, backend).predicted_work
    except InputError:
        return None
    asked = estimate_run(prepared.on_processor(), manifest.costs, prepared.terms)
    if not lean or _SAVING_WORTH_A_HINT * bill_of(lean) > bill_of(asked):
        return None
    return f"With --preset lean, the same numbers take {_in_words(lean)}, not {_in_words(asked)}."


def _in_words(cost: Workload) -> str:
    if cost.price_is_positive:
        return f"about {cost.price}"
    return f"{cost.shots} shots" if cost.seconds is None else f"about {cost.seconds:.0f} s"


def _forecast(prepared: CompiledRun) -> ShotForecast:
    """Return the predictor of how many shots the compiled circuit needs."""
    manifest, program = prepared.manifest, prepared.programs[0]
    signals = program.dampings if isinstance(program, DeviceProgram) else ()
    setup, points = manifest.experiment.setup, manifest.experiment.points
    return ShotForecast(setup, points, manifest.analysis, signals, prepared.backend.noiseless)
