"""Refusing a simulation that this machine cannot hold, before it allocates."""

from contextlib import suppress
from pathlib import Path

import psutil

from pied_core.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """The bytes that are free, or the container's limit if that is less."""
    limits = [int(psutil.virtual_memory().available)]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def require_memory(size: float, what: str, alternative: str) -> None:
    """Raise `InputError` unless `size` bytes are free for `what`."""
    available = available_memory()
    if size > available:
        raise InputError(
            f"{what} needs {size / 2**30:.3g} GiB of memory and {available / 2**30:.3g} GiB "
            f"are free; {alternative}."
        )
