"""Reading the number in a cell, in the many ways that people and programs write numbers."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from numbers import Real

_PLAIN = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\u202a\u202c", "")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_NUMPY_SCALAR = re.compile(r"(?:np|numpy)\.\w+\((.*)\)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '’])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]\d)")
# Hexadecimal and binary numbers, kets, groups or tuples of bits, and printed dicts.
_COMPOUND_VALUE = re.compile(
    r"""(?i)(?:0[xb][\da-f]+|\|[01 ]+[>⟩〉]|[01]+(?: [01]+)+)$|[(\[][01],|(?:Counter\()?\{["'\d(]"""
)
_NUMBER_START = re.compile(r"[-+(]?[.,]?\d")


def plain(text: str) -> str:
    """Replace Unicode minus signs, spaces and wide characters by ASCII, and strip the text."""
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not plain(cell))


def text_of(cell: object) -> str:
    return "" if cell is None else plain(str(cell))


def number_in(cell: object) -> float | None:
    """Return the number in a cell, which may be NaN or infinite, or None if it holds none.

    >>> [number_in(cell) for cell in ("−0,5", "1.234,5", "75 %", "1.0D-01", "n/a", True)]
    [-0.5, 1234.5, 0.75, 0.1, None, None]
    """
    try:
        if isinstance(cell, str):
            return _parse(plain(cell).strip("'\""))
        if isinstance(cell, complex):
            # The trace of a density matrix is real, but comes in a complex type.
            return cell.real if abs(cell.imag) < 1e-9 else None
        return float(cell) if isinstance(cell, Real) and not isinstance(cell, bool) else None
    except (ValueError, OverflowError):
        return None


def is_value(cell: object) -> bool:
    """Say whether a cell holds data, such as a number or a bit string, and not words."""
    return number_in(cell) is not None or _COMPOUND_VALUE.match(text_of(cell)) is not None


def is_missing(cell: object) -> bool:
    """Say whether a cell is blank, or holds the NaN or NA that pandas puts in an empty place."""
    return is_blank(cell) or math.isnan(number_in(cell) or 0) or str(cell) == "<NA>"


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts job2 before job10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", name)
    return [(int(digits or -1), text) for digits, text in parts]


def count_numbers(cells: Iterable[object]) -> int:
    return sum(number_in(cell) is not None for cell in cells)


def starts_like_number(cell: object) -> bool:
    return bool(_NUMBER_START.match(text_of(cell)))


def doubtful_mark(cell: object) -> str | None:
    """Return the comma or point in a number like 1,234, if it may mark decimals or thousands."""
    match = _DECIMAL_OR_THOUSANDS.fullmatch(plain(cell)) if isinstance(cell, str) else None
    return match[1] if match else None


def decimal_mark(cells: Iterable[object]) -> str | None:
    """Return the decimal mark that most of the unambiguous numbers use."""
    marks = Counter(
        "," if cell.rfind(",") > cell.rfind(".") else "."
        for cell in cells
        if isinstance(cell, str) and ("," in cell or "." in cell) and not doubtful_mark(cell)
    )
    return marks.most_common(1)[0][0] if marks else None


def _parse(text: str) -> float | None:
    if "_" in text:  # Python would read 1_0 as 10.
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        pass
    if len(text) > 100:
        return None
    if text.endswith("%"):
        return float(text[:-1].replace(",", ".")) / 100
    if scalar := _NUMPY_SCALAR.fullmatch(text):
        return _parse(scalar[1])
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if text.endswith(("j", "j)")):
        return number_in(complex(text))
    return float(_FORTRAN_EXPONENT.sub("e", text))
