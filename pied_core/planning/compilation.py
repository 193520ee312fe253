"""Fitting an experiment to a backend and compiling it, before anything is spent."""

import datetime
import math
import platform
import secrets
import sys
from dataclasses import dataclass
from importlib.metadata import version

from pied_core.circuits import Folding
from pied_core.errors import InputError
from pied_core.limits import MOST_BATCHES
from pied_core.model.experiment import Experiment
from pied_core.model.manifest import Compiled, Manifest
from pied_core.model.settings import Settings
from pied_core.model.target import Target
from pied_core.options import BackendChoice, PlanOptions
from pied_core.planning.design import NOISY_SHOT_MARGIN, design, shots_were_planned
from pied_core.planning.jobs import most_shots
from pied_core.plugins import Backend, Program, open_backend

_POINTS_PER_CALIBRATION = 16
_MOST_CALIBRATION_POINTS = 32


@dataclass(frozen=True)
class Prepared:
    manifest: Manifest
    backend: Backend
    programs: list[Program]
    """One for each noise scale."""


def prepare(limit: int | None, options: PlanOptions) -> Prepared:
    experiment, settings, notices = design(limit, options)
    backend = open_chosen(options)
    target = Target.of(backend)
    settings.require_fit_for(experiment.setup, target.origin, list(experiment.scales))
    if experiment.shots is None:
        backend.require("exact")
    elif shots_were_planned(options) and not backend.noiseless:
        experiment = experiment.changed(shots=NOISY_SHOT_MARGIN * experiment.shots)
    if len(experiment.scales) > 1:
        backend.require("folding")

    programs = _folded(backend, backend.compile(experiment.setup.circuit()), experiment)
    circuits = _described(programs, experiment)
    if target.remote:
        experiment = _with_calibration_points(experiment, settings)
        experiment = _within_job_size(
            experiment, most_shots(backend.queue().limits, circuits), notices
        )
    manifest = Manifest(
        id=secrets.token_hex(6),
        created=datetime.datetime.now(datetime.UTC).replace(microsecond=0),
        experiment=experiment,
        target=target,
        analysis=settings,
        circuits=circuits,
        versions=_versions(backend),
        notices=tuple(notices),
        layout=None,
        modelled_seconds=None,
    )
    return Prepared(manifest, backend, programs)


def open_chosen(options: BackendChoice) -> Backend:
    name, _, named = options.backend.partition(":")
    device = options.device or named or None
    if named and named != device:
        raise InputError(f"--backend names the device {named} and --device {device}; give one.")
    return open_backend(name, device, options.noise, options.backend_options)


def prepare_again(manifest: Manifest) -> Prepared:
    """The very circuits of a run that has begun, in another process or on another day."""
    backend, experiment = manifest.target.open(), manifest.experiment
    program = backend.recompile(experiment.setup.circuit(), manifest.circuits[0].facts)
    programs = _folded(backend, program, experiment)
    for again, before in zip(programs, manifest.circuits, strict=True):
        if again.cost().two_qubit_gates != before.cost.two_qubit_gates:
            versions = ", ".join(map(" ".join, manifest.versions.items()))
            raise InputError(
                "The backend now compiles another circuit than the run began with, and their "
                f"samples would not mix. Install the run's versions: {versions}."
            )
    return Prepared(manifest, backend, programs)


def _folded(backend: Backend, program: Program, experiment: Experiment) -> list[Program]:
    foldings = (Folding(scale, experiment.fold) for scale in experiment.scales[1:])
    return [program, *(backend.fold(program, folding) for folding in foldings)]


def _described(programs: list[Program], experiment: Experiment) -> tuple[Compiled, ...]:
    costs = [program.cost() for program in programs]
    gates = [cost.two_qubit_gates for cost in costs]
    if len(set(gates)) < len(gates):
        raise InputError(
            f"The scales {list(experiment.scales)} give {gates} two-qubit gates, so two are the "
            "same circuit; choose scales further apart."
        )
    return tuple(
        Compiled(
            achieved_scale=cost.two_qubit_gates / gates[0] if gates[0] else 1,
            cost=cost,
            facts=program.facts(),
        )
        for program, cost in zip(programs, costs, strict=True)
    )


def _with_calibration_points(experiment: Experiment, settings: Settings) -> Experiment:
    """A processor drifts, so one reading of γ(0) would not stand for the whole run."""
    if settings.method(noiseless=False) != "self":
        return experiment
    count = min(math.ceil(experiment.points / _POINTS_PER_CALIBRATION), _MOST_CALIBRATION_POINTS)
    return experiment.changed(calibration_points=count)


def _within_job_size(experiment: Experiment, most: int, notices: list[str]) -> Experiment:
    parts = math.ceil((experiment.shots or 1) / most)
    if parts == 1:
        return experiment
    shots, batches = math.ceil((experiment.shots or 1) / parts), experiment.batches * parts
    if batches > MOST_BATCHES:
        raise InputError(
            f"{experiment.shots} shots a point would take {batches} jobs for each point; "
            "lower N, or pass fewer --shots."
        )
    notices.append(f"A job holds {most} shots, so each point takes {batches} batches of {shots}.")
    return experiment.changed(shots=shots, batches=batches)


def _versions(backend: Backend) -> dict[str, str]:
    versions = {"python": platform.python_version(), "pied-core": version("pied-core")}
    for module in ("numpy", *backend.requires):
        if number := getattr(sys.modules.get(module), "__version__", None):
            versions[module] = str(number)
    return versions
