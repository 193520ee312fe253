"""Initial states of one register, as tuples of d amplitudes."""

import cmath
import math
from collections.abc import Sequence

from pied_core.errors import InputError

Amplitudes = tuple[complex, ...]


def uniform_state(dimension: int) -> Amplitudes:
    """Return the equal superposition of all the levels of a register.

    Args:
        dimension: The number of levels d, a power of two.
    """
    return custom_state([1.0] * dimension)


def spin_coherent_state(dimension: int, theta: float = math.pi / 2, phi: float = 0.0) -> Amplitudes:
    """Return the coherent state of spin (d−1)/2, with amplitudes from the highest m to the lowest.

    Args:
        dimension: The number of levels d, a power of two.
        theta: The polar angle θ of the spin's direction, in radians.
        phi: The azimuthal angle φ of the spin's direction, in radians.
    """
    if not (math.isfinite(theta) and math.isfinite(phi)):
        raise InputError(f"The spin angles are θ = {theta}, φ = {phi}; give finite radians.")
    if abs(math.sin(theta)) < 1e-9:
        raise InputError(
            f"At θ = {theta:g} the spin state has zero amplitudes; give θ between 0 and π."
        )
    top = dimension - 1
    return custom_state(
        [
            math.sqrt(math.comb(top, j))
            * math.cos(theta / 2) ** (top - j)
            * math.sin(theta / 2) ** j
            * cmath.exp(-1j * (top / 2 - j) * phi)
            for j in range(dimension)
        ]
    )


def custom_state(amplitudes: Sequence[complex]) -> Amplitudes:
    """Check and normalise the amplitudes of an initial state.

    >>> custom_state([3, 4j])
    ((0.6+0j), 0.8j)

    Args:
        amplitudes: One finite, nonzero amplitude for each level. Their number is a power of two.
    """
    size = len(amplitudes)
    if size < 2 or size & (size - 1):
        raise InputError(f"The state has {size} amplitudes; give a power of two, such as 4 or 8.")
    for level, amplitude in enumerate(amplitudes, start=1):
        if not cmath.isfinite(amplitude):
            raise InputError(f"Amplitude {level} of the state is {amplitude}; make it finite.")
        if amplitude == 0:
            raise InputError(
                f"Amplitude {level} of the state is zero, which would hide composites; "
                "give every level some weight."
            )
    largest = max(abs(amplitude) for amplitude in amplitudes)
    norm = math.hypot(*(abs(amplitude) / largest for amplitude in amplitudes))
    return tuple(complex(amplitude) / largest / norm for amplitude in amplitudes)
