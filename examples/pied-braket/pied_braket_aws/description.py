"""What Braket publishes about a processor, as PIED's description of a device."""

from itertools import combinations, compress

from pied_braket_aws.verbatim import GATE_SETS, gate_set
from pied_core.devices import Device


def describe(properties: dict) -> Device:
    """Braket publishes no delay between shots, so the description states no times."""
    one_qubit_gates, paradigm = GATE_SETS[gate_set(properties)], properties["paradigm"]
    table = properties.get("standardized") or {}
    graph = paradigm["connectivity"]["connectivityGraph"]
    pairs = [(int(qubit), int(other)) for qubit in graph for other in graph[qubit]]
    if paradigm["connectivity"]["fullyConnected"] and not pairs:
        pairs = list(combinations(range(paradigm["qubitCount"]), 2))
    if by_pair := table.get("twoQubitProperties"):
        # A coupler that was not calibrated is taken as broken, which is an error of 1.
        cz = {pair: _error(each["twoQubitGateFidelity"], "CZ", 1) for pair, each in by_pair.items()}
        couplers = {(a, b): cz.get(f"{a}-{b}", cz.get(f"{b}-{a}", 1)) for a, b in pairs}
        own = {int(q): each["oneQubitFidelity"] for q, each in table["oneQubitProperties"].items()}
        pulse, readout = ({q: _error(own[q], k) for q in own} for k in ("BENCHMARKING", "READOUT"))
    else:  # Ion traps publish only averages.
        couplers = dict.fromkeys(pairs, _error(table.get("twoQubitGateFidelity")))
        pulse, readout = map(_error, map(table.get, ("singleQubitFidelity", "readoutFidelity")))
    return Device.of(
        properties["deviceName"],
        couplers,
        one_qubit_gates=one_qubit_gates,
        one_qubit_error=pulse,
        readout_error=readout,
        calibration_date=properties["service"].get("updatedAt"),
    )


def _error(entries: list[dict] | None, kind: str = "", unknown: int | None = None) -> float | None:
    """The worst error among the entries whose gate, or else whose method, ends in `kind`."""
    if kind:
        names = [entry.get("gateName") or entry["fidelityType"]["name"] for entry in entries]
        entries = compress(entries, [name.upper().endswith(kind) for name in names])
    return max((1 - entry["fidelity"] for entry in entries or []), default=unknown)
