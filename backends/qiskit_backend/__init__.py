"""The Qiskit backend: Aer, IBM's fake devices and real processors, and any `BackendV2`."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pied_core.plugins import Backend, hookimpl

from .aer_noise_model import noise_model_of
from .backend import QiskitBackend
from .known_simulators import IBM_FAKES, runs_on

__all__ = ["QiskitBackend"]


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(QiskitBackend)


@hookimpl
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    if not isinstance(thing, _loaded("qiskit.providers.backend", "BackendV2")):
        return None
    if isinstance(thing, _loaded("qiskit_ibm_runtime.ibm_backend", "IBMBackend")):
        return QiskitBackend("ibm_NAME", options=options, native=thing)
    # Until an IBM fake has a simulator or a noise model, which the user may have changed, its
    # noise is what its target states. PIED simulates that faster by itself.
    if runs_on(thing, IBM_FAKES) and thing.sim is None and noise_model_of(thing) is None:
        return QiskitBackend("fake_NAME", options=options, native=thing)
    from .objects import ObjectBackend

    return ObjectBackend(thing, options)


@hookimpl
def pied_decode_counts(document: object) -> Iterable[Mapping[str, object]] | None:
    from .saved_results import decode

    return decode(document)


def _loaded(module: str, name: str) -> Any:
    """Return a class for `isinstance` without importing it, or () if it was never imported."""
    return getattr(sys.modules.get(module), name, ())
