"""From the options to an experiment that suits its backend. Nothing is compiled yet."""

import copy
import math
from dataclasses import dataclass

from pied_core.devices import Arrangement
from pied_core.errors import InputError
from pied_core.limits import MOST_SHOTS, Limit, checked
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.target import NOT_TWIRLED, Target
from pied_core.options import BackendChoice, PlanOptions
from pied_core.planning.arrangement import choose_arrangement, has_chip, is_paid
from pied_core.planning.choices import is_named
from pied_core.planning.design import DEFAULT_LIMIT, design, settings_for
from pied_core.planning.lean import cheapest, farthest, outlook_on
from pied_core.planning.shots import shot_factor
from pied_core.plugins import Backend, open_backend

_POINTS_PER_CALIBRATION = 16
_MOST_CALIBRATION_POINTS = 32


@dataclass(frozen=True)
class Draft:
    experiment: Experiment
    settings: AnalysisSettings
    backend: Backend
    arrangement: Arrangement
    notices: tuple[str, ...]


def draft(limit: int | None, options: PlanOptions, backend: Backend | None = None) -> Draft:
    """`backend` is the one that the options choose, if it is already open."""
    limit = None if limit is None else checked(Limit, limit)
    settings = settings_for(options)
    if options.is_lean or options.budget:
        backend = backend or open_chosen(options)
        limit, options = _searched(limit, options, settings, backend)
    # Bad input is refused here, before any wait for an SDK or a service.
    experiment, notices = design(limit, options, settings)
    backend = backend or open_chosen(options)
    if options.is_lean:
        backend = _with_lean_options(backend, options)
    settings.require_fit_for(experiment.setup, Target.of(backend).origin, list(experiment.scales))
    if experiment.shots is None:
        backend.require("exact")
    if len(experiment.scales) > 1:
        backend.require("folding")

    arrangement = choose_arrangement(backend, experiment.setup.circuit(), options)
    experiment = experiment.changed(copies=arrangement.copies, twirl=arrangement.twirl)
    if experiment.shots:
        experiment = experiment.changed(shots=_shots_on(backend, experiment, options))
        if is_paid(backend) or (has_chip(backend) and (options.is_lean or options.budget)):
            experiment = with_calibration_points(experiment, settings)
    if is_paid(backend) and not experiment.twirl:
        notices.append(NOT_TWIRLED)
    return Draft(experiment, settings, backend, arrangement, tuple(notices))


def open_chosen(options: BackendChoice) -> Backend:
    chosen, device = options.backend, options.device
    if isinstance(chosen, str):
        chosen, _, named = chosen.partition(":")
        if named and device not in (None, named):
            raise InputError(f"--backend names the device {named} and --device {device}; give one.")
        device = named or device
    return open_backend(chosen, device, options.noise, options.backend_options)


def with_calibration_points(experiment: Experiment, settings: AnalysisSettings) -> Experiment:
    """A processor drifts, so one reading of γ(0) would not stand for the whole run."""
    if settings.method(noiseless=False) != "self":
        return experiment
    count = min(math.ceil(experiment.points / _POINTS_PER_CALIBRATION), _MOST_CALIBRATION_POINTS)
    return experiment.changed(calibration_points=count)


def _searched(
    limit: int | None, options: PlanOptions, settings: AnalysisSettings, backend: Backend
) -> tuple[int | None, PlanOptions]:
    """N and the registers, where the user has left them to the planner."""
    if limit is None and options.budget:
        limit = farthest(options.budget, backend, options, settings)
    if options.is_lean and not options.dimension and is_named(options.state):
        limit = limit or DEFAULT_LIMIT
        dimensions = cheapest(limit, backend, options, settings).setup.dimensions
        options = options.model_copy(update={"dimension": dimensions})
    return limit, options


def _with_lean_options(backend: Backend, options: PlanOptions) -> Backend:
    if not has_chip(backend):
        return backend
    # A copy, since the backend may be the user's own object.
    lean = copy.copy(backend)
    changes = {k: v for k, v in backend.lean_options().items() if k not in options.backend_options}
    lean.options = backend.options.model_copy(update=changes)
    return lean if changes else backend


def _shots_on(backend: Backend, experiment: Experiment, options: PlanOptions) -> int:
    """The shots that were planned for one noiseless copy, fitted to this backend."""
    shots = float(experiment.shots or 1)
    if not (options.shots or options.preset == "paper"):
        if options.is_lean:
            shots *= outlook_on(backend, experiment.setup, options).shot_factor
        else:
            shots *= shot_factor(backend, None) / experiment.copies
    # Every randomisation gets the same number of shots.
    step = max(experiment.twirl, 1)
    return step * min(math.ceil(shots / step), MOST_SHOTS // step)
