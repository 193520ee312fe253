"""What a file says about its experiment, in keys, comments and titles."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.ingest.formats.cells import number_in, plain, text_of
from pied_core.ingest.formats.messages import quote
from pied_core.readers.names import words

_SPELLINGS = {
    "dimension": "dimension|dim|d",
    "shots": "(?:n|num|number of)?[ _]?shots(?:[ _]per[ _](?:point|batch|circuit))?",
    "batches": "(?:n|num|number of)?[ _]?(?:batches|repeats)",
    "omega": "omega|ω",
    "protocol": "protocol",
    "state": "(?:initial[ _])?state",
    "primes_up_to": "primes[ _]up[ _]to",
}
_KEY = "|".join(_SPELLINGS.values())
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


class Declaration(NamedTuple):
    key: str
    value: object


@lru_cache(maxsize=4096)
def key_of(name: str) -> str | None:
    """
    >>> key_of("Parameter d"), key_of("numShots"), key_of("total_shots")
    ('dimension', 'shots', None)
    """
    phrase = " ".join(word for word in words(name) if word not in ("parameter", "param"))
    return next((key for key, forms in _SPELLINGS.items() if re.fullmatch(forms, phrase)), None)


def declared_by_key(name: str, value: object) -> Iterator[Declaration]:
    if key := key_of(name):
        yield Declaration(key, value)


def declared_registers(name: str, value: object) -> Iterator[Declaration]:
    """The pair [A, B] under the key "dimensions" or "dimension"."""
    if key_of(name.removesuffix("s")) == "dimension" and isinstance(value, list | tuple):
        written = "x".join(map(text_of, value[:3]))
        if _registers(written):
            yield Declaration("dimension", written)


def declared_in_line(line: str) -> Iterator[Declaration]:
    """
    >>> [tuple(found) for found in declared_in_line("Run 7 (d = 16, shots=8192)")]
    [('dimension', '16'), ('shots', '8192')]
    """
    line = re.sub(" +", " ", plain(line[:500]))
    for name, value in _STATEMENT.findall(_TWO_CELLS.sub(r"\1:", line)):
        yield from declared_by_key(name, value.strip().rstrip("."))


def settle(declarations: list[Declaration], notices: list[str]) -> dict[str, Any]:
    """One value for each key that is declared usably."""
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
    """Other pairs than powers of two, such as 129x2, are more likely the shape of a table."""
    pair = _TWO_REGISTERS.fullmatch(text_of(written))
    sizes = (int(pair[1]), int(pair[2])) if pair else (0, 0)
    return sizes if all(size > 2 and size.bit_count() == 1 for size in sizes) else None


def _with_both_registers(declaration: Declaration) -> list[Declaration]:
    """The dimension 8x32 declares both registers, and the dimension 8 of the measured one."""
    if declaration.key != "dimension" or not (sizes := _registers(declaration.value)):
        return [declaration]
    return [Declaration("dimension", sizes[0]), Declaration("dimensions", "{}x{}".format(*sizes))]


def _value(key: str, written: object) -> str | float | tuple[int, int] | None:
    if key == "dimensions":
        return _registers(written)
    if key == "protocol":
        named = [name for name in PROTOCOLS if name in words(text_of(written))]
        return named[0] if len(named) == 1 else None
    if key == "state":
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
