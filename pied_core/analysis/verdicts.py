"""The default rule. It reads the spectrum alone, and never divides, factors or looks up n."""

from typing import Literal

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.spectrum import Spectrum

Verdict = Literal["prime", "composite", "undecided"]

# Ruling a value out is what bounds the wrong verdicts. Fitting one is a looser test, so that a
# long list does not lose a verdict to a chance fluctuation.
_FIT_MARGIN = 2.0


def spectrum_verdicts(spectrum: Spectrum, bounds: Bounds, z: float) -> list[Verdict]:
    """A verdict for each n from 2 to 2(d−1); `z` errors rule a value out.

    Where the spectrum shows a damping that mitigation has not undone, a value counts as ruled out
    only if it is so both with that damping and without.
    """
    if spectrum.objection:
        return ["undecided"] * (len(bounds.floor) - 2)
    damping, damping_error = spectrum.damping
    least, most = sorted((damping, 1.0))
    floor, edge = bounds.floor, bounds.floor + bounds.gap
    floor_error = np.hypot(spectrum.noise, damping_error * floor)
    edge_error = np.hypot(spectrum.noise, damping_error * edge)
    over_floor = (spectrum.modes - most * floor) / floor_error
    under_floor = (least * floor - spectrum.modes) / floor_error
    under_edge = (least * edge - spectrum.modes) / edge_error

    fit = z + _FIT_MARGIN
    prime = (under_edge > z) & (over_floor <= fit) & (under_floor <= fit)
    composite = (over_floor > z) & (under_edge <= fit)
    return [
        "undecided" if is_prime == is_composite else "prime" if is_prime else "composite"
        for is_prime, is_composite in zip(prime[2:], composite[2:], strict=True)
    ]
