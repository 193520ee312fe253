"""Build PIED's description of a device from a `BackendV2`'s target. This needs only Qiskit."""

import math
from collections.abc import Collection
from itertools import permutations
from typing import Any

from qiskit.circuit import Gate

from pied_core.devices import Device, Quality

_Places = dict[tuple[int, ...], Quality]

_ENTANGLERS = {"cz", "cx", "ecr"}
_PULSES = {"id", "sx", "x", "r", "rx", "ry", "u2", "u3", "u"}
_VIRTUAL = {"rz", "u1"}
# A simulator may offer thousands of fully coupled qubits. PIED's widest circuit takes 45.
_MOST_FULLY_COUPLED = 48


def describe(
    native: Any,
    *,
    fractional: bool = False,
    shot_delay: float | None = None,
    noisy: Collection[str] = (),
) -> Device:
    """Return the description of a Qiskit device, in the gates that PIED compiles to.

    If the target lacks such gates, the description has a CZ or an SX with the errors of the
    target's own gates, and Qiskit's transpiler translates those later.

    Args:
        native: The `BackendV2`.
        fractional: Whether to use IBM's fractional gates, RZZ and RX.
        shot_delay: The seconds between two shots, if they are known.
        noisy: The gates that the user's own noise model has errors for. Those are preferred.
    """
    target = native.target
    gates = {
        name: _places(target, name) for name in sorted(_chosen_gates(native, fractional, {*noisy}))
    }
    if not _ENTANGLERS & set(gates):
        gates["cz"] = _stand_in(target, 2)
    if not _can_turn_freely(set(gates)):
        pulses = _stand_in(target, 1)
        gates = {name: on for name, on in gates.items() if name not in _PULSES | _VIRTUAL}
        gates |= {"sx": pulses, "rz": dict.fromkeys(pulses, Quality(0.0, 0.0))}
    gates["measure"] = _places(target, "measure") if "measure" in target else _everywhere(target, 1)
    coherence = {
        qubit: (properties.t1 or math.inf, properties.t2 or math.inf)
        for qubit, properties in enumerate(target.qubit_properties or ())
        if properties is not None
    }
    date = stated(native, "properties", "last_update_date")
    coordinates = stated(native, "configuration", "coords")
    positions = {qubit: (x, y) for qubit, (x, y) in enumerate(coordinates or ())}
    return Device(
        str(native.name), gates, coherence, shot_delay, date and date.isoformat(), positions or None
    )


def stated(native: Any, document: str, entry: str) -> Any:
    """Return an entry of a backend's `configuration()` or `properties()`, or None if it has none.

    Args:
        native: The `BackendV2`. Only some have these two methods.
        document: `configuration` or `properties`.
        entry: The attribute to read.
    """
    read = getattr(native, document, None)
    return getattr(read(), entry, None) if callable(read) else None


def _chosen_gates(native: Any, fractional: bool, noisy: set[str]) -> set[str]:
    names = set(native.target.operation_names)
    names &= _ENTANGLERS | _PULSES | _VIRTUAL | ({"rzz"} if fractional else set())
    # Aer offers more gates than a user's noise model covers, and those would run with no noise.
    if noisy & names & _ENTANGLERS:
        names -= _ENTANGLERS - noisy
    if _can_turn_freely(names - (_PULSES - noisy)):
        names -= _PULSES - noisy
    if "sx" in names and not fractional:
        names -= {"r", "rx", "ry"}
    return names


def _can_turn_freely(names: set[str]) -> bool:
    return bool(names & {"r", "u3", "u"} or ("rz" in names and names & {"sx", "rx", "ry"}))


def _places(target: Any, name: str) -> _Places:
    listed = target[name]
    if None in listed:  # That is how a target says that the gate works on any qubits.
        return _everywhere(target, target.operation_from_name(name).num_qubits)
    return {
        tuple(qubits): Quality(getattr(known, "error", None), getattr(known, "duration", None))
        for qubits, known in listed.items()
    }


def _everywhere(target: Any, size: int) -> _Places:
    count = min(target.num_qubits or _MOST_FULLY_COUPLED, _MOST_FULLY_COUPLED)
    return dict.fromkeys(permutations(range(count), size), Quality())


def _stand_in(target: Any, size: int) -> _Places:
    """Return the places that have any gate on `size` qubits, each with its worst stated error."""
    places: _Places = {}
    for name in sorted(target.operation_names):
        gate = target.operation_from_name(name)
        if isinstance(gate, Gate) and gate.num_qubits == size:
            for qubits, quality in _places(target, name).items():
                known = places.get(qubits, quality)
                places[qubits] = max(known, quality, key=lambda each: each.error or 0)
    return places
