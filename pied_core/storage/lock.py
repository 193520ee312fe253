"""The lock that keeps a second process out of a run folder, so that no job is paid for twice."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from pied_core.errors import InputError

LOCK, MARKER = ".lock", ".writer"
# What network and cluster file systems, such as NFS and Lustre, answer when they cannot lock.
_CANNOT_LOCK = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}
_READ_ONLY = {errno.EACCES, errno.EPERM, errno.EROFS}


@contextmanager
def locked(folder: Path) -> Iterator[list[str]]:
    """Make the folder if need be, and lock it against other writers. Yield warnings for the user.

    The operating system's lock is released when the process ends. On a file system without locks, a
    marker file names the writing process instead. If that process crashes, only a process on the
    same machine can detect the crash and clear the marker.
    """
    marker = folder / MARKER
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            by_system = _lock_by_system(folder, held)
            # A marker may be from another machine that shares this folder and cannot lock it.
            if not by_system or marker.exists():
                _lock_by_marker(marker, held)
        except Timeout:
            raise InputError(
                f"Another process is writing to {folder} and holds its lock; "
                "wait for it, or stop it."
            ) from None
        except OSError as error:
            fix = "allow writing to it, or use" if error.errno in _READ_ONLY else "choose"
            raise InputError(
                f"{folder} cannot be a run folder ({error.strerror}); {fix} another."
            ) from None
        notice = (
            f"The file system of {folder} cannot lock files, so a weaker lock is used; "
            "do not write to this folder from two machines at once."
        )
        yield [] if by_system else [notice]


def _lock_by_system(folder: Path, held: ExitStack) -> bool:
    try:
        held.enter_context(FileLock(folder / LOCK, blocking=False, fallback_to_soft=False))
    except OSError as error:
        if error.errno in _CANNOT_LOCK:
            return False
        raise
    return True


def _lock_by_marker(marker: Path, held: ExitStack) -> None:
    # The first try clears the marker of a process that has died, and the second takes its place.
    try:
        held.enter_context(SoftFileLock(marker, timeout=0.2, poll_interval=0.02))
    except Timeout:
        raise InputError(
            f"Another process is writing to {marker.parent} and holds its lock; wait for it, "
            f"or stop it. If it has ended, delete {marker}."
        ) from None
