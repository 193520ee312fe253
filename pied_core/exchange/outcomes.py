"""Outcomes as people spell them: bit strings, tuples of bits, hexadecimal or decimal numbers.

Digits alone do not say whether "10" is two or ten. So an outcome is first kept as a label, and the
labels of a whole file are read together, against the number of bits that the protocol measures.
"""

import re
from collections.abc import Collection
from functools import lru_cache
from numbers import Integral

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import plain
from pied_core.ingest.formats.messages import quote

_NUMPY_WRAPPER = re.compile(r"(?:np|numpy)\.\w+\(([^()]*)\)")
_KET = re.compile(r"\|(.*)[>⟩〉]")
_BITS = re.compile(r"[(\[]?[01](?:[ ,_]*[01])*,?[)\]]?")
_LONGEST_LABEL = 1000


def label_of(outcome: object) -> str | None:
    """The outcome as plain digits or as hexadecimal, or None if it is no outcome.

    >>> [label_of(each) for each in ("01 10", (0, 1), "|1>", 12, "0X0a", "0b11", "0.5")]
    ['0110', '01', '1', '12', '0xa', '0x3', None]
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
    """As `label_of`, for a table, in which pandas may have turned 3 into 3.0."""
    if isinstance(cell, float) and cell.is_integer():
        return label_of(int(cell))
    return label_of(cell.removesuffix(".0") if isinstance(cell, str) else cell)


def is_zero(label: str) -> bool:
    return not label.strip("0x")


def read_labels(labels: Collection[str]) -> tuple[dict[str, int], int]:
    """The number that each label stands for, and how many bits the outcomes show."""
    digits = [label for label in labels if not label.startswith("0x")]
    decimal = next((label for label in digits if label.strip("01")), None)
    padded = next((label for label in digits if label[0] == "0" and label != "0"), None)
    if decimal and padded:
        raise InputError(
            f"it has the outcome {quote(decimal)}, which is no bit string, beside "
            f"{quote(padded)}, which is one; spell all outcomes in one way."
        )
    numbers = {
        label: int(label, 16 if label.startswith("0x") else 10 if decimal else 2)
        for label in labels
    }
    if not padded:
        # A spreadsheet drops leading zeros, so only the highest outcome shows the width.
        return numbers, max(*numbers.values(), 1).bit_length()
    if other := next((label for label in digits if len(label) != len(padded)), None):
        raise InputError(
            f"the outcomes {quote(padded)} and {quote(other)} differ in length; "
            "give the same bits of every circuit."
        )
    return numbers, max(len(padded), max(numbers.values()).bit_length())


@lru_cache(maxsize=2**16)
def _label_in(spelled: str) -> str | None:
    text = _NUMPY_WRAPPER.sub(r"\1", plain(spelled)).strip("'\"").lower()
    if ket := _KET.fullmatch(text):
        text = ket[1]
    if re.fullmatch("0x[0-9a-f]+|0b[01]+", text):
        return hex(int(text, 0))
    if _BITS.fullmatch(text):
        return re.sub("[^01]", "", text)
    return text if re.fullmatch("[0-9]+", text) else None
