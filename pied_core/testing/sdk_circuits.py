"""List the gates in an SDK's own circuit, so the conformance tests can count what really runs.

No SDK is imported. The circuits of Qiskit, Cirq, Braket, pytket and PennyLane are recognised by
their attributes, as are OpenQASM text and plain lists of dictionaries.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

NativeGates = list[tuple[str, int]]
"""The name of each gate in a circuit, with the number of qubits that it acts on."""

_LISTS = (
    "all_operations",
    "get_commands",
    "instructions",
    "operations",
    "data",
    "circuit",
    "gates",
)
_OPERATORS = ("operator", "op", "gate", "name", "operation", "type")
_QUBITS = (("qubits",), ("wires",), ("target", "targets", "qubit", "control", "controls"))
_QASM_GATE = re.compile(r"^\s*(\w+)\s*(?:\(.*\))?((?:[\s,]*(?:\$\d+|\w+\[\d+\]))+)\s*$")
# A MOVE takes a qubit into a resonator on IQM's star-shaped chips. PIED's costs leave it out.
_NO_GATE = re.compile(r".*(measure|verbatim).*|barrier|reset|delay|id?|identity|[qc]reg|move")
_Z_ROTATION = re.compile(r"(r|virtual_?|pauli)?z|[st](dg|i)?|p|u1|phase(shift)?")


def gates_in(native: Any) -> NativeGates | None:
    """Return the gates of a circuit, or None if its type is not recognised.

    Args:
        native: What a backend's `translate` returned.
    """
    if isinstance(native, str):
        # The gates inside a definition name no register, so they are not matched.
        matches = filter(None, map(_QASM_GATE.match, re.split(r"[;{}\n]", native)))
        return [(found[1], found[2].count(",") + 1) for found in matches] or None
    items = native if isinstance(native, list | tuple) else _entry(native, _LISTS)
    items = items() if callable(items) else items
    if not isinstance(items, Iterable):
        return None
    gates = [(_name(item), _size(item)) for item in items]
    return gates if any(size for _, size in gates) else None


def physical_gates(gates: NativeGates) -> tuple[list[str], int]:
    """Return the names of the two-qubit gates in lower case, and the number of one-qubit pulses.

    Args:
        gates: A circuit's gates. Z rotations, measurements and barriers are not counted.
    """
    played = [(name.lower(), size) for name, size in gates if not _NO_GATE.fullmatch(name.lower())]
    pulses = sum(size == 1 and not _Z_ROTATION.fullmatch(name) for name, size in played)
    return [name for name, size in played if size > 1], pulses


def _name(item: Any) -> str:
    while (inner := _entry(item, _OPERATORS)) is not None:
        item = inner
    # Cirq's gates have no name, and print as CZ, ZZ**0.3, ISWAP**0.5 or cirq.MeasurementGate(…).
    text = str(item).removeprefix("cirq.").replace("ISWAP**", "ISWAP_POWER*")
    return re.split(r"[^\w]", text)[0]


def _size(item: Any) -> int:
    for names in _QUBITS:
        parts = [part for name in names if (part := _entry(item, [name])) is not None]
        if parts:
            return sum(len(list(part)) if isinstance(part, Iterable) else 1 for part in parts)
    return 0


def _entry(holder: Any, names: Iterable[str]) -> Any:
    """Return the first attribute or dictionary item among `names` that `holder` has, or None."""
    read = holder.get if isinstance(holder, Mapping) else lambda name: getattr(holder, name, None)
    return next((value for value in map(read, names) if value is not None), None)
