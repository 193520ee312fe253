"""The Qiskit backend: Aer, IBM's fake devices and real processors, and any `BackendV2`."""

from collections.abc import Callable, Iterable, Mapping

from pied_core.plugins import Backend, hookimpl

from .backend import QiskitBackend
from .objects import backend_for

__all__ = ["QiskitBackend"]


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(QiskitBackend)


@hookimpl
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    return backend_for(thing, options)


@hookimpl
def pied_decode_counts(document: object) -> Iterable[Mapping[str, object]] | None:
    from .saved_results import decode

    return decode(document)
