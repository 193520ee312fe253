"""Finding backends by name. One broken plugin harms no other."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec

import pluggy

from pied_core.errors import InputError
from pied_core.plugins import hooks
from pied_core.plugins.backend import Backend
from pied_core.plugins.install_hint import install_command


@dataclass(frozen=True)
class BackendInfo:
    """A backend as `pied backends` lists it. `problem` says why it cannot be used."""

    name: str
    devices: tuple[str, ...]
    problem: str | None

    @property
    def available(self) -> bool:
        return self.problem is None


@dataclass(frozen=True)
class _Entry:
    info: BackendInfo
    backend: type[Backend] | None
    install: str


def list_backends() -> list[BackendInfo]:
    """Every registered backend. This imports no SDK."""
    return [entry.info for entry in _entries()]


def open_backend(
    name: str,
    device: str | None = None,
    noise: float = 0.0,
    options: Mapping[str, object] | None = None,
) -> Backend:
    """The backend of that name, ready to compile."""
    entry = next((entry for entry in _entries(first=name) if entry.info.name == name), None)
    if entry is None:
        known = ", ".join(info.name for info in list_backends())
        raise InputError(f"There is no backend {name!r}; choose from {known}.")
    if entry.backend is None or not entry.info.available:
        raise InputError(f"The backend {name} cannot be used: {entry.info.problem}")
    if not 0 <= noise <= 1:
        raise InputError(f"The noise is {noise}; give a probability between 0 and 1.")
    try:
        backend = entry.backend(device, noise, options)
    except ImportError as error:
        raise InputError(
            f"The backend {name} cannot import its SDK ({error}). Run: {entry.install}"
        ) from error
    if noise:
        backend.require("noise")
    return backend


def _entries(first: str | None = None) -> Iterator[_Entry]:
    """Load the plugins one at a time, so that a search can stop at the one it needs."""
    points = sorted(
        entry_points(group=hooks.GROUP),
        # PIED's own come before others, so that no plugin can take their names.
        key=lambda point: (not point.module.startswith("pied_backends."), point.name != first),
    )
    taken = set()
    for point in points:
        for entry in _load(point):
            if entry.info.name in taken:
                problem = f"the plugin {point.value} repeats this name; rename or uninstall it."
                yield _Entry(BackendInfo(entry.info.name, (), problem), None, entry.install)
            else:
                taken.add(entry.info.name)
                yield entry


def _load(point: EntryPoint) -> list[_Entry]:
    manager = pluggy.PluginManager(hooks.GROUP)
    manager.add_hookspecs(hooks)
    backends: list[type[Backend]] = []
    try:
        manager.register(point.load(), name=point.name)
        manager.hook.pied_register_backends(register=backends.append)
        if not backends:
            raise LookupError("no @hookimpl pied_register_backends registered a backend")
        return [_describe(backend, point) for backend in backends]
    except (Exception, SystemExit) as error:
        install = install_command(None, point.dist)
        problem = (
            f"the plugin {point.value} failed to load ({type(error).__name__}: {error}). "
            f"Mend it, then run: {install}"
        )
        return [_Entry(BackendInfo(point.name, (), problem), None, install)]


def _describe(backend: type[Backend], point: EntryPoint) -> _Entry:
    if not (isinstance(backend, type) and issubclass(backend, Backend)):
        raise TypeError(f"register() takes a subclass of Backend, not {backend!r}")
    install = install_command(backend.extra, point.dist)
    missing = [module for module in backend.requires if not _is_installed(module)]
    problem = f"{', '.join(missing)} not installed. Run: {install}" if missing else None
    return _Entry(BackendInfo(backend.name, backend.devices, problem), backend, install)


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False
