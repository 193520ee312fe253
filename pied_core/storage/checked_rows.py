"""An append-only file of JSON rows, each with a checksum, that survives a crash mid-write."""

import json
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from pied_core.files import sync_folder

_SEALED = re.compile(rb'(\{.*),"crc":"([0-9a-f]{8})"\}')


def append_rows(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    """Append rows, each with its checksum, and return once they are safely on the disk."""
    with path.open("a+b") as file:
        if not file.tell():
            sync_folder(path.parent)
        else:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                # A crash left half a row. End its line, so that the next row stays readable.
                file.write(b"\n")
        for row in rows:
            body = json.dumps(row, separators=(",", ":"), allow_nan=False).encode()[:-1]
            file.write(b'%s,"crc":"%08x"}\n' % (body, zlib.crc32(body)))
        file.flush()
        os.fsync(file.fileno())


def read_rows(path: Path) -> Iterator[tuple[int, bytes | None]]:
    """Yield each row's line number and JSON text. The text is None if the checksum is wrong."""
    if not path.exists():
        return
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            if row := line.removeprefix(b"\xef\xbb\xbf").strip():
                sealed = _SEALED.fullmatch(row)
                intact = sealed and zlib.crc32(sealed[1]) == int(sealed[2], 16)
                yield number, row if intact else None
