"""The file formats of figures. They can be checked here without loading Matplotlib."""

from pathlib import Path
from typing import Literal, get_args

from pied_core.errors import InputError

Format = Literal["png", "svg", "pdf"]
FORMATS: tuple[Format, ...] = get_args(Format)


def checked_format(name: str) -> Format:
    """Return `name` if it is a supported file format, and raise `InputError` otherwise."""
    for known in FORMATS:
        if name == known:
            return known
    raise InputError(f"The format is {name!r:.40}; give one of {', '.join(FORMATS)}.")


def figure_format(path: str | Path) -> Format:
    """Return a figure's format (png, svg or pdf), from the suffix of its file name."""
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise InputError(f"The name of the figure {path} must end in .{' or .'.join(FORMATS)}.")
    return checked_format(suffix)
