"""Reading the amplitudes of a user's own initial state."""

import cmath
import re
from pathlib import Path

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import plain
from pied_core.ingest.formats.faults import naming, quote
from pied_core.ingest.formats.json_text import parse_json
from pied_core.ingest.formats.plain_text import read_text

MAX_AMPLITUDES = 256
_MAX_BYTES = 2**20
_FORMS = 'numbers, [re, im] pairs or strings such as "1+2j"'


def read_amplitudes(path: str | Path) -> tuple[complex, ...]:
    """Return the amplitudes in a JSON list as they are written, without normalising them."""
    text = read_text(path, limit=_MAX_BYTES)
    with naming(path):
        values = parse_json(text).values
        entries = values[0] if len(values) == 1 else None
        if isinstance(entries, dict):
            entries = entries.get("amplitudes")
        if not isinstance(entries, list) or not entries:
            raise InputError(f"it holds no list of amplitudes; give one JSON list of {_FORMS}.")
        if len(entries) > MAX_AMPLITUDES:
            raise InputError(f"it holds {len(entries)} amplitudes; give at most {MAX_AMPLITUDES}.")
        return tuple(_amplitude(level, entry) for level, entry in enumerate(entries, start=1))


def _amplitude(level: int, entry: object) -> complex:
    try:
        amplitude = _complex(entry)
        if cmath.isfinite(amplitude):
            return amplitude
    except (ValueError, OverflowError):
        pass
    raise InputError(f"amplitude {level} is {quote(entry)}; give finite {_FORMS}.")


def _complex(entry: object) -> complex:
    match entry:
        case [real, imaginary] | {"re": real, "im": imaginary} | {"real": real, "imag": imaginary}:
            return complex(_real(real), _real(imaginary))
        case str() if "_" not in entry:
            tight = re.sub(r" ?([-+]) ?", r"\1", plain(entry))
            return complex(re.sub(r" ?\*? ?[iIjJ](\)?)$", r"j\1", tight))
        case int() | float() if not isinstance(entry, bool):
            return complex(entry)
    raise ValueError


def _real(part: object) -> float:
    if isinstance(part, list | dict) or (number := _complex(part)).imag:
        raise ValueError
    return number.real
