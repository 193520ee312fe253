"""Design the experiment that the options ask for, on the backend that they choose."""

import copy
import math
from dataclasses import dataclass

from pied_core.analysis.aliasing import fewest_usable_points
from pied_core.analysis.bounds import highest_number
from pied_core.choices import choose_settings, open_chosen
from pied_core.errors import InputError
from pied_core.limits import Limit, checked
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.target import NOT_TWIRLED, Target
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import has_chip, most_copies, most_twirls, require_arrangeable
from pied_core.planning.candidates import Candidates
from pied_core.planning.jobs import JobTerms, Workload
from pied_core.planning.search import cheapest, largest_limit
from pied_core.planning.shots import NOISY_MARGIN, aliased_numbers, purity_shots, with_estimator
from pied_core.planning.sweeps import (
    list_setups,
    register_sizes,
    registers_are_fixed,
    sweep_of,
    with_calibration_points,
    with_shots,
)
from pied_core.plugins import Backend
from pied_core.text import listed

_DEFAULT_LIMIT = 30
_PAPER_SHOTS = 8192


@dataclass(frozen=True)
class Design:
    """Everything that the planner decided about a run, before it is compiled.

    Attributes:
        experiment: What is measured.
        settings: How the measurement will be analysed.
        backend: Where it is measured.
        terms: The limits and prices of the backend's jobs, and its queue.
        notices: What the user should know about these choices.
        predicted_work: With the preset `lean`, the predicted cost by which the run was chosen.
    """

    experiment: Experiment
    settings: AnalysisSettings
    backend: Backend
    terms: JobTerms
    notices: tuple[str, ...]
    predicted_work: Workload | None


def design(limit: int | None, options: PlanOptions, backend: Backend | None = None) -> Design:
    """Choose everything about a run that the user left open.

    A run with the preset `lean` or a budget gets the cheapest experiment. Any other run gets the
    default experiment, which stays the same in every release.

    Args:
        limit: N, the largest number to decide, if the user gave it.
        options: The user's options.
        backend: The backend that the options choose, if it is already open.
    """
    limit = None if limit is None else checked(Limit, limit)
    settings = _settings(options)
    _refuse_contradictions(options)
    if not (limit or options.budget or registers_are_fixed(options)):
        limit = min(_DEFAULT_LIMIT, highest_number(*register_sizes(None, options)[-1]))
    setups, notices = list_setups(limit, options)
    if not (limit or options.budget):
        limit = highest_number(*setups[0].dimensions)
    # Bad input is refused here, before the wait for an SDK or a service.
    smallest = sweep_of(setups[0], limit or 2, options, settings)

    backend = _with_lean_options(backend or open_chosen(options), options)
    _require_abilities(backend, smallest, options, settings)
    terms = JobTerms.of(backend, options.price)
    if options.is_lean or options.budget:
        candidates = Candidates(options, settings, backend, terms)
        # A backend with no chip may still state the time of a circuit once that is compiled.
        if options.budget and (has_chip(backend) or not limit):
            candidates.require_unit(options.budget, setups[0])
        best = cheapest(candidates, limit or largest_limit(candidates, setups))
        experiment, out_of_reach, work = best.experiment, best.out_of_reach, best.work
    else:
        experiment, out_of_reach = _default_experiment(smallest, options, settings, backend, terms)
        work = None
    coarse_grid = _grid_notices(experiment, backend)
    if options.exact:
        experiment = experiment.changed(shots=None, calibration_points=0)
    elif shots := options.shots or (_PAPER_SHOTS if options.preset == "paper" else None):
        experiment = with_shots(experiment, shots, experiment.copies, experiment.twirl)
    elif out_of_reach and not coarse_grid:
        notices.append(
            f"With this state, {out_of_reach} of the numbers have a gap too small to resolve with "
            "any realistic number of shots. The shots are planned for the other numbers."
        )
    notices += coarse_grid + _twirl_notices(experiment, options, backend, terms)
    settings = with_estimator(settings, experiment, options, backend)
    validated = experiment.changed()
    return Design(validated, settings, backend, terms, tuple(notices), work)


def _default_experiment(
    sweep: Experiment,
    options: PlanOptions,
    settings: AnalysisSettings,
    backend: Backend,
    terms: JobTerms,
) -> tuple[Experiment, int]:
    """Return the experiment used without `lean` or a budget, and how many n it cannot decide.

    Its shots do not depend on the estimator or on the chip's calibration, so that a seed gives the
    same samples in every release.
    """
    signals: tuple[float, ...] = (1.0,)
    if options.copies == "auto" and has_chip(backend):
        signals = backend.forecast(sweep.setup.circuit(), options.qubits).dampings
    copies, margin = most_copies(signals, options), 1 if backend.noiseless else NOISY_MARGIN
    total, out_of_reach = purity_shots(sweep.setup, sweep.limit, sweep.points, settings.confidence)
    shots = math.ceil(total / sweep.batches) * (margin / copies)
    if backend.is_paid_work:
        sweep = with_calibration_points(sweep, settings)
    return with_shots(sweep, shots, copies, most_twirls(backend, options, terms)), out_of_reach


def _settings(options: PlanOptions) -> AnalysisSettings:
    base = AnalysisSettings(quadrature="simpson" if options.preset == "paper" else "trapezoid")
    return choose_settings(base, options, scaled=bool({"scales", "fold"} & options.given().keys()))


def _with_lean_options(backend: Backend, options: PlanOptions) -> Backend:
    """For the preset `lean`, apply the backend's recommended options that the user did not set."""
    if not (options.is_lean and has_chip(backend)):
        return backend
    # Change a copy, since the backend may be the user's own object.
    lean = copy.copy(backend)
    changes = {k: v for k, v in backend.lean_options().items() if k not in options.backend_options}
    lean.options = backend.options.model_copy(update=changes)
    return lean if changes else backend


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
    backend: Backend, sweep: Experiment, options: PlanOptions, settings: AnalysisSettings
) -> None:
    settings.require_fit_for(sweep.setup, Target.of(backend).origin, list(sweep.scales))
    if options.exact:
        backend.require("exact")
    if len(sweep.scales) > 1:
        backend.require("folding")
    require_arrangeable(backend, options)


def _grid_notices(experiment: Experiment, backend: Backend) -> list[str]:
    """Warn of the numbers that may stay undecided because there are too few time points.

    If that is every n and the run is paid for, raise `InputError` instead.
    """
    setup, limit, points = experiment.setup, experiment.limit, experiment.points
    if not (numbers := aliased_numbers(setup, limit, points)):
        return []
    fewest = fewest_usable_points(setup.amplitudes, setup.other_amplitudes, limit)
    cause = f"At d = {setup.registers}, a grid of {points} points aliases high Fourier modes onto"
    fix = f"use at least {fewest} points, or leave out --points"
    if backend.is_paid_work and len(numbers) == limit - 1:
        raise InputError(f"{cause} that of every n, so the shots would be wasted; {fix}.")
    return [f"{cause} those of n = {listed(numbers, most=8)}, which may stay undecided; {fix}."]


def _twirl_notices(
    experiment: Experiment, options: PlanOptions, backend: Backend, terms: JobTerms
) -> list[str]:
    if backend.is_paid_work and not experiment.twirl:
        return [NOT_TWIRLED]
    if experiment.twirl and options.twirl is None and terms.limits.max_circuits == 1:
        return [
            "A job holds only one circuit on this device, so each point gets a single Pauli "
            "randomisation. --twirl K averages coherent errors better, and takes K times the jobs."
        ]
    return []
