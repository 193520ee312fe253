"""The exact purity and modes. Figures, tests and CFE use them; the default verdict never does."""

import numpy as np
from numpy.typing import ArrayLike

from pied_core.analysis.bounds import overlaps
from pied_core.arrays import Floats
from pied_core.circuits.states import Amplitudes


def exact_modes(state: Amplitudes, other: Amplitudes | None = None) -> Floats:
    """Return every mode of the purity: α_n = 4·Σ_{ab=n} R_A(a)·R_B(b).

    Args:
        state: The initial state of register A.
        other: The initial state of register B, if it differs from that of A.

    Returns:
        α_n for n = 0…(A−1)(B−1).

    >>> from pied_core.circuits import uniform_state
    >>> exact_modes(uniform_state(4))[2:7].tolist()
    [0.1875, 0.09375, 0.0625, 0.0, 0.0625]
    """
    first, second = overlaps(state), overlaps(state if other is None else other)
    products = np.outer(np.arange(1, len(first)), np.arange(1, len(second)))
    weights = 4 * np.outer(first[1:], second[1:])
    modes = np.bincount(products.ravel(), weights.ravel()).astype(float)
    modes[0] = first[0] + second[0] - first[0] * second[0]
    return modes


def exact_purity(
    state: Amplitudes, t: ArrayLike, omega: float = 0.1, other: Amplitudes | None = None
) -> Floats:
    """Return the purity of either register: γ(t) = Σ_n α_n·cos(nωt).

    Args:
        state: The initial state of register A.
        t: One time, or an array of times.
        omega: The strength ω of the coupling.
        other: The initial state of register B, if it differs from that of A.

    Returns:
        The purity at each time.
    """
    x = omega * np.asarray(t, dtype=float)
    purity = np.zeros_like(x)
    for n, mode in enumerate(exact_modes(state, other)):
        if mode:
            purity += mode * np.cos(n * x)
    return np.asarray(purity)
