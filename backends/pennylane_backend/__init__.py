"""PennyLane's simulators, and any other PennyLane device that is installed."""

from collections.abc import Callable

from pied_core.plugins import Backend, hookimpl

from .backend import PennyLaneBackend


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(PennyLaneBackend)
