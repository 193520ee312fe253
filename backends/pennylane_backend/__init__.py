"""PennyLane's simulators, any other PennyLane device that is installed, and the user's own."""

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
    from .own_device import OwnDeviceBackend

    return OwnDeviceBackend(thing, options)
