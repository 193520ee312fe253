"""The physics of an experiment: dimension, protocol, initial state and ω."""

import math
from typing import Self

from pydantic import model_validator

from pied_core.analysis.aliasing import bounds_on_grid
from pied_core.analysis.bounds import Bounds
from pied_core.circuits import PROTOCOLS, Circuit, custom_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.circuits.states import Amplitudes
from pied_core.errors import InputError
from pied_core.limits import MOST_JOINT_DIMENSION, Dimension, Omega
from pied_core.model.record import Record

CUSTOM = "custom"


class PhysicalSetup(Record):
    """The two registers, their initial state and coupling, and how the purity is measured.

    `dimension` and `amplitude_pairs` describe register A, whose purity is measured. Each amplitude
    is stored as its real and imaginary part.
    """

    dimension: Dimension
    protocol: ProtocolName
    omega: Omega
    state: str
    """`uniform`, `spin:THETA,PHI` or `custom`."""
    amplitude_pairs: tuple[tuple[float, float], ...]
    other_amplitude_pairs: tuple[tuple[float, float], ...] = ()
    """The state of register B. It is empty if B has the same state as A."""
    state_b: str | None = None
    """The name of B's state, if the user gave B a state of its own."""

    @model_validator(mode="after")
    def _state_fits(self) -> Self:
        if len(custom_state(self.amplitudes)) != self.dimension:
            raise InputError(f"The state does not have {self.dimension} amplitudes.")
        if self.other_amplitudes:
            custom_state(self.other_amplitudes)
        if (joint := math.prod(self.dimensions)) > MOST_JOINT_DIMENSION:
            raise InputError(
                f"The registers {self.registers} have A·B = {joint}, and the limit is "
                f"{MOST_JOINT_DIMENSION}; choose a smaller --dimension."
            )
        return self

    @property
    def amplitudes(self) -> Amplitudes:
        """The initial state of register A."""
        return tuple(complex(*pair) for pair in self.amplitude_pairs)

    @property
    def other_amplitudes(self) -> Amplitudes | None:
        """The initial state of register B, or None if it is the same as that of A."""
        return tuple(complex(*pair) for pair in self.other_amplitude_pairs) or None

    @property
    def states(self) -> str:
        """The initial state's name, or both registers' joined by "and" if their states differ."""
        return " and ".join(filter(None, (self.state, self.state_b)))

    @property
    def is_uniform_echo(self) -> bool:
        """Whether the protocol is the echo, with both registers in the uniform state."""
        return (self.protocol, self.states) == ("echo", "uniform")

    @property
    def dimensions(self) -> tuple[int, int]:
        """The numbers of levels of registers A and B."""
        return self.dimension, len(self.other_amplitude_pairs) or self.dimension

    @property
    def registers(self) -> str:
        """The dimensions as text, such as 16 or 8×32."""
        return registers_name(self.dimensions)

    @property
    def size(self) -> float:
        """√(A·B), the dimension at which a CFE factor is looked up. It is an int if it can be."""
        size = math.sqrt(math.prod(self.dimensions))
        return int(size) if size.is_integer() else size

    @property
    def mixed_level(self) -> float:
        """The purity that the protocol reads when noise has made its output fully random."""
        return PROTOCOLS[self.protocol].mixed_level(self.dimension)

    def bounds(self, limit: int, points: int) -> Bounds:
        """Return the floor, gap and aliasing of each Fourier mode n, at least up to n = `limit`.

        The floor is the mode's value if n is prime, and the gap is the least that it lies above the
        floor otherwise. The aliasing is for a grid of `points` times.
        """
        return bounds_on_grid(self.amplitudes, self.other_amplitudes, limit, points)

    def circuit(self) -> Circuit:
        """Build the circuit that measures the purity, with the time left symbolic."""
        return PROTOCOLS[self.protocol].circuit(self.amplitudes, self.omega, self.other_amplitudes)


def registers_name(dimensions: tuple[int, int]) -> str:
    """Write the dimensions of both registers as text, with one number if they are equal.

    >>> registers_name((16, 16)), registers_name((8, 32))
    ('16', '8×32')
    """
    return "×".join(map(str, dict.fromkeys(dimensions)))
