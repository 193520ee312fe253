"""Convert what Braket publishes about a processor into PIED's `Device` and `JobLimits`."""

from itertools import combinations
from typing import Any

from pied_braket_aws.verbatim import ONE_QUBIT_GATES, TWO_QUBIT_GATES
from pied_core.devices import Device
from pied_core.plugins import InputError, JobLimits, Prices

TASK_FEE = 0.30  # USD, Amazon's price in 2026. No device publishes it.


def describe(properties: dict[str, Any]) -> Device:
    """Return the processor's `Device`, without durations: Braket publishes no shot delay."""
    paradigm, table = properties["paradigm"], properties.get("standardized") or {}
    offered = [name.lower() for name in paradigm.get("nativeGateSet", [])]
    if not (known := [name for name in TWO_QUBIT_GATES if name in offered]):
        raise InputError(f"The device's gates are {offered}; choose one with {[*TWO_QUBIT_GATES]}.")
    graph = paradigm["connectivity"]["connectivityGraph"]  # An ion trap may leave it empty.
    pairs = [(int(qubit), int(other)) for qubit in graph for other in graph[qubit]]
    pairs = pairs or list(combinations(range(paradigm["qubitCount"]), 2))
    by_pair = (table.get("twoQubitProperties") or {}).items()
    entries = [(pair, each) for pair, listed in by_pair for each in listed["twoQubitGateFidelity"]]
    gate = max(known, key=[each["gateName"].lower() for _, each in entries].count)
    stated = {pair: _error([each]) for pair, each in entries if each["gateName"].lower() == gate}
    # A coupler that the calibration leaves out is taken as broken, which is an error of 1.
    other = 1 if stated else _error(table.get("twoQubitGateFidelity"))
    return Device.of(
        properties["deviceName"],
        {(a, b): stated.get(f"{a}-{b}", stated.get(f"{b}-{a}", other)) for a, b in pairs},
        two_qubit_gate=TWO_QUBIT_GATES[gate],
        one_qubit_gates=[ours for name, ours in ONE_QUBIT_GATES.items() if name in offered],
        one_qubit_error=_qubit_errors(table, "BENCHMARKING", "singleQubitFidelity"),
        readout_error=_qubit_errors(table, "READOUT", "readoutFidelity"),
        calibration_date=properties["service"].get("updatedAt"),
    )


def job_limits(properties: dict[str, Any]) -> JobLimits:
    """Return what one task may hold, and its prices."""
    service = properties["service"]
    (fewest, most), cost = service["shotsRange"], service.get("deviceCost") or {}
    sets = properties["action"].get("braket.ir.openqasm.program_set", {})
    return JobLimits(
        max_executions=sets.get("maximumTotalShots") or most,
        max_circuits=sets.get("maximumExecutables") or 1,
        max_shots=most,
        min_shots=max(fewest, sets.get("minimumTotalShots") or 1),
        max_gates=2000 if "ionq" in properties["braketSchemaHeader"]["name"] else None,
        max_job_gates=5_000_000 // 80,  # A task has 5 MB. A gate and its RZs take under 80 bytes.
        prices=Prices(job=TASK_FEE, shot=cost["price"]) if cost.get("unit") == "shot" else None,
    )


def _qubit_errors(table: dict[str, Any], kind: str, average: str) -> Any:
    """Return the error of each qubit, or the average where only that is published."""
    qubits = (table.get("oneQubitProperties") or {}).items()
    errors = {int(qubit): _error(each["oneQubitFidelity"], kind) for qubit, each in qubits}
    return errors if any(errors.values()) else _error(table.get(average))


def _error(entries: Any, kind: str = "") -> float | None:
    """Return the largest error that was measured by a method whose name ends in `kind`."""
    method = {"name": "RANDOMIZED_BENCHMARKING"}  # The schema's only one, where it is optional.
    kept = [e for e in entries or () if (e.get("fidelityType") or method)["name"].endswith(kind)]
    # A fidelity of 0 means that it was not measured.
    return max((1 - entry["fidelity"] for entry in kept if entry["fidelity"]), default=None)
