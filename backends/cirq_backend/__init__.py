"""The Cirq backend: Cirq's simulators, qsim, models of Google's chips, and any `cirq.Sampler`."""

import sys
from collections.abc import Iterable, Mapping

from pied_core.plugins import Backend, Register, hookimpl

from .backend import CirqBackend


@hookimpl
def pied_register_backends(register: Register) -> None:
    register(CirqBackend)


@hookimpl
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    cirq = sys.modules.get("cirq")
    if cirq is None or not isinstance(thing, cirq.Sampler):
        return None
    from .samplers import SamplerBackend

    return SamplerBackend(thing, options)


@hookimpl
def pied_decode_counts(document: object) -> Iterable[Mapping[str, object]] | None:
    from .saved_results import decode

    return decode(document)
