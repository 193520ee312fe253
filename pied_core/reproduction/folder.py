"""The folder of a reproduction. It replaces only what an earlier reproduction wrote."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from pied_core.errors import InputError
from pied_core.files import make_folder, user_path, write_output

_CHECKSUMS = ".pied-checksums"


class OutputFolder:
    """The folder that `reproduce` writes to, with a checksum of each file that it has written."""

    def __init__(self, path: str | Path, data: Path | None) -> None:
        if data and user_path(path).resolve().is_relative_to(data.resolve()):
            raise InputError(f"{path} lies within the data folder {data}; put --out outside it.")
        self.path = make_folder(path)

    def require_free(self, names: Iterable[str]) -> None:
        """Refuse if any of these files exists and is not exactly what `reproduce` once wrote."""
        record = self.path / _CHECKSUMS
        written = record.read_bytes().split() if record.is_file() else []
        for path in (record, *(self.path / name for name in names)):
            ours = path.is_file() and (path == record or _checksum(path.read_bytes()) in written)
            if path.is_symlink() or (path.exists() and not ours):
                raise InputError(
                    f"{path} exists and is not as `pied reproduce` wrote it; "
                    "move it, or choose another --out."
                )

    def write(self, name: str, content: bytes) -> None:
        """Write a file into the folder, and record its checksum."""
        # The checksum is recorded first, so that an interrupted reproduction can be repeated.
        with (self.path / _CHECKSUMS).open("ab") as record:
            record.write(_checksum(content) + b"\n")
        write_output(self.path / name, content)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
