"""Reading a file's bytes, and decoding them as text."""

import codecs
import re
import stat
from functools import partial
from itertools import islice
from pathlib import Path

from pied_core.errors import InputError
from pied_core.ingest.formats.faults import naming, quote

_PIECE = 2**20
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Office file; save it as CSV or xlsx",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed; unpack it first",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, which could run code and is never loaded; save it as CSV or JSON"
    ),
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def read_text(path: str | Path, *, limit: int, encoding: str | None = None) -> str:
    """Return the text of a file or pipe of at most `limit` bytes, with "\\n" ending each line."""
    with naming(path):
        return decode(read_bytes(path, limit), encoding, notices=[])


def read_bytes(path: str | Path, limit: int) -> bytes:
    """Return the content of a file or pipe, and refuse one of more than `limit` bytes."""
    file = Path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder; give the path of a file.")
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            raise InputError("this is a device or a socket; give the path of a file.")
        _check_size(status.st_size, limit)
        with file.open("rb") as stream:
            # Read in pieces, since one read would reserve the whole limit for the smallest file.
            pieces = iter(partial(stream.read, _PIECE), b"")
            data = b"".join(islice(pieces, limit // _PIECE + 1))
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError("there is no such file; check the path.") from None
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}); check the path and its permissions."
        ) from None
    # A pipe shows its size only as it is read.
    _check_size(len(data), limit)
    return data


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Decode text by its byte-order mark, else as `encoding`, else as its bytes suggest."""
    for signatures, complaint in _OTHER_FORMATS.items():
        if data.startswith(signatures):
            raise InputError(f"it is {complaint}.")
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data[:4096])
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"the encoding {quote(known)} is not known; give one such as utf-8 or cp1252."
        ) from None
    except ValueError:
        if marked or encoding:
            raise InputError(
                f"it is not valid {quote(known)} text; "
                "name its encoding with --encoding, or save it again as UTF-8."
            ) from None
        # Digits and separators are the same in every legacy code page; only words can suffer.
        text = data.decode("cp1252", errors="replace")
        notices.append("The file is not UTF-8 and was read as cp1252; --encoding names another.")
    # Concatenated files hold a byte-order mark in the middle, and DOS files end in Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if control := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"line {line} holds {quote(control[0])}, so the file is binary or damaged; "
            "save it again as text."
        )
    if not text.strip():
        raise InputError("it is empty; save it again.")
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        amount = f"{limit // 2**20} MiB" if limit % 2**20 == 0 else f"{limit} bytes"
        raise InputError(f"it is larger than the limit of {amount}; give a smaller file.")


def _wide_encoding(start: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 with no byte-order mark by the positions of its zero bytes."""
    zeros = tuple(2 * start[offset::4].count(0) > len(start[offset::4]) for offset in range(4))
    layouts: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return layouts.get(zeros)
