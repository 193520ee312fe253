"""A user's initial state."""

import json
from pathlib import Path

from pied_core.errors import InputError
from pied_core.readers.files import read_text


def read_amplitudes(path: str | Path) -> tuple[complex, ...]:
    """The amplitudes in a JSON list, as written."""
    text = read_text(path, limit=2**20)
    try:
        return tuple(complex(*a) if isinstance(a, list) else complex(a) for a in json.loads(text))
    except (ValueError, TypeError):
        raise InputError(f"{path} is not a JSON list of amplitudes.") from None
