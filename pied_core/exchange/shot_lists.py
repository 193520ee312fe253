"""Results that list the outcome of each shot, added up to counts."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pied_core.errors import InputError
from pied_core.exchange.fields import natural_order
from pied_core.exchange.limits import MAX_BITS
from pied_core.exchange.outcomes import label_of
from pied_core.readers.python_values import is_scalar, listed


def tally(shots: object) -> dict[str, int] | None:
    """The counts of one circuit, or None if this is not the list of one circuit's shots.

    A shot is an outcome or a row of bits. A mapping holds such a list for each register.

    >>> tally(["01", "11", "01"]), tally({"c_1": [[1], [1]], "c_0": [[0], [1]]})
    ({'01': 2, '11': 1}, {'01': 1, '11': 1})
    """
    if isinstance(shots, Mapping):
        names = sorted(shots, key=lambda name: natural_order(str(name)))
        registers = [_bit_rows(shots[name]) for name in names]
        rows = [register for register in registers if register is not None]
        if len(rows) < len(names) or len({len(register) for register in rows}) != 1:
            return None
        return _tally_bits(np.hstack(rows))
    if not isinstance(shots, list | tuple | np.ndarray) or not len(shots):
        return None
    if isinstance(shots[0], list | tuple | np.ndarray):
        bits = _bit_rows(shots)
        # A longer row is the list of all the one-bit shots of a time.
        return _tally_bits(bits) if bits is not None and bits.shape[1] <= MAX_BITS else None
    try:
        spelled = Counter(shots.tolist() if isinstance(shots, np.ndarray) else shots)
    except TypeError:
        return None
    counts: Counter[str] = Counter()
    for outcome, count in spelled.items():
        if (label := label_of(outcome)) is None:
            return None
        counts[label] += count
    return dict(counts)


def lists_shots(value: Any) -> bool:
    """Whether a list with no name can only be one of shots: it is long, and all of it is bits."""
    value = listed(value)
    if value is None or len(value) <= MAX_BITS or isinstance(value[0], Mapping):
        return False
    if isinstance(value[0], str):
        return not any(str(shot).strip("01 ") for shot in value[:100])
    # As long as a power of two, a flat list may be the probability of each outcome.
    may_be_chances = is_scalar(value[0]) and len(value).bit_count() == 1
    return not may_be_chances and _bit_rows(value) is not None


def _bit_rows(shots: object) -> NDArray[Any] | None:
    try:
        bits = np.asarray(shots)
    except ValueError:
        return None
    zero, one = ("0", "1") if bits.dtype.kind == "U" else (0, 1)
    if bits.ndim not in (1, 2) or not bits.size or not ((bits == zero) | (bits == one)).all():
        return None
    return np.asarray(bits == one).reshape(len(bits), -1)


def _tally_bits(bits: NDArray[Any]) -> dict[str, int]:
    width = bits.shape[1]
    if width > MAX_BITS:
        raise InputError(f"its outcomes have {width} bits; keep only those of the register c.")
    numbers = np.zeros(len(bits), np.uint32)
    for column in bits.T:
        numbers = numbers << 1 | column
    outcomes, counts = np.unique(numbers, return_counts=True)
    return {f"{k:0{width}b}": n for k, n in zip(outcomes.tolist(), counts.tolist(), strict=True)}
