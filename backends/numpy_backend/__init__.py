"""The built-in simulator, which needs NumPy and nothing else."""

from collections.abc import Callable

from pied_core.plugins import Backend, hookimpl

from .backend import NumpyBackend


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(NumpyBackend)
