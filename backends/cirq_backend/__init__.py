"""Cirq's simulators and qsim."""

from collections.abc import Callable

from pied_core.plugins import Backend, hookimpl

from .backend import CirqBackend


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(CirqBackend)
