"""How much gate noise is expected to distort the purity's modes, besides shrinking them."""

import numpy as np

from pied_core.arrays import Floats

# A shot that suffered an error still oscillates, but at other frequencies, so some of the lost
# signal reappears in other modes. On models of IBM's processors that kept a fraction f of 0.69 to
# 0.95 of the signal, that moved the primes by 0.3 to 0.6 times (1/f − 1) gaps.
_GAPS_PER_LOSS = 0.5


def expected_reshaping(dampings: Floats) -> Floats:
    """Return the expected shift of a rescaled mode, in gaps.

    The planner and the weights of copies use it. The errors of a verdict do not: they are estimated
    from the measured curve.

    Args:
        dampings: The fractions of the signal that were kept.
    """
    return np.asarray(_GAPS_PER_LOSS * np.maximum(1 / dampings - 1, 0))
