"""Open IBM's fake devices, which are snapshots of real processors, by name."""

import difflib
from typing import Any

from qiskit_ibm_runtime import fake_provider

from pied_core.plugins import InputError

FAKES = {
    fake.backend_name: fake
    for fake in vars(fake_provider).values()
    if isinstance(fake, type) and hasattr(fake, "backend_name")
}


def open_fake(name: str) -> Any:
    """Return one of IBM's fake devices, or raise `InputError` with the nearest names.

    Args:
        name: The device's name, such as `fake_aachen`.
    """
    if name not in FAKES:
        nearest = ", ".join(difflib.get_close_matches(name, FAKES, n=4, cutoff=0))
        raise InputError(f"The backend qiskit has no device {name!r}; the nearest are {nearest}.")
    return FAKES[name]()
