"""Refuse a simulation that would not fit in this machine's memory, before it allocates any."""

from contextlib import suppress
from pathlib import Path

import psutil

from pied_core.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """Return the free memory in bytes, or the container's limit if that is less."""
    limits = [int(psutil.virtual_memory().available)]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def require_memory(size: float, what: str, alternative: str) -> None:
    """Raise `InputError` unless enough memory is free.

    Args:
        size: The bytes that are needed.
        what: What needs them, as the start of a sentence: "A state vector of 40 qubits".
        alternative: What the user can do instead, as the end of that sentence: "lower N".
    """
    available = available_memory()
    if size > available:
        raise InputError(
            f"{what} needs {size / 2**30:.3g} GiB of memory and {available / 2**30:.3g} GiB "
            f"are free; {alternative}."
        )
