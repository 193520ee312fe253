"""Turning measured bits into counts, for each copy of a circuit run side by side on a chip."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Integers
from pied_core.errors import RunError


def count_bits(bits: ArrayLike, copies: int = 1, repeats: ArrayLike = 1) -> Integers:
    """Count the outcomes of each copy of a circuit, from the bits of each shot.

    >>> count_bits([[0, 1], [0, 0]], copies=2).tolist()
    [[2, 0], [1, 1]]

    Args:
        bits: One row for each shot. The first copy's bits come first, the most significant first.
        copies: How many copies of the circuit ran side by side. Each row has the bits of them all.
        repeats: How often each row was seen.

    Returns:
        An array of shape (outcomes,) for one copy, and (copies, outcomes) for more.
    """
    rows = np.asarray(bits, dtype=np.int64)
    width = rows.shape[-1] // copies
    outcomes = rows.reshape(len(rows), copies, width) @ (1 << np.arange(width)[::-1])
    counts = np.zeros((copies, 1 << width), dtype=np.int64)
    np.add.at(counts, (np.arange(copies), outcomes), np.reshape(repeats, (-1, 1)))
    return counts if copies > 1 else counts[0]


def count_strings(counts: Mapping[str, int], copies: int = 1) -> Integers:
    """Count the outcomes of each copy of a circuit, from counts by bit string.

    Args:
        counts: How often each bit string was seen, such as {"0110": 12}. The first copy's bits come
            first, the most significant first.
        copies: How many copies of the circuit ran side by side. Each string has the bits of all.

    Returns:
        An array of shape (outcomes,) for one copy, and (copies, outcomes) for more.
    """
    text, lengths = "".join(counts), {len(string) for string in counts}
    if len(lengths) != 1 or not text or text.strip("01") or min(lengths) % copies:
        raise RunError(
            f"The device's counts have keys such as {list(counts)[:3]}; the keys must be strings "
            "of 0 and 1, with one digit for each measured qubit."
        )
    bits = np.frombuffer(text.encode(), dtype=np.uint8).reshape(len(counts), -1) - ord("0")
    return count_bits(bits, copies, np.array(list(counts.values()), dtype=np.int64))
