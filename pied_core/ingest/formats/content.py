"""Reading a file of any supported format. Its content decides the format, not its suffix."""

from pathlib import Path

from pied_core.ingest.formats.binary import is_binary, read_binary
from pied_core.ingest.formats.delimited import read_delimited
from pied_core.ingest.formats.faults import MAX_BYTES
from pied_core.ingest.formats.json_text import is_json, parse_json_or_printed
from pied_core.ingest.formats.plain_text import decode, read_bytes


def read_file(path: Path, encoding: str | None, notices: list[str]) -> object:
    """Return a `Sheet` of rows, a JSON `Document`, or nested lists and dicts.

    Args:
        path: A file or a pipe.
        encoding: The text encoding, or None to detect it.
        notices: A list to which anything that was assumed or skipped is added.
    """
    data = read_bytes(path, MAX_BYTES)
    if is_binary(data):
        return read_binary(data, notices)
    text = decode(data, encoding, notices)
    # Thousands of bare bit strings need no search for a separator or a header.
    if text.count("\n") > 100 and not text.strip("01\n"):
        return text.split()
    return parse_json_or_printed(text) if is_json(text, path.suffix) else read_delimited(text)
