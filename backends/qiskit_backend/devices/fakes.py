"""IBM's models of its processors, by name."""

import difflib
from typing import Any

from qiskit_ibm_runtime import fake_provider

from pied_core.plugins import InputError


def open_fake(name: str) -> Any:
    fakes = {
        fake.backend_name: fake
        for fake in vars(fake_provider).values()
        if isinstance(fake, type) and hasattr(fake, "backend_name")
    }
    if name not in fakes:
        nearest = ", ".join(difflib.get_close_matches(name, fakes, n=4, cutoff=0))
        raise InputError(f"The backend qiskit has no device {name!r}; the nearest are {nearest}.")
    return fakes[name]()
