"""Outcomes as people write them: bit strings, tuples of bits, hexadecimal or decimal numbers.

Digits alone do not say whether "10" is two or ten. So each outcome is first reduced to a label,
and the labels of a whole file are then turned into numbers together.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from numbers import Integral

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import number_in, plain
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.formats.python_values import is_scalar

_NUMPY_WRAPPER = re.compile(r"(?:np|numpy)\.\w+\(([^()]*)\)")
_KET = re.compile(r"\|(.*)[>⟩〉]")
_BITS = re.compile(r"[(\[]?[01](?:[ ,_]*[01])*,?[)\]]?")
_LONGEST_LABEL = 1000


def label_of(outcome: object) -> str | None:
    """Return an outcome as digits or as hexadecimal, or None if it is not an outcome.

    The spaces that separate registers are kept.

    >>> [label_of(each) for each in ("01 10", (0, 1), "|1>", 12, "0X0a", "0b11", "0.5")]
    ['01 10', '01', '1', '12', '0xa', '0x3', None]
    """
    if isinstance(outcome, str):
        return _label_in(outcome) if len(outcome) <= _LONGEST_LABEL else None
    if isinstance(outcome, Integral):
        return str(int(outcome)) if 0 <= int(outcome) < 2**256 else None
    if isinstance(outcome, tuple | list) and outcome:
        bits = [label_of(bit) if isinstance(bit, str | Integral) else None for bit in outcome]
        return "".join(map(str, bits)) if set(bits) <= {"0", "1"} else None
    return None


def label_in_cell(cell: object) -> str | None:
    """Return the label in a table's cell, in which pandas may have turned 3 into 3.0."""
    if isinstance(cell, float) and cell.is_integer():
        return label_of(int(cell))
    return label_of(cell.removesuffix(".0").rstrip(":") if isinstance(cell, str) else cell)


def is_histogram(node: object) -> bool:
    """Say whether a value is a mapping from outcomes to single values."""
    if not isinstance(node, Mapping) or not node:
        return False
    return all(map(is_scalar, node.values())) and all(map(label_of, node))


def by_position(weights: Sequence[object]) -> dict[str, object]:
    """Key a list of 2^k counts or probabilities by k-bit strings. Any other list gives {}."""
    bits = len(weights).bit_length() - 1
    if bits < 1 or len(weights) != 1 << bits or number_in(weights[0]) is None:
        return {}
    return {f"{k:0{bits}b}": weight for k, weight in enumerate(weights)}


def read_labels(labels: Collection[str]) -> tuple[dict[str, int], list[str]]:
    """Return the number that each label stands for, and a bit string of each length in use.

    Spreadsheets and some SDKs drop leading zeros, so only a label that starts with 0 shows how many
    bits were measured. The highest outcome, in binary, is added if it is longer than those labels.
    """
    joined = {label: label.replace(" ", "") for label in labels}
    digits = [text for text in joined.values() if not text.startswith("0x")]
    decimal = next((text for text in digits if text.strip("01")), None)
    padded = {len(text): text for text in digits if text[0] == "0" and text != "0"}
    if decimal and padded:
        raise InputError(
            f"it has the outcome {quote(decimal)}, which is not a bit string, beside the bit "
            f"string {quote(min(padded.values()))}; write all outcomes in one way."
        )
    numbers = {
        label: int(text, 16 if text.startswith("0x") else 10 if decimal else 2)
        for label, text in joined.items()
    }
    highest = f"{max(numbers.values()):b}"
    lengths = sorted(padded.values(), key=len)
    return numbers, lengths if len(highest) <= max(padded, default=0) else [*lengths, highest]


@lru_cache(maxsize=2**16)
def _label_in(spelled: str) -> str | None:
    text = _NUMPY_WRAPPER.sub(r"\1", plain(spelled)).strip("'\"").lower()
    if ket := _KET.fullmatch(text):
        text = ket[1]
    if re.fullmatch("0x[0-9a-f]+|0b[01]+", text):
        return hex(int(text, 0))
    if _BITS.fullmatch(text):
        return re.sub("[^01]", "", text) if text.strip("01 ") else " ".join(text.split())
    return text if re.fullmatch("[0-9]+", text) else None
