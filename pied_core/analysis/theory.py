"""Closed forms that hold the answer: for figures, tests and CFE, never for a default verdict."""

import numpy as np
from numpy.typing import ArrayLike

from pied_core.analysis.bounds import overlaps
from pied_core.arrays import Floats
from pied_core.circuits.states import Amplitudes


def exact_modes(state: Amplitudes) -> Floats:
    """α_n for n = 0…(d−1)², where α_n = 4·Σ_{ab=n} R(a)R(b).

    >>> from pied_core.circuits import uniform_state
    >>> exact_modes(uniform_state(4))[2:7].tolist()
    [0.1875, 0.09375, 0.0625, 0.0, 0.0625]
    """
    overlap = overlaps(state)
    shifts = np.arange(1, len(state))
    weights = 4 * np.outer(overlap[shifts], overlap[shifts])
    modes = np.bincount(np.outer(shifts, shifts).ravel(), weights.ravel()).astype(float)
    modes[0] = 2 * overlap[0] - overlap[0] ** 2
    return modes


def exact_purity(state: Amplitudes, t: ArrayLike, omega: float = 0.1) -> Floats:
    """γ(t) = Σ_n α_n·cos(nωt)."""
    x = omega * np.asarray(t, dtype=float)
    purity = np.zeros_like(x)
    for n, mode in enumerate(exact_modes(state)):
        if mode:
            purity += mode * np.cos(n * x)
    return np.asarray(purity)
