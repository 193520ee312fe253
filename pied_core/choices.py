"""Turn the user's options into registers and their states, analysis settings and a backend.

An option may name a file that holds a state or a calibration. Such files are read here.
"""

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
from pied_core.model.invocation import file_name
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import CUSTOM, PhysicalSetup, registers_name
from pied_core.options import AnalysisOptions, BackendChoice, SetupOptions
from pied_core.plugins import Backend, open_backend
from pied_core.storage.versioned import read_versioned

_State = str | Path | Sequence[complex]


def open_chosen(options: BackendChoice) -> Backend:
    """Open the backend and device that the options name."""
    return open_backend(options.backend, options.device, options.noise, options.backend_options)


def choose_settings(
    base: AnalysisSettings, options: AnalysisOptions, *, scaled: bool = False
) -> AnalysisSettings:
    """Return the settings `base`, overridden by each analysis option that the user gave.

    If the user named no mitigation, a calibration selects CFE, and an extrapolation selects ZNE.
    `scaled`, which says that there is more than one noise scale, also selects ZNE. If the user
    named no estimator, an option that works only on the purity, such as CFE, selects the estimator
    `purity`.
    """
    changes = {
        k: value for k, value in options.given().items() if k in AnalysisSettings.model_fields
    }
    if "calibration" in changes:
        changes["calibration"] = _calibration(options.calibration)
        is_paper = changes["calibration"] == PAPER_CALIBRATION
        changes["calibration_file"] = "paper" if is_paper else file_name(options.calibration)
    if options.mitigation == "auto":
        if "calibration" in changes:
            changes["mitigation"] = "cfe"
        elif scaled or "extrapolation" in changes:
            changes["mitigation"] = "zne"
    if options.estimator != "auto":
        return base.model_copy(update=changes)
    settings = base.model_copy(update=changes | {"estimator": base.estimator})
    told_otherwise = settings.needs_purity and not base.needs_purity
    return settings.model_copy(update={"estimator": "purity"}) if told_otherwise else settings


def choose_setup(
    options: SetupOptions,
    default_protocol: ProtocolName,
    default_dimensions: tuple[int, int] | None = None,
) -> tuple[PhysicalSetup, list[str]]:
    """Return the registers, states and protocol that the options describe, and any notices.

    There is a notice if a dimension was rounded up to a power of two.

    The dimensions come from the option `dimension`, or else from `default_dimensions`, or else from
    the number of amplitudes in the user's own states.
    """
    first, second = own_sizes(options)
    asked = options.dimension or default_dimensions
    if not asked and (size := first or second):
        asked = size, second or size
    if not asked:
        raise InputError("The dimension is not known; pass --dimension, such as --dimension 16.")
    dimension, other = covering_dimension(asked[0]), covering_dimension(asked[1])
    notices = []
    if options.dimension and (dimension, other) != asked:
        used = registers_name((dimension, other))
        notices.append(
            f"The dimension {registers_name(asked)} is not a power of two, so {used} is used."
        )
    if first and options.state_b is None and dimension != other:
        raise InputError(
            "One list of amplitudes can only be the state of two equal registers; give register B "
            "a state of its own, such as --state-b uniform."
        )
    name, amplitudes = chosen_state(options.state, dimension)
    name_b, amplitudes_b = chosen_state(_state_of_b(options), other, register="B")
    if amplitudes_b == amplitudes:
        name_b, amplitudes_b = name, ()
    fields = {
        "dimension": dimension,
        "protocol": options.protocol or default_protocol,
        "omega": options.omega,
        "state": name,
        "amplitude_pairs": _pairs(amplitudes),
        "other_amplitude_pairs": _pairs(amplitudes_b),
        "state_b": name_b if name_b != name or (name == CUSTOM and amplitudes_b) else None,
    }
    return checked(PhysicalSetup, fields), notices


def own_sizes(options: SetupOptions) -> tuple[int | None, int | None]:
    """Return the number of amplitudes that the user gave for registers A and B.

    The number is None for a state that was given by name, such as "uniform".
    """
    first, second = (
        None if is_named(state) else len(_own_amplitudes(state))
        for state in (options.state, _state_of_b(options))
    )
    return first, second


def chosen_state(state: _State, dimension: int, register: str = "A") -> tuple[str, Amplitudes]:
    """Return the full name and the amplitudes of the state that an option gives a register."""
    if is_named(state):
        return named_state(str(state), dimension)
    if len(own := _own_amplitudes(state)) != dimension:
        raise InputError(
            f"The state has {len(own)} amplitudes and the dimension is {dimension} in register "
            f"{register}; give {dimension} amplitudes, or another --dimension."
        )
    return CUSTOM, own


def covering_dimension(levels: int) -> int:
    """Return the smallest register size, a power of two, that has at least `levels` levels."""
    return max(LEAST_DIMENSION, 1 << (levels - 1).bit_length())


def is_named(state: object) -> bool:
    """Return whether `state` is the name of a state that is defined for every dimension."""
    return isinstance(state, str) and (state in ("uniform", "spin") or state.startswith("spin:"))


def _state_of_b(options: SetupOptions) -> _State:
    return options.state if options.state_b is None else options.state_b


def _pairs(amplitudes: Amplitudes) -> list[tuple[float, float]]:
    return [(value.real, value.imag) for value in amplitudes]


def _own_amplitudes(state: _State) -> Amplitudes:
    if isinstance(state, str | Path):
        if not user_path(state).exists():
            raise InputError(
                f"The state {str(state)!r} is neither a known name nor a file; give uniform, spin, "
                "spin:THETA,PHI or a JSON file of amplitudes."
            )
        return custom_state(read_amplitudes(user_path(state)))
    try:
        amplitudes = [complex(amplitude) for amplitude in state]
    except (TypeError, ValueError):
        raise InputError("The state is not a list of numbers; give its amplitudes.") from None
    checked(Dimension, len(amplitudes))
    return custom_state(amplitudes)


def named_state(name: str, dimension: int) -> tuple[str, Amplitudes]:
    """Return the state's full name, with any angles written out, and its amplitudes."""
    if name == "uniform":
        return name, uniform_state(dimension)
    try:
        theta, phi = (math.pi / 2, 0.0) if name == "spin" else map(float, name[5:].split(","))
    except ValueError:
        raise InputError(
            f"The state {name!r} needs two angles in radians; write it as spin:1.57,0."
        ) from None
    return f"spin:{theta!r},{phi!r}", spin_coherent_state(dimension, theta, phi)


def _calibration(source: object) -> Calibration:
    if isinstance(source, Calibration):
        return source
    fix = "Make one with `pied calibrate --out FILE`."
    if not isinstance(source, str | Path):
        raise InputError(
            f"The calibration is a {type(source).__name__}, not a Calibration or a path. {fix}"
        )
    if source == "paper":
        return PAPER_CALIBRATION
    return read_versioned(user_path(source), Calibration, "a calibration file", fix)
