"""The default rule. It reads the spectrum alone, and never divides, factors or looks up n."""

from typing import Literal, NamedTuple

import numpy as np

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.spectrum import Spectrum

Verdict = Literal["prime", "composite", "undecided"]

# Ruling a value out is what bounds the wrong verdicts. Fitting one is a looser test, so that a
# long list does not lose a verdict to a chance fluctuation.
_FIT_MARGIN = 2.0
# Noise on one qubit spares the modes that do not involve it, so a prime may be damped less than the
# rest and rise off its floor, alone. On harsh models α_2, which involves the fewest qubits, kept up
# to 0.7 of what the others lost. One standard error is this share of the loss, which puts that
# worst case at 3.5 errors. Higher modes involve more qubits, so the share falls as √(2/n).
_UNEVEN_DAMPING = 0.2


class Decisions(NamedTuple):
    """What an estimator concludes.

    Attributes:
        verdicts: The verdict for each n from 2 to N.
        objection: Why the data cannot come from the stated experiment, if they cannot.
    """

    verdicts: list[Verdict]
    objection: str | None


def spectrum_verdicts(spectrum: Spectrum, bounds: Bounds, z: float) -> list[Verdict]:
    """A verdict for each n from 2 on; `z` errors rule a value out.

    Where the spectrum shows a damping that mitigation has not undone, a value counts as ruled out
    only if it is so both with that damping and without.
    """
    if spectrum.objection:
        return ["undecided"] * (len(bounds.floor) - 2)
    damping, damping_error = spectrum.damping
    least, most = sorted((damping, 1.0))
    floor, edge = bounds.floor, bounds.floor + bounds.gap
    spared = spectrum.lost * _UNEVEN_DAMPING * np.sqrt(2 / np.arange(len(floor)).clip(2))
    floor_error = np.hypot(spectrum.noise, np.hypot(damping_error, spared) * floor)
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
