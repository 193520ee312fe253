"""Checking what files declare about their experiment against the options and each other."""

import math
from collections.abc import Mapping
from typing import Any

from pied_core.choices import covering_dimension, is_named, named_state
from pied_core.errors import InputError
from pied_core.ingest.counts import SavedCounts
from pied_core.ingest.curves import CurveFile
from pied_core.model.setup import CUSTOM, PhysicalSetup, registers_name
from pied_core.options import FileOptions

Declared = dict[str, Any]

_STATES = ("state", "state_b")
_PHYSICS = ("dimension", "protocol", *_STATES, "omega")
_DECLARABLE = (*_PHYSICS, "shots")
# Files round ω and a spin's angles; six digits is the usual precision of a printed number.
_ROUNDING = 1e-5


def declared_by(content: CurveFile | SavedCounts, name: str) -> Declared:
    """Return what a source declares, together with the setup of the export that it lies in."""
    own = content.declared
    declared = {key: own[key] for key in (*_DECLARABLE, "primes_up_to") if own.get(key)}
    if "dimension" in declared:
        declared["dimension"] = own.get("dimensions") or (own["dimension"],) * 2
    export = content.export if isinstance(content, SavedCounts) else None
    if export is None:
        return declared
    exported = _physics_of(export.setup)
    if own.get("dimension") == export.setup.dimension and not own.get("dimensions"):
        del declared["dimension"]
    _require_agreement(declared, name, exported, "the export that it lies in", "move it elsewhere")
    exported["state_b"] = export.setup.state_b
    if export.setup.state == CUSTOM:
        exported["state"] = export.setup.amplitudes
    if export.setup.state_b == CUSTOM:
        exported["state_b"] = export.setup.other_amplitudes
    return declared | exported | {"primes_up_to": export.limit}


def settled_options(declared: Declared, options: FileOptions) -> tuple[FileOptions, list[str]]:
    """Fill in the options from what is declared. Return them, and a notice for each conflict."""
    given = {name: value for name, value in options.given().items() if name in _DECLARABLE}
    for key in _STATES:
        state, flag = declared.get(key), key.replace("_", "-")
        if key not in given and isinstance(state, str) and not is_named(state):
            what = "its own amplitudes" if state == CUSTOM else f"the state {state!r}"
            raise InputError(f"The file was measured with {what}; pass --{flag} to say which.")
    notices = [
        f"The file declares the {name} {_shown(declared[name])}, and {_shown(value)} was used "
        "instead."
        for name, value in given.items()
        if name not in _STATES and declared.get(name, value) != value
    ]
    return FileOptions.of(declared | given), notices


def require_one_experiment(
    declarations: Mapping[float, Declared], names: Mapping[float, str], setup: PhysicalSetup
) -> None:
    """Refuse noise scales from different experiments, whose extrapolation would be meaningless."""
    # An option that corrects the main file corrects the same mistake in the others.
    declarations = {scale: _with_both_states(each) for scale, each in declarations.items()}
    main = {key: declarations[1].get(key, value) for key, value in _physics_of(setup).items()}
    for scale, declared in declarations.items():
        unlike = {k: v for k, v in declared.items() if k in main and not _agree(k, v, main[k])}
        fix = "measure every noise scale in one experiment"
        _require_agreement(unlike, names[scale], _physics_of(setup), names[1], fix)


def _physics_of(setup: PhysicalSetup) -> Declared:
    physics = setup.model_dump(include=set(_PHYSICS)) | {"dimension": setup.dimensions}
    return _with_both_states(physics)


def _with_both_states(declared: Declared) -> Declared:
    """Name the state of B too. It is that of A unless it was declared."""
    state_b = declared.get("state_b") or declared.get("state")
    return declared | {"state_b": state_b} if state_b else declared


def _require_agreement(one: Declared, name: str, other: Declared, owner: str, fix: str) -> None:
    for key in _PHYSICS:
        if key in one and not _agree(key, one[key], other[key]):
            raise InputError(
                f"{name} declares the {key} {_shown(one[key])}, but {owner} has "
                f"{_shown(other[key])}; {fix}."
            )


def _agree(key: str, one: Any, other: Any) -> bool:
    if key == "dimension":
        return [*map(covering_dimension, one)] == [*map(covering_dimension, other)]
    if key == "omega":
        return math.isclose(one, other, rel_tol=_ROUNDING)
    if key not in _STATES or one == other:
        return bool(one == other)
    if not (is_named(one) and is_named(other)):
        return not is_named(one) and not is_named(other) and CUSTOM in (one, other)
    states = (named_state(name, 4)[1] for name in (one, other))
    return all(abs(a - b) < 10 * _ROUNDING for a, b in zip(*states, strict=True))


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return registers_name(value) if len(value) == 2 else CUSTOM
    return str(value)
