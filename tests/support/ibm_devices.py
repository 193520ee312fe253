"""The devices of the loopback service, cut from the client's own snapshot of ibm_aachen."""

import json
from functools import cache
from pathlib import Path

from qiskit_ibm_runtime.fake_provider import FakeAachen

# The qubits, and whether there are fractional gates. Aachen's first 16 qubits form a line, and its
# first 36 two lines with four rungs.
DEVICES = {
    "ibm_line": (10, True),
    "ibm_plain": (10, False),
    "ibm_ladder": (36, False),
    "ibm_aachen": (156, False),
}


@cache
def configuration(name):
    qubits, fractional = DEVICES[name]
    snapshot = _snapshot(FakeAachen.conf_filename)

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
    qubits, _ = DEVICES[name]
    snapshot = _snapshot(FakeAachen.props_filename)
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
def _snapshot(filename):
    return json.loads(Path(FakeAachen.dirname, filename).read_text())
