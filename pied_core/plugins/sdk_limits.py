"""Find the limits on shots and circuits that an SDK's device states. SDKs share no name for them.

AQT has `MAX_SHOTS`, IonQ has `_max_shots`, Aer has `configuration().max_shots`, Braket has
`properties.service.shotsRange`, and others have a validator on the option `shots`.
"""

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

from pied_core.plugins.queue import JobLimits

# These match a name in lower case, with its underscores removed.
_SHOTS = "(shots?|repetitions|reps)(per(circuit|job|task))?"
_CIRCUITS = "(circuits?|experiments|batchsize)(per(job|batch))?"
_MOST = "max(imum)?(n|num)?{0}|{0}(max|limit|range)"
_PATTERNS = {
    "max_shots": _MOST.format(_SHOTS),
    "min_shots": f"min(imum)?(n|num)?{_SHOTS}|{_SHOTS}(min|range)",
    "max_circuits": _MOST.format(_CIRCUITS),
}
_HOLDERS = "(target|original)?device|backend|processor|config(uration)?|limits|options|service"
_HOLDERS += "|capabilities|properties"
_DEEPEST = 3


def stated_limits(device: object, defaults: JobLimits | None = None) -> JobLimits:
    """Return the limits that an SDK's device states, for a backend's `imitated_limits`.

    >>> class Trap:
    ...     MAX_SHOTS = 2000
    >>> stated_limits(Trap()).max_shots
    2000

    Args:
        device: The SDK's object. Its configuration, options and inner devices are searched too.
        defaults: Limits that apply even if the device states none. Wherever two limits differ, the
            stricter is taken.
    """
    limits = defaults or JobLimits()
    for field, value in _found(device, _DEEPEST):
        known, strictest = getattr(limits, field), max if field == "min_shots" else min
        # IonQ's cloud simulator states a limit of 1 shot, but takes any number.
        if isinstance(value, Integral) and int(value) > (field == "max_shots"):
            stricter: dict[str, Any] = {field: strictest(int(value), known or int(value))}
            limits = replace(limits, **stricter)
    return limits


def _found(holder: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield each limit, such as `max_shots`, among an SDK object's attributes, with its value."""
    for field, pattern in _PATTERNS.items():
        for value in (*_entries(holder, pattern), *_validated_shots(holder, field)):
            if isinstance(value, tuple | list | range) and value:
                value = min(value) if field == "min_shots" else max(value)
            yield field, value
    for inner in _entries(holder, _HOLDERS) if depth else ():
        yield from _found(inner, depth - 1)


def _validated_shots(options: Any, field: str) -> list[Any]:
    """Return the range of `shots` that Qiskit's `Options` or a pydantic model allows."""
    if field == "max_circuits":
        return []
    declared = getattr(type(options), "model_fields", {}).get("shots")
    bound = "ge" if field == "min_shots" else "le"
    bounds = [getattr(rule, bound, None) for rule in getattr(declared, "metadata", ())]
    return [*bounds, *(rules.get("shots") for rules in _entries(options, "validator", Mapping))]


def _entries(holder: Any, pattern: str, kind: type = object) -> Iterator[Any]:
    """Yield the values of the attributes or items of `holder` whose names match `pattern`.

    Attributes with other names are never read, since reading an SDK's attribute may be slow.
    """
    items = holder if isinstance(holder, Mapping) else {}
    for name in (*dir(holder), *map(str, items)):
        if re.fullmatch(pattern, name.lower().replace("_", "")):
            # An SDK may raise anything for an entry that this device does not have.
            with suppress(Exception):
                value = items[name] if name in items else getattr(holder, name)
                value = value() if inspect.ismethod(value) else value
                if isinstance(value, kind):
                    yield value
