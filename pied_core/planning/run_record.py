"""What a new run records about how it was begun: its command line, and the software's versions."""

import platform
import sys
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, entry_points, packages_distributions, version

from pydantic import ValidationError

from pied_core.choices import is_named
from pied_core.model.invocation import Flags, Invocation, as_flags, as_text, file_name
from pied_core.options import PlanOptions
from pied_core.planning.design import Design
from pied_core.plugins import Backend
from pied_core.plugins.hooks import GROUP


def invocation_of(limit: int | None, options: PlanOptions, design: Design) -> Invocation:
    """Record the user's options as command-line flags, adding the chosen device and seed."""
    backend, budget = design.backend, options.budget
    given = {
        key: value for key, value in options.given().items() if key in PlanOptions.model_fields
    }
    given |= {"backend": backend.label, "device": None, "backend_options": None}
    given |= {
        "dimension": options.dimension and "x".join(map(str, dict.fromkeys(options.dimension))),
        "budget": budget and as_text(budget.amount) + budget.unit.replace("seconds", "s"),
        "qubits": options.qubits and list(options.qubits),
        "scales": options.scales and list(options.scales),
        "seed": design.experiment.seed,
    }
    states = (key for key in given if key.startswith("state"))
    files = {key: file_name(given[key]) for key in states if not is_named(given[key])}
    if "calibration" in given:
        files["calibration"] = design.settings.calibration_file
    flags = as_flags(**{key: value for key, value in given.items() if key not in files})
    flags |= {key: (name,) if name else None for key, name in files.items()}
    flags |= _backend_flags(backend, options)
    return Invocation(limit=limit, flags=flags, seedable=backend.seedable)


def _backend_flags(backend: Backend, options: PlanOptions) -> Flags:
    """Return the backend's options as `-o KEY=VALUE` flags.

    The flags' value is None if parsing that text would not give the same options again.
    """
    keys = [*options.backend_options, *backend.options.model_dump(exclude_defaults=True)]
    values = backend.options.model_dump(mode="json")
    texts = {key: as_text(values[key]) for key in keys if values.get(key) is not None}
    with suppress(ValidationError):
        is_typable = all(text and text.isprintable() for text in texts.values())
        if is_typable and backend.Options.model_validate(texts) == backend.options:
            pairs = tuple(f"{key}={text}" for key, text in texts.items())
            return {"backend_options": pairs} if pairs else {}
    return {"backend_options": None}


def versions_of(backend: Backend) -> dict[str, str]:
    """Return the versions of Python, PIED, the backend's SDK and the package of its plugin."""
    versions = {"python": platform.python_version(), "pied-core": version("pied-core")}
    for module in ("numpy", *backend.requires):
        number = getattr(sys.modules.get(module), "__version__", None)
        versions |= {module: str(number)} if number else _packages_with(module)
    for module in {name.partition(".")[0] for name in backend.device_modules} - versions.keys():
        versions |= _packages_with(module)
    home = type(backend).__module__.partition(".")[0]
    for point in entry_points(group=GROUP):
        if point.dist and point.module.partition(".")[0] == home:
            versions[point.dist.name] = point.dist.version
    return versions


def _packages_with(module: str) -> dict[str, str]:
    """Return the versions of the installed packages that provide a top-level module."""
    try:
        return {module.replace("_", "-"): version(module)}
    except PackageNotFoundError:
        # This reads the list of files of every package, so it comes last.
        return {name: version(name) for name in packages_distributions().get(module, ())}
