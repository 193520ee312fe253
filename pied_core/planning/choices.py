"""Turn the options into the physical setup and the analysis settings, reading any named file."""

import math
from collections.abc import Sequence
from pathlib import Path

from pied_core.circuits import custom_state, spin_coherent_state, uniform_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.circuits.states import Amplitudes
from pied_core.errors import InputError
from pied_core.files import user_path
from pied_core.ingest.amplitudes import read_amplitudes
from pied_core.limits import LEAST_DIMENSION, Dimension, checked
from pied_core.model.calibration import PAPER_CALIBRATION, Calibration
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import CUSTOM, PhysicalSetup, registers_name
from pied_core.options import AnalysisOptions, SetupOptions
from pied_core.storage.versioned import read_versioned


def choose_settings(
    base: AnalysisSettings, options: AnalysisOptions, *, scaled: bool = False
) -> AnalysisSettings:
    """An option that serves only one mitigation selects it, unless another is named."""
    changes = {
        k: value for k, value in options.given().items() if k in AnalysisSettings.model_fields
    }
    if "calibration" in changes:
        changes["calibration"] = _calibration(options.calibration)
    if options.mitigation == "auto":
        if "calibration" in changes:
            changes["mitigation"] = "cfe"
        elif scaled or "extrapolation" in changes:
            changes["mitigation"] = "zne"
    return base.model_copy(update=changes)


def choose_setup(
    options: SetupOptions, default_protocol: ProtocolName, default_dimension: int | None
) -> tuple[PhysicalSetup, list[str]]:
    """The setup, and notices of what was changed. A user's amplitudes fix the dimension."""
    own = None if is_named(options.state) else _own_amplitudes(options.state)
    default = len(own) if own else default_dimension
    asked = options.dimension or (default and (default, default))
    if not asked:
        raise InputError("The dimension is not known; pass --dimension, such as --dimension 16.")
    dimension, other = covering_dimension(asked[0]), covering_dimension(asked[1])
    notices = []
    if options.dimension and (dimension, other) != asked:
        used = registers_name((dimension, other))
        notices.append(
            f"The dimension {registers_name(asked)} is no power of two, so {used} is used."
        )
    if own and dimension != other:
        raise InputError(
            "A list of amplitudes is the state of two equal registers; with unequal ones, "
            "use --state uniform or spin."
        )
    if own and len(own) != dimension:
        raise InputError(
            f"The state has {len(own)} amplitudes and the dimension is {dimension}; "
            f"give {dimension} amplitudes, or another --dimension."
        )
    name, amplitudes = (CUSTOM, own) if own else _named_state(str(options.state), dimension)
    fields = {
        "dimension": dimension,
        "protocol": options.protocol or default_protocol,
        "omega": options.omega,
        "state": name,
        "amplitude_pairs": _pairs(amplitudes),
        "other_amplitude_pairs": () if other == dimension else _pairs(_named_state(name, other)[1]),
    }
    return checked(PhysicalSetup, fields), notices


def covering_dimension(levels: int) -> int:
    return max(LEAST_DIMENSION, 1 << (levels - 1).bit_length())


def is_named(state: object) -> bool:
    """Whether the state has a version for every dimension."""
    return isinstance(state, str) and (state in ("uniform", "spin") or state.startswith("spin:"))


def _pairs(amplitudes: Amplitudes) -> list[tuple[float, float]]:
    return [(value.real, value.imag) for value in amplitudes]


def _own_amplitudes(state: str | Path | Sequence[complex]) -> Amplitudes:
    if isinstance(state, str | Path):
        if not user_path(state).exists():
            raise InputError(
                f"The state {str(state)!r} is no name and no file; give uniform, spin, "
                "spin:THETA,PHI or a JSON file of amplitudes."
            )
        return custom_state(read_amplitudes(user_path(state)))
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


def _calibration(source: object) -> Calibration:
    if isinstance(source, Calibration):
        return source
    fix = "Make one with `pied calibrate --out FILE`."
    if not isinstance(source, str | Path):
        raise InputError(f"A {type(source).__name__} is no calibration and no path. {fix}")
    if source == "paper":
        return PAPER_CALIBRATION
    return read_versioned(user_path(source), Calibration, "a calibration file", fix)
