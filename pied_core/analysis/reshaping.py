"""How far gate noise is expected to move the modes, beyond damping them all alike."""

import numpy as np

from pied_core.arrays import Floats

# A shot that suffered an error still oscillates, but at the wrong frequencies, so some of the lost
# signal comes back in other modes. On models of IBM's processors with dampings from 0.69 to 0.95,
# that moved the primes by 0.3 to 0.6 gaps for each unit of 1/damping − 1.
_GAPS_PER_LOSS = 0.5


def expected_reshaping(dampings: Floats) -> Floats:
    """For each damping, the shift of a rescaled mode as a share of its gap.

    It guides the plan and the weights of copies. The errors of a verdict never rest on it: they
    are learned from the curve itself.
    """
    return np.asarray(_GAPS_PER_LOSS * np.maximum(1 / dampings - 1, 0))
