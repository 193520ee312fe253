"""Find a backend by its name or for an SDK's object, skipping any plugin that is broken."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from importlib.metadata import Distribution, EntryPoint, entry_points
from importlib.util import find_spec

import pluggy

from pied_core.errors import InputError
from pied_core.plugins import hooks
from pied_core.plugins.backend import Backend
from pied_core.plugins.install_hint import install_command


@dataclass(frozen=True)
class BackendInfo:
    """One row of `pied backends`.

    Attributes:
        name: The name that `--backend` takes.
        devices: The devices that the backend lists.
        problem: Why the backend cannot be used, or None if it can.
    """

    name: str
    devices: tuple[str, ...]
    problem: str | None

    @property
    def available(self) -> bool:
        """Whether the backend can be used."""
        return self.problem is None


@dataclass(frozen=True)
class _Entry:
    info: BackendInfo
    backend: type[Backend] | None
    package: Distribution | None


def list_backends() -> list[BackendInfo]:
    """Return every registered backend, without importing any SDK."""
    return [entry.info for entry in _entries()]


def open_backend(
    name: object,
    device: str | None = None,
    noise: float = 0.0,
    options: Mapping[str, object] | None = None,
) -> Backend:
    """Open a backend, ready to compile circuits.

    Args:
        name: A backend's name, perhaps with a device as in `qiskit:fake_aachen`. Or else a
            `Backend`, or an SDK's object that a plugin recognises.
        device: One of the named backend's devices; None is its default.
        noise: The probability that a CNOT fully mixes its qubits, on a simulator that offers it.
        options: The backend's own options.
    """
    if not 0 <= noise <= 1:
        raise InputError(f"The noise is {noise}; give a probability between 0 and 1.")
    if not isinstance(name, str):
        return _backend_for(name, device, noise, options or {})
    name, _, named = name.partition(":")
    if named and device not in (None, named):
        raise InputError(
            f"--backend names the device {named}, but --device names {device}; give one of them."
        )
    device = named or device
    kind, package = _usable(name, device)
    try:
        # A backend imports its SDK now. Whatever that prints must not end up in JSON output.
        with redirect_stdout(sys.stderr):
            backend = kind(device, noise, options)
    except ImportError as error:
        install = _install(kind, device, package)
        raise InputError(
            f"The backend {name} cannot import its SDK ({error}). Run: {install}"
        ) from error
    if noise:
        backend.require("noise")
    return backend


def backend_class(name: str) -> type[Backend]:
    """Return a backend's class, without opening a device.

    Args:
        name: The name that `--backend` takes.
    """
    return _usable(name)[0]


def counts_decoder() -> Callable[[object], Iterable[Mapping[str, object]] | None]:
    """Return a function that asks each plugin in turn to decode a result from its SDK."""
    plugins = list(_working_plugins())

    def decode(document: object) -> Iterable[Mapping[str, object]] | None:
        answers = (plugin.hook.pied_decode_counts(document=document) for plugin in plugins)
        return next((answer for answer in answers if answer is not None), None)

    return decode


def _usable(name: str, device: str | None = None) -> tuple[type[Backend], Distribution | None]:
    """Return the backend's class and its package, or raise `InputError` if it cannot be used."""
    entry = next((entry for entry in _entries(first=name) if entry.info.name == name), None)
    if entry is None:
        backends = list_backends()
        owners = [f"{info.name}:{name}" for info in backends if name in info.devices]
        known = ", ".join(owners or (info.name for info in backends))
        raise InputError(f"There is no backend {name!r}; choose from {known}.")
    problem = (
        _missing(entry.backend, device, entry.package) if entry.backend else entry.info.problem
    )
    if entry.backend is None or problem:
        raise InputError(f"The backend {name} cannot be used: {problem}")
    return entry.backend, entry.package


