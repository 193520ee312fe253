"""Checks that a command's output can be written, made before any work is done."""

import os
import re
import stat
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pied_core.errors import InputError
from pied_core.files import STANDARD_OUTPUT, stream_number, user_path
from pied_core.storage.run_folder import JOBS, MANIFEST, SAMPLES

# How the files that PIED writes begin. A command may overwrite these.
_OWN_OUTPUT = re.compile(
    rb"""(\#\ .*\n)+t,raw,error,mitigated\n
    | n,raw,alpha, | name,seconds, | run,method, | backend,device,
    | \{\s*"kind":\ "pied-calibration"
    | \s*<!DOCTYPE\ html> | \x89PNG | <\?xml | %PDF""",
    re.VERBOSE,
)


def require_writable(
    outputs: Sequence[str | None], inputs: Sequence[str], options: Mapping[str, Any]
) -> None:
    """Refuse an output file that cannot be written, or that would overwrite an input or data.

    Args:
        outputs: The files to be written.
        inputs: The files and folders that are read. A new run's folder counts as one.
        options: The command's options, which may name more inputs.
    """
    if "out" in options and stream_number(options["out"]) is not None:
        raise InputError(f"{options['out']} is a stream and cannot hold files; name a folder.")
    named = [*inputs, *options.get("scaled", {}).values()]
    named += [options[name] for name in ("state", "calibration") if name in options]
    read = {_real(name) for name in named}
    written: set[Path] = set()
    for output in filter(None, outputs):
        path = _real(output)
        is_pipe_or_device = path.exists() and not (path.is_dir() or path.is_file())
        if stream_number(output) is None and not is_pipe_or_device:
            if path in read or _holds_data(path):
                raise InputError(f"Writing {output} would replace data; choose another name.")
            if path in written:
                raise InputError(f"Two outputs are named {output}; give each its own name.")
            written.add(path)
            _require_permitted(path, output, read)


def require_usable_streams(outputs: Sequence[str], as_json: bool) -> None:
    """Refuse a stream that is not open, and two outputs that would both go to standard output."""
    for name in outputs:
        if (number := stream_number(name)) is not None:
            _require_open(number, name)
    claims = ["--json"] * as_json + [name for name in outputs if is_standard_output(name)]
    if len(claims) > 1:
        raise InputError(
            f"Both {claims[0]} and {claims[1]} would go to standard output; send one to a file."
        )


def is_standard_output(name: str) -> bool:
    """Return whether `name` is standard output, or the file to which the shell redirected it."""
    if (number := stream_number(name)) is not None:
        return number == STANDARD_OUTPUT
    with suppress(OSError):
        status = user_path(name).stat()
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.fstat(STANDARD_OUTPUT))
    return False


def _real(name: str) -> Path:
    # Path.resolve would raise for a link that points to itself.
    return Path(os.path.realpath(user_path(name)))


def _require_open(number: int, name: str) -> None:
    try:
        os.fstat(number)
    except OSError:
        raise InputError(f"{name} is not open; name a file, or - for standard output.") from None


def _require_permitted(path: Path, name: str, read: set[Path]) -> None:
    folder = path.parent
    # A new run's folder is made, with its parents, before its results are written.
    to_be_made = not folder.exists() and any(each.is_relative_to(folder) for each in read)
    if path.is_dir() or name.endswith(os.sep) or not (folder.is_dir() or to_be_made):
        raise InputError(f"{name} cannot be written; name a file in a folder that exists.")
    for place in (path, folder):
        if place.exists() and not os.access(place, os.W_OK):
            raise InputError(
                f"{name} cannot be written, since {place} is read-only; choose another name."
            )


def _holds_data(path: Path) -> bool:
    """Return whether the file holds measurements, which a mistyped name must not overwrite."""
    in_a_run = (path.parent / MANIFEST).exists()
    if path.name in (MANIFEST, SAMPLES, JOBS) or (in_a_run and path.suffix == ".jsonl"):
        return True
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        if _OWN_OUTPUT.match(file.read(1024)):
            return False
    from pied_core.ingest.sources import read_measured

    try:
        read_measured(path)
    except InputError:
        return False
    return True
