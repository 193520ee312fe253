"""Qiskit: the Aer simulator, IBM's fake devices and IBM's processors."""

from collections.abc import Callable

from pied_core.plugins import Backend, hookimpl

from .backend import QiskitBackend

__all__ = ["QiskitBackend"]


@hookimpl
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    register(QiskitBackend)
