"""Open IBM's fake devices, which are snapshots of real processors, by name."""

import difflib
from typing import Any

from qiskit_ibm_runtime import fake_provider

from pied_core.plugins import InputError


def open_fake(name: str) -> Any:
    """Return one of IBM's fake devices, or raise `InputError` with the nearest names.

    Args:
        name: The device's name, such as `fake_aachen`.
    """
    fakes = {
        fake.backend_name: fake
        for fake in vars(fake_provider).values()
        if isinstance(fake, type) and hasattr(fake, "backend_name")
    }
    if name not in fakes:
        nearest = ", ".join(difflib.get_close_matches(name, fakes, n=4, cutoff=0))
        raise InputError(f"The backend qiskit has no device {name!r}; the nearest are {nearest}.")
    return fakes[name]()
