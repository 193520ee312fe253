"""Checking where output will go before the work is done."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pied_core.errors import InputError
from pied_core.readers import read_curve
from pied_core.storage.run_folder import JOBS, MANIFEST, SAMPLES

_OWN_CURVE = re.compile(rb"(# .*\n)+t,raw,error,mitigated\n")


def require_writable(
    outputs: list[str | None], inputs: list[str], options: Mapping[str, Any]
) -> None:
    """Refuse a file that cannot be written, or that would replace data."""
    inputs = [*inputs, *options.get("scaled", {}).values()]
    inputs += [options[name] for name in ("state", "calibration") if name in options]
    taken = {Path(path).resolve() for path in inputs}
    for output in filter(None, outputs):
        path = Path(output).resolve()
        if path in taken or path.name in (MANIFEST, SAMPLES, JOBS) or _holds_a_users_curve(path):
            raise InputError(f"Writing {output} would replace data; choose another name.")
        # A new run's folder is made before its results are written.
        folder_ready = os.access(path.parent, os.W_OK) or path.parent in taken
        if path.is_dir() or path.parent.is_file() or not (folder_ready or path.exists()):
            raise InputError(f"{output} cannot be written; name a file in a folder that exists.")
        taken.add(path)


def _holds_a_users_curve(path: Path) -> bool:
    """A command may be run again over its own output, but a slip must not cost a measurement."""
    if not path.is_file():
        return False
    try:
        read_curve(path)
    except InputError:
        return False
    with path.open("rb") as file:
        return not _OWN_CURVE.match(file.read(1024))
