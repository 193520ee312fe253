"""Derive seeds, and draw counts from probabilities."""

import hashlib
from collections.abc import Sequence

import numpy as np

from pied_core.arrays import Floats, Integers

_GRAIN = 2.0**-44


def derive_seed(seed: int, *path: int | str) -> int:
    """Return an independent seed below 2⁶³, by hashing a seed together with some labels.

    Adding 1 to a seed would not do, since neighbouring seeds share random numbers in some SDKs.

    Args:
        seed: The seed to start from.
        *path: Labels for the use of the new seed, such as the numbers of a batch and a time point.
    """
    digest = hashlib.sha256("/".join(map(str, (seed, *path))).encode()).digest()
    return int.from_bytes(digest[:8]) >> 1


def draw_counts(probabilities: Floats, shots: int, seeds: Sequence[int]) -> Integers:
    """Draw counts from one multinomial for each row. Time and memory do not grow with the shots.

    Args:
        probabilities: One row of outcome probabilities for each time.
        shots: The shots in each row.
        seeds: One seed for each row.
    """
    # The last bits of a probability vary with the chunk that it was computed in. They are rounded
    # off, so that the same seed gives the same counts in any chunk.
    weights = np.rint(np.maximum(np.asarray(probabilities, dtype=float), 0) / _GRAIN)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.array(
        [
            np.random.default_rng(seed).multinomial(shots, row)
            for row, seed in zip(weights, seeds, strict=True)
        ]
    )
