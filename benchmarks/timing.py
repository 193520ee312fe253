"""Timing a call, or a whole `pied` process."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

Rows = Iterator[tuple[str, ...]]
"""A table, header first."""

# A child starts with its parent's peak memory, so a small process has to start `pied`.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Usage(NamedTuple):
    seconds: float
    mebibytes: float


def whole_process(command: str) -> Usage:
    """From the start of Python to its exit."""
    pied = [sys.executable, "-m", "pied_core", *command.split()]
    seconds, peak = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *pied]).split()
    return Usage(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10))


def seconds_of(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began
