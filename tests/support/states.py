"""Hypothesis strategies for initial states."""

import cmath

from hypothesis import strategies as st

from pied_core.circuits import custom_state

_amplitudes = st.builds(cmath.rect, st.floats(0.1, 1), st.floats(-3.2, 3.2))


def states(*dimensions):
    return st.sampled_from(dimensions).flatmap(
        lambda d: st.lists(_amplitudes, min_size=d, max_size=d).map(custom_state)
    )
