"""Seeds, and counts drawn from probabilities."""

import hashlib
from collections.abc import Sequence

import numpy as np

from pied_core.arrays import Floats, Integers

_GRAIN = 2.0**-44


def derive_seed(seed: int, *path: int | str) -> int:
    """An independent seed for each path. Neighbouring seeds share streams in some SDKs."""
    digest = hashlib.sha256("/".join(map(str, (seed, *path))).encode()).digest()
    return int.from_bytes(digest[:8]) >> 1


def draw_counts(probabilities: Floats, shots: int, seeds: Sequence[int]) -> Integers:
    """One multinomial draw for each row, so neither time nor memory grows with the shots."""
    # The last bits of a probability vary with the chunk it was computed in, and must not
    # steer the draw.
    weights = np.rint(np.maximum(np.asarray(probabilities, dtype=float), 0) / _GRAIN)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.array(
        [
            np.random.default_rng(seed).multinomial(shots, row)
            for row, seed in zip(weights, seeds, strict=True)
        ]
    )
