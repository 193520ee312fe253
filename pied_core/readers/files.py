"""From a path to text."""

from pathlib import Path

from pied_core.errors import InputError


def read_text(path: str | Path, *, limit: int, encoding: str | None = None) -> str:
    """The text of a file of at most `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
        if len(data) > limit:
            raise InputError(f"{path} is larger than {limit} bytes; give a smaller file.")
        return data.decode(encoding or "utf-8-sig")
    except (OSError, UnicodeError, LookupError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None
