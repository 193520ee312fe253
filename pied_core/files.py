"""Checking users' paths, and writing files so that a crash leaves none half written."""

import errno
import os
import re
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from pied_core.errors import InputError, RunError

STANDARD_OUTPUT, STANDARD_ERROR = 1, 2
_STREAM_NAMES = {
    "-": STANDARD_OUTPUT,
    "/dev/stdout": STANDARD_OUTPUT,
    "/dev/stderr": STANDARD_ERROR,
}
_NUMBERED_STREAM = re.compile(r"/(?:dev|proc/self)/fd/(\d{1,9})")
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FIXES = {
    **dict.fromkeys((errno.ENOENT, errno.ENOTDIR), "name a file in a folder that exists"),
    **dict.fromkeys((errno.EACCES, errno.EPERM), "allow writing there, or choose another name"),
    errno.EISDIR: "name a file in it",
}


class _BadDestinationError(InputError, OSError):
    """A file cannot be written at this path. It is an `OSError` too, which callers may catch."""


class _NoSpaceError(RunError, OSError):
    """A file cannot be written because the disk is full."""


def user_path(path: object) -> Path:
    """Convert a user's path to a `Path` that can be opened. Converting it again is harmless.

    A leading `~` is the home folder, as in a shell, and `./~` is a folder of that name.

    Raises:
        InputError: No file can have this name.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path is {path!r:.60}; give it as text or as a pathlib.Path.")
    text = os.fsdecode(path)
    if not text:
        raise InputError("The path is empty; name a file or a folder, or . for this folder.")
    expanded = Path(_with_home(text))
    try:
        expanded.lstat()
    except ValueError:
        raise InputError(f"The path {text!r:.60} holds a forbidden character.") from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError(f"The path {text!r:.60}… is too long; give a shorter one.") from None
    # Path("./~") becomes "~", which a second call would expand, so such a path is made absolute.
    return expanded if _with_home(str(expanded)) == str(expanded) else expanded.absolute()


def _with_home(text: str) -> str:
    # Path.expanduser would refuse "~draft.csv", which names no user and is a plain file.
    with suppress(ValueError):
        return os.path.expanduser(text)  # noqa: PTH111
    return text


def stream_number(path: str | Path) -> int | None:
    """Return the file descriptor that `path` names (1 for `-`, 63 for `/dev/fd/63`), or None."""
    # Path("./-") is Path("-"), so only text can mean the stream.
    name = path if isinstance(path, str) else str(user_path(path).absolute())
    if numbered := _NUMBERED_STREAM.fullmatch(name):
        return int(numbered[1])
    return _STREAM_NAMES.get(name)


def write_output(path: str | Path, content: str | bytes) -> None:
    """Write `content` to a file, a pipe, or a stream such as `-` (standard output).

    Text is written as UTF-8. A failure is a `PiedError` that gives the cause and the fix.
    """
    target = user_path(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        # A program such as `head` closes the pipe once it has read enough, which is no error.
        with suppress(BrokenPipeError):
            if (number := stream_number(path)) is not None:
                _write_to_stream(number, data)
            elif target.exists() and not stat.S_ISREG(target.stat().st_mode):
                target.write_bytes(data)
            else:
                write_whole(target, data)
    except OSError as error:
        problem = f"{path} cannot be written ({error.strerror})"
        if error.errno in _NO_SPACE:
            raise _NoSpaceError(f"{problem}; free some space.") from None
        fix = _FIXES.get(error.errno or 0, "choose another name")
        raise _BadDestinationError(f"{problem}; {fix}.") from None


def _write_to_stream(number: int, data: bytes) -> None:
    """Write to an open descriptor. Reopening it by name would truncate a file opened with `>>`."""
    stream = {STANDARD_OUTPUT: sys.stdout, STANDARD_ERROR: sys.stderr}.get(number)
    if stream is None:
        with open(number, "wb", closefd=False) as numbered:
            numbered.write(data)
    elif hasattr(stream, "buffer"):
        stream.flush()
        stream.buffer.write(data)
        stream.flush()
    else:
        # A notebook's stream takes only text.
        stream.write(data.decode())


def make_folder(path: str | Path) -> Path:
    """Create an output folder and its parents if they are missing, and return its path."""
    folder = user_path(path)
    if stream_number(path) is not None:
        raise InputError(f"{path} is a stream and cannot hold files; name a folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {path} cannot be made ({error.strerror}); choose another name."
        ) from None
    return folder


def write_whole(path: str | Path, content: str | bytes) -> None:
    """Replace a file atomically: after a crash it holds either the old or the new content."""
    target = Path(os.path.realpath(path))
    # Replacing a file needs only the folder's permission, and would ignore the file's own.
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    draft = target.with_name(f".pied-{uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    sync_folder(target.parent)


def sync_folder(folder: Path) -> None:
    """Flush a folder's entries to disk, where supported, so that new files survive a power cut."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
