"""The physics of an experiment: dimension, protocol, initial state and ω."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from pydantic import model_validator

from pied_core.circuits import PROTOCOLS, Circuit, custom_state, spin_coherent_state, uniform_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.circuits.states import Amplitudes
from pied_core.errors import InputError
from pied_core.model.record import Record
from pied_core.options import (
    DEFAULT_OMEGA,
    LEAST_DIMENSION,
    Dimension,
    Omega,
    SetupOptions,
    checked,
)
from pied_core.readers import read_amplitudes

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


def choose_setup(
    options: SetupOptions, default_protocol: ProtocolName, default_dimension: int | None
) -> tuple[Setup, list[str]]:
    """The setup, and notices of what was changed. A user's amplitudes fix the dimension."""
    state = options.get("state", "uniform")
    own = None if _is_named(state) else _own_amplitudes(state)
    asked = options.get("dimension", len(own) if own else default_dimension)
    if asked is None:
        raise InputError("The dimension is not known; pass --dimension, such as --dimension 16.")
    dimension = covering_dimension(asked)
    notices = []
    if "dimension" in options and dimension != asked:
        notices.append(f"The dimension {asked} is no power of two, so {dimension} is used.")
    if own and len(own) != dimension:
        raise InputError(
            f"The state has {len(own)} amplitudes and the dimension is {dimension}; "
            f"give {dimension} amplitudes, or another --dimension."
        )
    name, amplitudes = (CUSTOM, own) if own else _named_state(str(state), dimension)
    setup = Setup(
        dimension=dimension,
        protocol=options.get("protocol", default_protocol),
        omega=options.get("omega", DEFAULT_OMEGA),
        state=name,
        amplitude_pairs=tuple((value.real, value.imag) for value in amplitudes),
    )
    return setup, notices


def covering_dimension(levels: int) -> int:
    return max(LEAST_DIMENSION, 1 << (levels - 1).bit_length())


def _is_named(state: object) -> bool:
    return isinstance(state, str) and (state in ("uniform", "spin") or state.startswith("spin:"))


def _own_amplitudes(state: str | Path | Sequence[complex]) -> Amplitudes:
    if isinstance(state, str | Path):
        if not Path(state).exists():
            raise InputError(
                f"The state {str(state)!r} is no name and no file; give uniform, spin, "
                "spin:THETA,PHI or a JSON file of amplitudes."
            )
        return custom_state(read_amplitudes(state))
    try:
        amplitudes = [complex(amplitude) for amplitude in state]
    except (TypeError, ValueError):
        raise InputError("The state is not a list of numbers; give its amplitudes.") from None
    checked(Dimension, len(amplitudes))
    return custom_state(amplitudes)


def _named_state(name: str, dimension: int) -> tuple[str, Amplitudes]:
    if name == "uniform":
        return name, uniform_state(dimension)
    try:
        theta, phi = (math.pi / 2, 0.0) if name == "spin" else map(float, name[5:].split(","))
    except ValueError:
        raise InputError(
            f"The state {name!r} does not hold two angles; write it as spin:1.57,0, in radians."
        ) from None
    return f"spin:{theta!r},{phi!r}", spin_coherent_state(dimension, theta, phi)
