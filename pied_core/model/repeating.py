"""Finding the command line that repeats a result to the last digit.

A run that is analysed as it was begun is repeated by the command that began it. After `resume` or
`analyze` has changed something, the command must spell out the experiment, since the planner would
choose other points and shots for the new options.
"""

import shlex
from typing import NamedTuple

from pied_core.model.invocation import (
    Flags,
    Invocation,
    Recipe,
    as_flags,
    as_text,
    run_command,
    words_for,
)
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import CUSTOM

_NO_FILE = "the state or the calibration was not given as a file, or a backend option has no flag"
_NOT_RECORDED = "the release that measured it did not record all its options"


class Repetition(NamedTuple):
    """Either the command that repeats a result, or the reason why there is none."""

    command: str | None
    obstacle: str | None = None


def recipe_of(manifest: RunManifest, *, is_complete: bool) -> Recipe:
    """Return the command lines that could repeat a run, or the reason why none can.

    `is_complete` says whether all the run's points have been measured.
    """
    begun, experiment = manifest.invocation, manifest.experiment
    begun_with = begun and run_command(begun.limit, begun.flags)
    if obstacle := _obstacle(manifest, is_complete=is_complete):
        return Recipe(begun_with=begun_with, obstacle=obstacle)
    is_as_begun = begun and begun_with and not begun.was_changed
    analysis = _analysis_flags(manifest.analysis, manifest.target.noiseless)
    explicit = run_command(experiment.limit, _explicit_flags(manifest))
    return Recipe(
        begun_with=begun_with,
        analysis=analysis if is_as_begun else None,
        explicit=None if experiment.budget else explicit,
        obstacle=None if explicit else _NO_FILE,
    )


def repetition(measurement: Measurement, settings: AnalysisSettings) -> Repetition:
    """Return the command that measures these data again and analyses them with these settings."""
    recipe = measurement.recipe
    if recipe is None:
        is_run = measurement.origin.backend
        return Repetition(None, _NOT_RECORDED if is_run else "PIED did not measure these data")
    if recipe.obstacle:
        return Repetition(None, recipe.obstacle)
    flags = _analysis_flags(settings, measurement.sampling.noiseless)
    if (words := words_for(flags)) is None:
        return Repetition(None, _NO_FILE)
    if flags == recipe.analysis:
        return Repetition(recipe.begun_with)
    lacks_points = measurement.purity.start_repeats and not settings.uses_calibration_points
    if recipe.explicit is None or lacks_points:
        return Repetition(None, "its shots were chosen for another analysis than this one")
    return Repetition(f"{recipe.explicit} {shlex.join(words)}")


def _obstacle(manifest: RunManifest, *, is_complete: bool) -> str | None:
    begun, experiment, target = manifest.invocation, manifest.experiment, manifest.target
    if target.paid:
        return "the device gives other samples each time"
    if target.from_object:
        return "the backend was given as a Python object"
    if begun and not begun.seedable and experiment.shots:
        return "the backend takes no seed"
    # On a chip, an earlier release did not store --qubits or --preset.
    if not begun and (experiment.budget or manifest.layout):
        return _NOT_RECORDED
    if begun and experiment.budget and begun.was_changed:
        return "`pied resume` changed its budget, its prices or its analysis"
    if not is_complete or (begun and experiment.budget and not begun.has_ended):
        return "the run is not finished"
    return None


def _explicit_flags(manifest: RunManifest) -> Flags:
    """Return flags that spell out all that the planner chose for a run, except the analysis."""
    experiment, is_on_chip = manifest.experiment, bool(manifest.layout)
    given = (manifest.invocation or _earlier_invocation(manifest)).flags
    left_out = {*AnalysisSettings.model_fields, "preset", "scales", "fold"}
    is_folded = len(experiment.scales) > 1
    return {keyword: given[keyword] for keyword in given if keyword not in left_out} | as_flags(
        dimension=experiment.setup.registers.replace("×", "x"),
        protocol=experiment.setup.protocol,
        points=experiment.points,
        shots=experiment.shots,
        batches=experiment.batches,
        scales=is_folded and experiment.scales,
        fold=is_folded and experiment.fold,
        copies=is_on_chip and experiment.copies,
        twirl=is_on_chip and experiment.twirl,
        # On a simulator, only a lean run has calibration points.
        preset="lean" if experiment.calibration_points else None,
        price=manifest.own_prices,
    )


def _earlier_invocation(manifest: RunManifest) -> Invocation:
    """Recover the options of a run from a release that did not store its invocation."""
    experiment, target, setup = manifest.experiment, manifest.target, manifest.experiment.setup
    flags = as_flags(
        backend=":".join(filter(None, [target.backend, target.device])),
        noise=target.noise or None,
        state=setup.state,
        omega=setup.omega,
        exact=experiment.shots is None,
        seed=experiment.seed,
    )
    if setup.state == CUSTOM:
        flags["state"] = None
    if options := {key: value for key, value in target.options.items() if value is not None}:
        has_flags = not any(isinstance(value, list | dict) for value in options.values())
        texts = tuple(as_text({key: value}) for key, value in options.items())
        flags["backend_options"] = texts if has_flags else None
    return Invocation(limit=experiment.limit, flags=flags)


def _analysis_flags(settings: AnalysisSettings, noiseless: bool) -> Flags:
    method = settings.method(noiseless)
    flags = as_flags(
        mitigation=method,
        extrapolation=method == "zne" and settings.extrapolation,
        **settings.model_dump(include={"quadrature", "confidence", "rule", "estimator"}),
    )
    if method == "cfe":
        flags["calibration"] = (settings.calibration_file,) if settings.calibration_file else None
    return flags
