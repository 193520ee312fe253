"""The physics of an experiment: dimension, protocol, initial state and ω."""

import math
from typing import Self

from pydantic import model_validator

from pied_core.circuits import PROTOCOLS, Circuit, custom_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.circuits.states import Amplitudes
from pied_core.errors import InputError
from pied_core.limits import Dimension, Omega
from pied_core.model.record import Record

CUSTOM = "custom"


class Setup(Record):
    dimension: Dimension
    protocol: ProtocolName
    omega: Omega
    state: str
    """`uniform`, `spin:THETA,PHI` or `custom`."""
    amplitude_pairs: tuple[tuple[float, float], ...]
    other_amplitude_pairs: tuple[tuple[float, float], ...] = ()
    """The state of register B, where it has another number of levels than A."""

    @model_validator(mode="after")
    def _state_fits(self) -> Self:
        if len(custom_state(self.amplitudes)) != self.dimension:
            raise InputError(f"The state does not have {self.dimension} amplitudes.")
        return self

    @property
    def amplitudes(self) -> Amplitudes:
        return tuple(complex(*pair) for pair in self.amplitude_pairs)

    @property
    def other_amplitudes(self) -> Amplitudes | None:
        return tuple(complex(*pair) for pair in self.other_amplitude_pairs) or None

    @property
    def dimensions(self) -> tuple[int, int]:
        return self.dimension, len(self.other_amplitude_pairs) or self.dimension

    @property
    def size(self) -> float:
        """√(A·B), which the damping of a device follows."""
        return math.sqrt(math.prod(self.dimensions))

    @property
    def mixed_level(self) -> float:
        return PROTOCOLS[self.protocol].mixed_level(self.dimension)

    def circuit(self) -> Circuit:
        return PROTOCOLS[self.protocol].circuit(self.amplitudes, self.omega)
