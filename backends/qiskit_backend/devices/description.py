"""A BackendV2's target as PIED's description of a chip. This needs Qiskit alone."""

import math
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


def describe(native: Any, *, fractional: bool = False, shot_delay: float | None = None) -> Device:
    """The gates of the target that PIED compiles to, with stand-ins for any that it lacks."""
    target = native.target
    gates = {name: _places(target, name) for name in sorted(_chosen_gates(native, fractional))}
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
    """An entry of `configuration()` or `properties()`, which only some BackendV2s have."""
    read = getattr(native, document, None)
    return getattr(read(), entry, None) if callable(read) else None


def _chosen_gates(native: Any, fractional: bool) -> set[str]:
    names = set(native.target.operation_names)
    names &= _ENTANGLERS | _PULSES | _VIRTUAL | ({"rzz"} if fractional else set())
    # Aer offers more gates than a user's noise model covers, and those would run with no noise.
    noisy = set(getattr(getattr(native.options, "noise_model", None), "noise_instructions", ()))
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
    """Where the target has any gate on so many qubits, and the worst that it says of those."""
    places: _Places = {}
    for name in sorted(target.operation_names):
        gate = target.operation_from_name(name)
        if isinstance(gate, Gate) and gate.num_qubits == size:
            for qubits, quality in _places(target, name).items():
                known = places.get(qubits, quality)
                places[qubits] = max(known, quality, key=lambda each: each.error or 0)
    return places
