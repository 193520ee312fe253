"""Build PIED's description of a device from a `BackendV2`'s target. This needs only Qiskit."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import permutations
from typing import Any

from qiskit.circuit import Gate

from pied_core.devices import Device, Quality

from .target_gates import CNOT_LIKE, OTHER_ENTANGLERS, PULSES, VIRTUAL, TargetGate, target_gates

_Places = dict[tuple[int, ...], Quality]

_ENTANGLERS = CNOT_LIKE | OTHER_ENTANGLERS
# A target may offer thousands of fully connected qubits, and every pair is listed. PIED's widest
# circuit takes 45 qubits of a simulator, and its copies can fill the largest ion traps.
_MOST_SIMULATED_QUBITS = 48
_MOST_IONS = 128


def describe(
    native: Any,
    *,
    fractional: bool = False,
    shot_delay: float | None = None,
    noisy: Collection[str] = (),
    without: Collection[str] = (),
) -> Device:
    """Return the description of a Qiskit device, in the gates that PIED compiles to.

    If the target lacks such gates, the description has a CZ or an SX with the errors of the
    target's own gates, and Qiskit's transpiler translates those later.

    Args:
        native: The `BackendV2`.
        fractional: Whether to use IBM's fractional gates, RZZ and RX.
        shot_delay: The seconds between two shots, if they are known.
        noisy: The gates that the user's own noise model has errors for. PIED compiles to these
            gates in preference to others.
        without: Gates to leave out, by PIED's names for them.
    """
    target = native.target
    offered = {name: gate for name, gate in target_gates(target).items() if name not in without}
    chosen = _chosen_gates(offered, noisy, target, fractional=fractional)
    gates = {name: _places(target, offered[name].operation.name) for name in sorted(chosen)}
    if not _ENTANGLERS & chosen:
        gates["cz"] = _stand_in(target, 2)
    if not _can_turn_freely(chosen):
        pulses = _stand_in(target, 1)
        gates = {name: on for name, on in gates.items() if name not in PULSES | VIRTUAL}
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
    device = Device(
        str(native.name), gates, coherence, shot_delay, date and date.isoformat(), positions or None
    )
    if fractional:
        return replace(device, angle_range=(0, math.pi / 2))
    # On a chip whose main gate is a CZ, an RZZ is used only if the user asks for fractional gates.
    unused = OTHER_ENTANGLERS.intersection(gates).difference(device.two_qubit_gates)
    used = {name: on for name, on in gates.items() if name not in unused}
    return replace(device, gates=used) if unused else device


def stated(native: Any, document: str, entry: str) -> Any:
    """Return an entry of a backend's `configuration()` or `properties()`, or None if it has none.

    Args:
        native: The `BackendV2`. Only some have these two methods.
        document: `configuration` or `properties`.
        entry: The attribute to read.
    """
    read = getattr(native, document, None)
    return getattr(read(), entry, None) if callable(read) else None


def _chosen_gates(
    offered: Mapping[str, TargetGate], modelled: Collection[str], target: Any, *, fractional: bool
) -> set[str]:
    """Return the `offered` gates that PIED may compile to, first those with `modelled` noise."""
    names = set(offered)
    # Aer offers more gates than a user's noise model covers, and those would run with no noise.
    noisy = {name for name, gate in offered.items() if gate.operation.name in modelled}
    if noisy & _ENTANGLERS:
        names -= _ENTANGLERS - noisy
    elif _takes_any_gate(target) and names & CNOT_LIKE:
        # Such a simulator is not an ion trap. CZs also keep the seeded samples of earlier releases.
        names -= OTHER_ENTANGLERS
    if _can_turn_freely(names - (PULSES - noisy)):
        names -= PULSES - noisy
    if "sx" in names and not fractional:
        names -= {"r", "rx", "ry"}
    return names


def _can_turn_freely(names: set[str]) -> bool:
    """Return whether PIED can make every one-qubit gate from the gates in `names`."""
    has_z_and_pulse = "rz" in names and names & {"sx", "rx", "ry"}
    return bool(has_z_and_pulse or names & {"r", "u3", "u"} or names >= {"gpi", "gpi2"})


def _places(target: Any, name: str) -> _Places:
    listed = target[name]
    if None in listed:  # That is how a target says that the gate works on any qubits.
        return _everywhere(target, target.operation_from_name(name).num_qubits)
    return {
        tuple(qubits): Quality(getattr(known, "error", None), getattr(known, "duration", None))
        for qubits, known in listed.items()
    }


def _everywhere(target: Any, size: int) -> _Places:
    most = _MOST_SIMULATED_QUBITS if _takes_any_gate(target) else _MOST_IONS
    count = min(target.num_qubits or _MOST_SIMULATED_QUBITS, most)
    return dict.fromkeys(permutations(range(count), size), Quality())


def _takes_any_gate(target: Any) -> bool:
    """Return whether the target is that of a general simulator, and describes no machine."""
    return "unitary" in target


def _stand_in(target: Any, size: int) -> _Places:
    """Return the qubits (`size` 1) or pairs (`size` 2) on which the target has any gate.

    Each comes with the error and duration of the worst gate that the target states for it.
    """
    places: _Places = {}
    for name in sorted(target.operation_names):
        gate = target.operation_from_name(name)
        if isinstance(gate, Gate) and gate.num_qubits == size:
            for qubits, quality in _places(target, name).items():
                known = places.get(qubits, quality)
                places[qubits] = max(known, quality, key=lambda each: each.error or 0)
    return places
