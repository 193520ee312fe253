"""Adding up results that list the outcome of each shot, in one register or several."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pied_core.ingest.formats.cells import natural_order, text_of
from pied_core.ingest.formats.faults import fault, quote
from pied_core.ingest.formats.python_values import is_list, is_scalar
from pied_core.ingest.layouts import MOST_BITS
from pied_core.ingest.outcomes import label_of
from pied_core.ingest.schema import Role, role_of

FLIPS = "measurement_flips."
"""IBM's Executor stores, under this prefix, the bits that its twirling flipped in a register."""
_BIT_NUMBER = re.compile(r"[_ ]\d+$|\[\d+\]$")
Bits = NDArray[np.bool_]


def tally(shots: Any) -> dict[str, int] | None:
    """Return the counts in a list of one circuit's shots, or None if it is something else.

    A shot is an outcome or a row of bits. A row of more than `MOST_BITS` bits is not taken as one.

    >>> tally(["01", "11", "01"]), tally([[0, 1], [1, 1]])
    ({'01': 2, '11': 1}, {'01': 1, '11': 1})
    """
    if not is_list(shots) or not len(shots):
        return None
    if is_list(shots[0]):
        bits = _bits_in(shots) if len(shots[0]) <= MOST_BITS else None
        return tally_registers({"": bits})[0] if bits is not None and bits.ndim == 2 else None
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
    """Say whether an unnamed list must be a list of shots, since it is long and holds only bits."""
    if not is_list(value) or len(value) <= MOST_BITS:
        return False
    if isinstance(value[0], str):
        return not any(str(shot).strip("01 ") for shot in value[:100])
    # A flat list whose length is a power of two may be the probability of each outcome.
    may_be_probabilities = is_scalar(value[0]) and len(value).bit_count() == 1
    return not may_be_probabilities and _bits_in(value) is not None


def registers_in(node: Mapping[str, Any]) -> dict[str, Bits] | None:
    """Return each register's bits with any measurement flips undone, or None if some are not bits.

    The last two axes of each array are the shot and the bit.
    """
    arrays = {name: bits for name in node if (bits := _bits_in(node[name])) is not None}
    if len(arrays) < len(node) or not arrays:
        return None
    registers = {name: bits[:, None] if bits.ndim == 1 else bits for name, bits in arrays.items()}
    for key in [name for name in registers if role_of(name) is Role.CORRECTION]:
        name, flips = key.removeprefix(FLIPS), registers.pop(key)
        shape = registers[name].shape if name in registers else (0, 0)
        if flips.shape not in (shape, (*shape[:-2], 1, shape[-1])):
            raise fault("", unapplied(key))
        registers[name] = registers[name] ^ flips
    return registers if len({bits.shape[:-1] for bits in registers.values()}) == 1 else None


def is_set(correction: object) -> bool:
    """Say whether the value under a key such as "flips" flips any bit, unlike False or "00"."""
    text = "1" if is_list(correction) else text_of(correction).lower().strip("0. ")
    return text not in ("", "false", "none", "nan")


def unapplied(key: str) -> str:
    """Return the error text for a key, such as "flips", whose correction PIED cannot apply."""
    return (
        f"{quote(key)} changes what the outcomes mean, and cannot be applied here; give it as "
        f"'{FLIPS}c' beside the array of shots 'c', or apply it yourself and remove it"
    )


def tally_registers(registers: Mapping[str, Bits]) -> tuple[dict[str, int], tuple[str, ...]]:
    """Return the counts, with a space between registers, and the registers' names from the left.

    >>> tally_registers(registers_in({"c_1": [1, 1], "c_0": [0, 1], "flag": [0, 0]}))
    ({'01 0': 1, '11 0': 1}, ('c', 'flag'))
    """
    groups = group_registers(registers)
    parts = [np.hstack([registers[name] for name in names]) for names in groups.values()]
    space = np.full((len(parts[0]), 1), ord(" "), np.uint8)
    codes = np.hstack([c for bits in parts for c in (space, bits + np.uint8(ord("0")))][1:])
    texts = np.ascontiguousarray(codes).view(f"S{codes.shape[1]}").ravel().tolist()
    return {text.decode(): count for text, count in Counter(texts).items()}, tuple(groups)


def group_registers(names: Iterable[str]) -> dict[str, list[str]]:
    """Gather single bits such as c_0 and c_1, in order, under the name of their register."""
    groups = defaultdict(list)
    for name in sorted(names, key=natural_order):
        groups[_BIT_NUMBER.sub("", name)].append(name)
    return groups


def _bits_in(shots: Any) -> Bits | None:
    """Return nested lists of 0 and 1 as an array, or None for anything else."""
    first = shots
    for _ in range(8):
        first = first[0] if is_list(first) and len(first) else first
    if not is_list(shots) or not is_scalar(first):
        return None
    try:
        bits = np.asarray(shots)
    except ValueError:
        return None
    zero, one = ("0", "1") if bits.dtype.kind == "U" else (0, 1)
    return np.asarray(bits == one) if ((bits == zero) | (bits == one)).all() else None
