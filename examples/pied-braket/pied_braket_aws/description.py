"""Convert the properties that Braket publishes for a processor into PIED's `Device`."""

from itertools import combinations
from typing import Any

from pied_braket_aws.verbatim import gate_set
from pied_core.devices import Device


def describe(properties: dict[str, Any]) -> Device:
    """Return the processor's `Device`, without durations: Braket publishes no shot delay."""
    # With rx, the core uses only rotations by π/2 and π, the only ones of Rigetti and IonQ.
    one_qubit_gates = ("rz", "r" if "prx" in gate_set(properties) else "rx")
    paradigm = properties["paradigm"]
    graph = paradigm["connectivity"]["connectivityGraph"]
    pairs = [(int(qubit), int(other)) for qubit in graph for other in graph[qubit]]
    if paradigm["connectivity"]["fullyConnected"] and not pairs:
        pairs = list(combinations(range(paradigm["qubitCount"]), 2))
    table = properties.get("standardized") or {}
    errors: dict[str, Any] = {}
    if by_pair := table.get("twoQubitProperties"):
        # A coupler that was not calibrated is taken as broken, which is an error of 1.
        cz = {pair: _error(each["twoQubitGateFidelity"], "CZ", 1) for pair, each in by_pair.items()}
        errors["couplers"] = {(a, b): cz.get(f"{a}-{b}", cz.get(f"{b}-{a}", 1)) for a, b in pairs}
        own = {int(q): each["oneQubitFidelity"] for q, each in table["oneQubitProperties"].items()}
        errors["one_qubit_error"] = {qubit: _error(own[qubit], "BENCHMARKING") for qubit in own}
        errors["readout_error"] = {qubit: _error(own[qubit], "READOUT") for qubit in own}
    else:  # Ion traps publish only averages.
        errors["couplers"] = dict.fromkeys(pairs, _error(table.get("twoQubitGateFidelity")))
        errors["one_qubit_error"] = _error(table.get("singleQubitFidelity"))
        errors["readout_error"] = _error(table.get("readoutFidelity"))
    name, date = properties["deviceName"], properties["service"].get("updatedAt")
    return Device.of(name, one_qubit_gates=one_qubit_gates, calibration_date=date, **errors)


def _error(entries: Any, kind: str = "", unknown: float | None = None) -> float | None:
    """Return the largest error among the entries whose gate or method name ends in `kind`."""
    if kind:
        named = [(each.get("gateName") or each["fidelityType"]["name"], each) for each in entries]
        entries = [entry for name, entry in named if name.upper().endswith(kind)]
    return max((1 - entry["fidelity"] for entry in entries or []), default=unknown)
