"""The PennyLane backend: any installed device by its name, or the user's own device object."""

import sys
from collections.abc import Mapping

from pied_core.plugins import Backend, Register, hookimpl

from .backend import PennyLaneBackend


@hookimpl
def pied_register_backends(register: Register) -> None:
    register(PennyLaneBackend)


@hookimpl
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    qml = sys.modules.get("pennylane")
    if qml is None or not isinstance(thing, qml.devices.Device | qml.devices.LegacyDevice):
        return None
    return PennyLaneBackend(options=options, native=thing)
