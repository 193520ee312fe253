"""Convert the properties that Braket publishes for a processor into PIED's `Device`."""

from itertools import combinations
from typing import Any

from pied_braket_aws.verbatim import gate_set
from pied_core.devices import Device


def describe(properties: dict[str, Any]) -> Device:
    """Return the processor's `Device`, without durations: Braket publishes no shot delay."""
    # With rx, the core uses only rotations by π/2 and π, the only ones of Rigetti and IonQ.
    one_qubit_gates = ("rz", "r" if "prx" in gate_set(properties) else "rx")
    paradigm, table = properties["paradigm"], properties.get("standardized") or {}
    graph = paradigm["connectivity"]["connectivityGraph"]
    pairs = [(int(qubit), int(other)) for qubit in graph for other in graph[qubit]]
    if paradigm["connectivity"]["fullyConnected"] and not pairs:
        pairs = list(combinations(range(paradigm["qubitCount"]), 2))
    couplers = dict.fromkeys(pairs, _error(table.get("twoQubitGateFidelity")))
    if by_pair := table.get("twoQubitProperties"):
        # A coupler that the calibration leaves out is taken as broken, which is an error of 1.
        cz = {pair: _error(each["twoQubitGateFidelity"], "CZ") for pair, each in by_pair.items()}
        couplers = {(a, b): cz.get(f"{a}-{b}", cz.get(f"{b}-{a}", 1)) for a, b in pairs}
    errors = {"one_qubit_error": _qubit_errors(table, "BENCHMARKING", "singleQubitFidelity")}
    errors["readout_error"] = _qubit_errors(table, "READOUT", "readoutFidelity")
    name, date = properties["deviceName"], properties["service"].get("updatedAt")
    return Device.of(
        name, couplers, one_qubit_gates=one_qubit_gates, calibration_date=date, **errors
    )


def _qubit_errors(table: dict[str, Any], kind: str, average: str) -> Any:
    """Return the error of each qubit, or the average where only that is published."""
    qubits = (table.get("oneQubitProperties") or {}).items()
    errors = {int(qubit): _error(each["oneQubitFidelity"], kind) for qubit, each in qubits}
    return errors if any(errors.values()) else _error(table.get(average))


def _error(entries: Any, kind: str = "") -> float | None:
    """Return the largest error among the entries whose gate or method name ends in `kind`."""
    errors = []
    for entry in entries or ():
        name = entry.get("gateName") or (entry.get("fidelityType") or {}).get("name")
        # A fidelity of 0 means that it was not measured.
        if entry["fidelity"] and (name or "BENCHMARKING").upper().endswith(kind):
            errors.append(1 - entry["fidelity"])
    return max(errors, default=None)
