"""Design the experiment that the options ask for, on the backend that they choose."""

import copy
import math
import secrets
from dataclasses import dataclass

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import fewest_points
from pied_core.choices import choose_settings, open_chosen
from pied_core.devices import Arrangement
from pied_core.errors import InputError
from pied_core.limits import MOST_SHOTS, Limit, checked
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.model.target import NOT_TWIRLED, Target
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import choose_arrangement, has_chip
from pied_core.planning.candidates import cheapest, largest_limit, list_setups, registers_are_fixed
from pied_core.planning.jobs import JobTerms
from pied_core.planning.shots import planned_shots, shot_factor
from pied_core.plugins import Backend
from pied_core.plugins.splitting import round_up_to_twirls

_DEFAULT_LIMIT = 30
_PAPER_SHOTS = 8192
_POINTS_PER_CALIBRATION = 16
_MOST_CALIBRATION_POINTS = 32


@dataclass(frozen=True)
class Design:
    """Everything that the planner decided about a run, before it is compiled.

    Attributes:
        experiment: What is measured.
        settings: How the measurement will be analysed.
        backend: Where it is measured.
        terms: The limits of the backend's jobs, and its queue.
        arrangement: The copies, twirls and qubits that the circuit is compiled for.
        notices: What the user should know about these choices.
    """

    experiment: Experiment
    settings: AnalysisSettings
    backend: Backend
    terms: JobTerms
    arrangement: Arrangement
    notices: tuple[str, ...]


def design(limit: int | None, options: PlanOptions, backend: Backend | None = None) -> Design:
    """Choose everything about a run that the user left open.

    Args:
        limit: N, the largest number to decide, if the user gave it.
        options: The user's options.
        backend: The backend that the options choose, if it is already open. Otherwise it is opened
            as late as possible, so that bad input is refused before an SDK is imported.
    """
    limit = None if limit is None else checked(Limit, limit)
    settings = _settings(options)
    _refuse_contradictions(options)
    if limit is None and options.budget:
        backend = backend or open_chosen(options)
        limit = largest_limit(options.budget, options, backend)
    elif limit is None and not registers_are_fixed(options):
        limit = _DEFAULT_LIMIT
    setups, notices = list_setups(limit, options)
    setup, lean_factor = setups[0], None
    limit = limit or highest_number(*setup.dimensions)
    if options.is_lean:
        backend = _with_lean_options(backend or open_chosen(options), options)
        best = cheapest(setups, limit, options, backend)
        setup, lean_factor = best.setup, best.shot_factor
    experiment, shot_notices = _noiseless_experiment(setup, limit, options, settings)

    backend = backend or open_chosen(options)
    _require_abilities(backend, experiment, settings)
    terms = JobTerms.of(backend, options.price)
    arrangement = choose_arrangement(backend, setup.circuit(), options, terms)
    experiment = experiment.changed(copies=arrangement.copies, twirl=arrangement.twirl)
    if experiment.shots:
        factor = lean_factor or shot_factor(backend, None) / experiment.copies
        shots = experiment.shots * (1 if _given_shots(options) else factor)
        most = MOST_SHOTS - MOST_SHOTS % max(experiment.twirl, 1)
        experiment = experiment.changed(
            shots=round_up_to_twirls(min(shots, most), experiment.twirl)
        )
        if backend.is_paid_work or (has_chip(backend) and (options.is_lean or options.budget)):
            experiment = with_calibration_points(experiment, settings)
    if backend.is_paid_work and not experiment.twirl:
        shot_notices.append(NOT_TWIRLED)
    return Design(experiment, settings, backend, terms, arrangement, (*notices, *shot_notices))


def with_calibration_points(experiment: Experiment, settings: AnalysisSettings) -> Experiment:
    """Add the extra measurements at t = 0 that self-calibration needs on a processor.

    A processor drifts, so a single reading of γ(0) would not represent the whole run.
    """
    if settings.method(noiseless=False) != "self":
        return experiment
    count = min(math.ceil(experiment.points / _POINTS_PER_CALIBRATION), _MOST_CALIBRATION_POINTS)
    return experiment.changed(calibration_points=count)


def _settings(options: PlanOptions) -> AnalysisSettings:
    base = AnalysisSettings(quadrature="simpson" if options.preset == "paper" else "trapezoid")
    return choose_settings(base, options, scaled=bool({"scales", "fold"} & options.given().keys()))


def _refuse_contradictions(options: PlanOptions) -> None:
    if options.exact and options.shots:
        raise InputError("Exact probabilities take no shots; leave out --shots or --exact.")
    if options.budget and (options.exact or options.batches > 1):
        flag = "--exact" if options.exact else "--batches"
        raise InputError(
            f"With a budget, PIED chooses how many rounds of shots to run; leave out {flag} or "
            "--budget."
        )


def _require_abilities(
    backend: Backend, experiment: Experiment, settings: AnalysisSettings
) -> None:
    settings.require_fit_for(experiment.setup, Target.of(backend).origin, list(experiment.scales))
    if experiment.shots is None:
        backend.require("exact")
    if len(experiment.scales) > 1:
        backend.require("folding")


def _with_lean_options(backend: Backend, options: PlanOptions) -> Backend:
    """Return the backend with the options that it recommends for lean runs, unless overridden."""
    if not has_chip(backend):
        return backend
    # Change a copy, since the backend may be the user's own object.
    lean = copy.copy(backend)
    changes = {k: v for k, v in backend.lean_options().items() if k not in options.backend_options}
    lean.options = backend.options.model_copy(update=changes)
    return lean if changes else backend


def _noiseless_experiment(
    setup: PhysicalSetup, limit: int, options: PlanOptions, settings: AnalysisSettings
) -> tuple[Experiment, list[str]]:
    """Return the experiment for one copy on a noiseless device, and notices for the user."""
    points = options.points or _default_points(setup, limit, options, settings)
    shots, notices = _given_shots(options), []
    if not (shots or options.exact):
        total, out_of_reach = planned_shots(setup, limit, points, settings.confidence)
        shots = math.ceil(total / options.batches)
        if out_of_reach:
            notices.append(
                f"With this state, {out_of_reach} of the numbers have a gap too small to resolve "
                "with any realistic number of shots. The shots are planned for the other numbers."
            )
    fields = {
        "setup": setup,
        "limit": limit,
        "points": points,
        "shots": None if options.exact else shots,
        "batches": options.batches,
        "seed": secrets.randbelow(2**32) if options.seed is None else options.seed,
        "scales": _scales(options, settings),
        "fold": options.fold,
    }
    return checked(Experiment, fields), notices


def _given_shots(options: PlanOptions) -> int | None:
    return options.shots or (_PAPER_SHOTS if options.preset == "paper" else None)


def _default_points(
    setup: PhysicalSetup, limit: int, options: PlanOptions, settings: AnalysisSettings
) -> int:
    if options.preset == "paper":
        return 30 * math.prod(setup.dimensions) // 16
    points = fewest_points(*setup.dimensions, limit if setup.other_amplitudes else None)
    # Simpson's rule mixes in the grid of every other point, which must be free of aliasing too.
    return 2 * points - 1 if settings.quadrature == "simpson" else points


def _scales(options: PlanOptions, settings: AnalysisSettings) -> list[float]:
    if options.scales is None:
        if settings.mitigation != "zne":
            return [1]
        return [1, 3, 5] if settings.extrapolation in ("poly", "richardson") else [1, 3]
    scales = sorted(options.scales)
    if scales[:1] != [1] or len(set(scales)) < len(scales):
        raise InputError(f"The noise scales are {scales}; give each once, and include 1.")
    return scales