def _backend_for(
    thing: object, device: str | None, noise: float, options: Mapping[str, object]
) -> Backend:
    backend = thing if isinstance(thing, Backend) else _recognised(thing, options)
    # A resumed run passes the settings that it stored, so settings that agree are accepted.
    stored = backend.options.model_dump(mode="json")
    for keyword, agrees in (
        ("device", device in (None, backend.device)),
        ("noise", noise in (0, backend.noise)),
        ("backend_options", backend is not thing or stored | dict(options) == stored),
    ):
        if not agrees:
            raise InputError(
                f"The backend is given as an object, {backend.label}, so `{keyword}` cannot change "
                "it; leave that out, and set it on the object."
            )
    backend.from_object = True
    return backend


def _recognised(thing: object, options: Mapping[str, object]) -> Backend:
    if isinstance(thing, type):
        raise InputError(f"The backend is the class {thing.__name__}; give an instance of it.")
    # Other plugins come before PIED's own, since a vendor's plugin knows its objects better.
    for plugin in reversed(list(_working_plugins())):
        backend: Backend | None = plugin.hook.pied_backend_for(thing=thing, options=options)
        if backend is not None:
            return backend
    raise InputError(
        f"No plugin knows a {type(thing).__name__} as a backend; give a backend's name, a "
        "pied_core.plugins.Backend, a Qiskit BackendV2, a cirq.Sampler or a PennyLane device."
    )


def _entry_points(first: str | None = None) -> list[EntryPoint]:
    return sorted(
        entry_points(group=hooks.GROUP),
        # PIED's own come before others, so that no plugin can take their names.
        key=lambda point: (not point.module.startswith("pied_backends."), point.name != first),
    )


def _entries(first: str | None = None) -> Iterator[_Entry]:
    """Load the plugins one at a time, so that a search can stop at the one it needs."""
    taken = set()
    for point in _entry_points(first):
        for entry in _registered_by(point):
            if entry.info.name in taken:
                problem = f"the plugin {point.value} repeats this name; rename or uninstall it."
                yield _Entry(BackendInfo(entry.info.name, (), problem), None, entry.package)
            else:
                taken.add(entry.info.name)
                yield entry


def _working_plugins() -> Iterator[pluggy.PluginManager]:
    """Yield the plugins that load. `list_backends` reports why the other plugins do not."""
    for point in _entry_points():
        with suppress(Exception, SystemExit):
            yield _load(point)


def _load(point: EntryPoint) -> pluggy.PluginManager:
    manager = pluggy.PluginManager(hooks.GROUP)
    manager.add_hookspecs(hooks)
    # Standard output may be carrying JSON or CSV.
    with redirect_stdout(sys.stderr):
        manager.register(point.load(), name=point.name)
    return manager


def _registered_by(point: EntryPoint) -> list[_Entry]:
    backends: list[type[Backend]] = []
    try:
        hook = _load(point).hook
        with redirect_stdout(sys.stderr):
            hook.pied_register_backends(register=backends.append)
        others = hook.pied_backend_for.get_hookimpls() + hook.pied_decode_counts.get_hookimpls()
        if not (backends or others):
            raise LookupError("no @hookimpl pied_register_backends registered a backend")
        return [_describe(backend, point) for backend in backends]
    except (Exception, SystemExit) as error:
        install = install_command(None, point.dist)
        problem = (
            f"the plugin {point.value} failed to load ({type(error).__name__}: {error}). "
            f"Fix it, then run: {install}"
        )
        return [_Entry(BackendInfo(point.name, (), problem), None, point.dist)]


def _describe(backend: type[Backend], point: EntryPoint) -> _Entry:
    if not (isinstance(backend, type) and issubclass(backend, Backend)):
        raise TypeError(f"register() takes a subclass of Backend, not {backend!r}")
    problem = _missing(backend, None, point.dist)
    return _Entry(BackendInfo(backend.name, backend.devices, problem), backend, point.dist)


def _missing(
    backend: type[Backend], device: str | None, package: Distribution | None
) -> str | None:
    if missing := [module for module in backend.requires if not _is_installed(module)]:
        return f"{', '.join(missing)} not installed. Run: {_install(backend, device, package)}"
    return None


def _install(backend: type[Backend], device: str | None, package: Distribution | None) -> str:
    return install_command(backend.device_extras.get(device or "", backend.extra), package)


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False
