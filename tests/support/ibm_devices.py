"""The devices of the loopback service, from the client's own snapshots of IBM's processors."""

import json
from functools import cache
from pathlib import Path

from qiskit_ibm_runtime import fake_provider

# The snapshot, how many of its qubits are kept, and whether there are fractional gates. Aachen's
# first 16 qubits form a line, and its first 36 two lines with four rungs.
DEVICES = {
    "ibm_line": ("aachen", 10, True),
    "ibm_plain": ("aachen", 10, False),
    "ibm_ladder": ("aachen", 36, False),
    "ibm_aachen": ("aachen", 156, False),
    "ibm_fez": ("fez", 156, True),
    "ibm_kingston": ("kingston", 156, True),
    "ibm_marrakesh": ("marrakesh", 156, True),
    "ibm_miami": ("miami", 120, False),  # A Nighthawk, which waits 4 ms between shots.
    "ibm_brisbane": ("brisbane", 127, False),  # An Eagle, with slow ECR gates.
}
OPEN_PLAN_DEVICES = ["ibm_fez", "ibm_kingston", "ibm_marrakesh"]
SMALL_DEVICES = ["ibm_line", "ibm_plain", "ibm_ladder"]


@cache
def configuration(name):
    source, qubits, fractional = DEVICES[name]
    snapshot = _snapshot(source, "conf")

    def within(places):
        return [place for place in places if max(place) < qubits]

    gates = {
        gate["name"]: gate | {"coupling_map": within(gate["coupling_map"])}
        for gate in snapshot["gates"]
        if "coupling_map" in gate
    }
    extra = {"rx": "sx", "rzz": "cz"} if fractional else {}
    for new, like in extra.items():
        gates[new] = gates[like] | {"name": new, "parameters": ["theta"], "qasm_def": None}
    return snapshot | {
        "backend_name": name,
        "n_qubits": qubits,
        "gates": list(gates.values()),
        "basis_gates": [*snapshot["basis_gates"], *extra],
        "supported_instructions": [*snapshot["supported_instructions"], *extra],
        "coupling_map": within(snapshot["coupling_map"]),
        "meas_map": [list(range(qubits))],
        "coords": snapshot["coords"][:qubits],
    }


@cache
def properties(name):
    source, qubits, _ = DEVICES[name]
    snapshot = _snapshot(source, "props")
    return snapshot | {
        "qubits": snapshot["qubits"][:qubits],
        "gates": [gate for gate in snapshot["gates"] if max(gate["qubits"]) < qubits],
        "general": [],
        "general_qlists": [],
    }


@cache
def durations(name):
    """The seconds that each instruction takes, by its name and qubits."""
    return {
        (gate["gate"], *gate["qubits"]): parameter["value"] * 1e-9
        for gate in properties(name)["gates"]
        for parameter in gate["parameters"]
        if parameter["name"] == "gate_length"
    }


def recalibrated(name, date, broken):
    """The properties of a later calibration. IBM gives a broken coupler's gates an error of 1."""

    def changed(gate):
        if set(gate["qubits"]) not in map(set, broken):
            return gate
        error = [p | {"value": 1} if p["name"] == "gate_error" else p for p in gate["parameters"]]
        return gate | {"parameters": error}

    before = properties(name)
    return before | {"last_update_date": date, "gates": list(map(changed, before["gates"]))}


@cache
def _snapshot(source, part):
    folder = Path(fake_provider.__file__).parent / "backends" / source
    return json.loads((folder / f"{part}_{source}.json").read_text())
