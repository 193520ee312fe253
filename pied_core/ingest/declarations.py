"""Reading the settings, such as d or the shots, that a data file states in keys or comments."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.ingest.formats.cells import number_in, plain, text_of
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.formats.python_values import is_list, is_scalar
from pied_core.ingest.schema import SETTING_NAMES, Role, role_of, setting_named, words

Declaration = tuple[str, object]
"""A key of `SETTING_NAMES`, and its value as it was written."""

_KEY = "|".join(SETTING_NAMES.values())
_STATEMENT = re.compile(
    rf"""(?<![\w/\\])(?<!total\ )(?<!max\ )(?<!job\ )({_KEY})["']?\s*[:=](?![\\/])[\s,;"']*"""
    # The value ends at punctuation, or where the next statement starts.
    r"""(.*?)(?=[;()|}"'\t]|,(?![-+.]?\d)|\s+-\s|\s+\w+\s*[:=]|$)""",
    re.IGNORECASE,
)
_TWO_CELLS = re.compile(rf"^(\W*(?:parameter )?(?:{_KEY}))\"?(?:\s*[,;\t]| +(?=\d))", re.IGNORECASE)
_TRAILING_WORDS = re.compile(r"\s+(?:rad/|1/|(?:per|each|on|at|in|with|and|for|shots)\b).*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,. _]\d{3})+")
_JOB_STATES = {"ok", "done", "finished", "complete", "completed", "success", "running", "failed"}
_TWO_REGISTERS = re.compile(r"(\d{1,4}) ?[xX×] ?(\d{1,4})")
_NOTHING = {"", "none", "null", "nan", "exact"}


def declared_in_mapping(
    node: Mapping[Any, Any], *, of_counts: bool = False, depth: int = 4
) -> list[Declaration]:
    """Return the experiment's settings that a dict states, itself or under a key like "metadata".

    Args:
        node: The mapping.
        of_counts: Whether the dict holds counts. A number of shots is then left out, since it may
            apply to one circuit only.
        depth: How many levels of metadata to search.
    """
    declared: list[Declaration] = []
    for name, value in node.items():
        key = setting_named(str(name))
        if isinstance(value, Mapping):
            if depth and role_of(str(name)) is Role.SETTINGS:
                declared += declared_in_mapping(value, of_counts=of_counts, depth=depth - 1)
        elif is_list(value) and setting_named(str(name).removesuffix("s")) == "dimension":
            written = "x".join(map(text_of, value[:3]))
            declared += [("dimension", written)] if _registers(written) else []
        elif key and (key != "shots" or not of_counts) and (is_scalar(value) or key == "state"):
            declared.append((key, value))
    return declared


def declared_in_line(line: str) -> Iterator[Declaration]:
    """Return the experiment's settings that a comment or a title line states.

    >>> list(declared_in_line("Run 7 (d = 16, shots=8192)"))
    [('dimension', '16'), ('shots', '8192')]
    """
    line = re.sub(" +", " ", plain(line[:500]))
    for name, value in _STATEMENT.findall(_TWO_CELLS.sub(r"\1:", line)):
        if key := setting_named(name):
            yield key, value.strip().rstrip(".")


def settle(declarations: list[Declaration], notices: list[str]) -> dict[str, Any]:
    """Merge the settings that a file states into one value for each setting.

    An unusable value is ignored with a notice. Two different values for a setting raise an error.
    """
    settled: dict[str, Any] = {}
    for key, written in chain.from_iterable(map(_with_both_registers, declarations)):
        if text_of(written).lower() in _NOTHING:
            continue
        value = _value(key, written)
        if value is None:
            notices.append(f"The file gives {quote(written)} as its {key}, which was ignored.")
        elif settled.setdefault(key, value) != value:
            raise InputError(
                f"it gives both {quote(settled[key])} and {quote(value)} as its {key}; "
                "keep one experiment in a file."
            )
    return settled


def _registers(written: object) -> tuple[int, int] | None:
    """Parse two registers' sizes, as in 8x32. A pair such as 129x2 is the shape of a table."""
    pair = _TWO_REGISTERS.fullmatch(text_of(written))
    sizes = (int(pair[1]), int(pair[2])) if pair else (0, 0)
    return sizes if all(size > 2 and size.bit_count() == 1 for size in sizes) else None


def _with_both_registers(declaration: Declaration) -> list[Declaration]:
    """Expand the dimension 8x32 into the dimension 8 of register A, and the sizes of both."""
    if declaration[0] != "dimension" or not (sizes := _registers(declaration[1])):
        return [declaration]
    return [("dimension", sizes[0]), ("dimensions", "{}x{}".format(*sizes))]


def _value(key: str, written: object) -> str | float | tuple[int, int] | None:
    if key == "dimensions":
        return _registers(written)
    if key == "protocol":
        named = [name for name in PROTOCOLS if name in words(text_of(written))]
        return named[0] if len(named) == 1 else None
    if key in ("state", "state_b"):
        if not isinstance(written, str) or plain(written).lower() in _JOB_STATES:
            return None
        state = plain(written)
        return state.lower() if re.fullmatch("(?i)uniform|spin(:.*)?", state) else state
    if isinstance(written, str):
        written = _TRAILING_WORDS.sub("", plain(written[:100]))
        if key == "shots" and _THOUSANDS.fullmatch(written):
            written = re.sub(r"\D", "", written)
    number = number_in(written)
    if number is None or not math.isfinite(number) or number <= 0:
        return None
    if key == "omega":
        return number
    return int(number) if number.is_integer() else None
