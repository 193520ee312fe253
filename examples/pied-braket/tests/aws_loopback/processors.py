"""Processors for the loopback service: made up in Braket's schemas, or as Braket published them."""

import json
import os
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

import pytest
from braket.schema_common import BraketSchemaBase

PROGRAM, PROGRAM_SET = "braket.ir.openqasm.program", "braket.ir.openqasm.program_set"
CALIBRATED = "2026-03-14T06:00:00+00:00"
_CAPABILITIES = {"iqm": "1", "rigetti": "2", "ionq": "1", "aqt": "1"}
_MEASURED = {"value": 99.0, "uncertainty": 0.1}
# AQT's schema requires these. The plugin reads only what all vendors share.
_AQT_PROPERTIES = {
    "single_qubit_gate_fidelity": {"0": _MEASURED},
    "mean_two_qubit_gate_fidelity": _MEASURED,
    "spam_fidelity_lower_bound": 99.0,
    "t2_coherence_time_s": _MEASURED,
    "t1_s": _MEASURED,
    "readout_time_micros": 1500,
    "single_qubit_gate_duration_micros": 30,
    "two_qubit_gate_duration_micros": 300,
    "updated_at": CALIBRATED,
}


@dataclass
class Processor:
    """`couplers` and `readout` give the error of each pair and of each qubit."""

    vendor: str
    native_gates: tuple[str, ...]
    couplers: dict[tuple[int, int], float]
    readout: dict[int, float]
    program_sets: bool = True
    max_executables: int = 100
    max_total_shots: int = 200_000
    shots_range: tuple[int, int] = (1, 20_000)
    status: str = "ONLINE"
    uncalibrated: set[tuple[int, int]] = field(default_factory=set)
    shot_price: float = 0.00145
    document: dict | None = None
    """Served as the capabilities, in place of made-up ones."""

    @property
    def arn(self):
        return f"arn:aws:braket:eu-north-1::device/qpu/{self.vendor}/Loopback"

    @property
    def ion_trap(self):
        return self.vendor in ("ionq", "aqt")

    def capabilities(self):
        """The JSON text, which Braket's own schema has accepted."""
        if self.document:
            return json.dumps(self.document)
        actions = {PROGRAM: {"supportedOperations": [], "supportedPragmas": ["verbatim"]}}
        if self.program_sets:
            actions[PROGRAM_SET] = {
                "maximumExecutables": self.max_executables,
                "maximumTotalShots": self.max_total_shots,
            }
        # IQM's devices list each coupler in one direction only.
        graph = {str(a): [str(d) for c, d in self.couplers if c == a] for a, _ in self.couplers}
        name = f"{self.vendor}.{self.vendor}_device_capabilities"
        document = _header(name, _CAPABILITIES[self.vendor]) | {
            "service": {
                "executionWindows": [],
                "shotsRange": self.shots_range,
                "deviceCost": {"price": self.shot_price, "unit": "shot"},
                "updatedAt": CALIBRATED,
                "getTaskPollIntervalMillis": 1,
            },
            "action": {
                kind: {"actionType": kind, "version": ["1"], **more}
                for kind, more in actions.items()
            },
            "deviceParameters": {},
            "paradigm": {
                "qubitCount": len(self.readout),
                "nativeGateSet": self.native_gates,
                "connectivity": {
                    "fullyConnected": self.ion_trap,
                    "connectivityGraph": {} if self.ion_trap else graph,
                },
            },
            "standardized": self._averages() if self.ion_trap else self._calibration(),
            "provider": {"properties": _AQT_PROPERTIES} if self.vendor == "aqt" else None,
        }
        schema = BraketSchemaBase.import_schema_module(BraketSchemaBase.parse_obj(document))
        kind = BraketSchemaBase.get_schema_class(schema, f"braket.device_schema.{name}")
        return kind.parse_obj(document).json()

    def _calibration(self):
        lifetime = {"value": 4e-5, "unit": "S"}
        gate = next(name for name in self.native_gates if name in ("cz", "iswap", "ecr")).upper()
        return _header("standardized_gate_model_qpu_device_properties", "1") | {
            "oneQubitProperties": {
                str(qubit): {
                    "T1": lifetime,
                    "T2": lifetime,
                    "oneQubitFidelity": [
                        _fidelity("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", 2e-4),
                        _fidelity("READOUT", error),
                        # Despite the field's name, this entry holds an error.
                        _fidelity("READOUT_ERROR_0_TO_1", 1 - error),
                    ],
                }
                for qubit, error in self.readout.items()
            },
            "twoQubitProperties": {
                f"{a}-{b}": {
                    "twoQubitGateFidelity": [
                        _fidelity("INTERLEAVED_RANDOMIZED_BENCHMARKING", error, gateName=gate)
                    ]
                }
                for (a, b), error in self.couplers.items()
                if (a, b) not in self.uncalibrated
            },
        }

    def _averages(self):
        def entries(error):
            return [_fidelity("RANDOMIZED_BENCHMARKING", error, unit="fraction")]

        # AQT gives the error of a pulse for each ion, and IonQ only an average.
        each = {str(qubit): {"oneQubitFidelity": entries(2e-4)} for qubit in self.readout}
        pulses = {"oneQubitProperties": each}
        return _header("standardized_gate_model_qpu_device_properties", "3") | {
            "readoutFidelity": entries(max(self.readout.values())),
            "twoQubitGateFidelity": entries(max(self.couplers.values())),
            **(pulses if self.vendor == "aqt" else {"singleQubitFidelity": entries(2e-4)}),
        }


def lattice(vendor="iqm", native_gates=("cz", "prx"), rows=4, columns=5, **changes):
    """A square lattice. Its qubits are numbered from 1, with a gap after each row."""
    qubits = [10 * row + column + 1 for row in range(rows) for column in range(columns)]
    couplers = {(a, b): 0.004 for a, b in combinations(qubits, 2) if b - a in (1, 10)}
    return Processor(vendor, native_gates, couplers, dict.fromkeys(qubits, 0.01), **changes)


def ion_trap(vendor, native_gates, qubits=12, **changes):
    """Every qubit is coupled to every other, and only average errors are published."""
    couplers = dict.fromkeys(combinations(range(qubits), 2), 0.004)
    return Processor(vendor, native_gates, couplers, dict.fromkeys(range(qubits), 0.005), **changes)


def published(name):
    """The real processor `garnet`, `forte` or `cepheus`. The server gives it uniform errors."""
    path = Path(os.environ.get("PIED_REFERENCE_DATA", "."), "..", "braket", f"{name}.json")
    if "PIED_REFERENCE_DATA" not in os.environ or not path.is_file():
        pytest.skip("no folder braket, with Amazon's device documents, beside PIED_REFERENCE_DATA")
    document = json.loads(path.read_text(encoding="utf-8"))
    graph = document["paradigm"]["connectivity"]["connectivityGraph"]
    pairs = [tuple(sorted((int(a), int(b)))) for a in graph for b in graph[a]]
    sets = document["action"].get(PROGRAM_SET, {})
    return Processor(
        vendor=document["braketSchemaHeader"]["name"].split(".")[2],
        native_gates=tuple(document["paradigm"]["nativeGateSet"]),
        couplers=dict.fromkeys(pairs, 0.004),
        readout={qubit: 0.01 for pair in pairs for qubit in pair},
        program_sets=bool(sets),
        max_executables=sets.get("maximumExecutables"),
        max_total_shots=sets.get("maximumTotalShots"),
        shots_range=tuple(document["service"]["shotsRange"]),
        shot_price=document["service"]["deviceCost"]["price"],
        document=document,
    )


def _header(name, version):
    return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": version}}


def _fidelity(kind, error, **more):
    return {"fidelityType": {"name": kind}, "fidelity": 1 - error, **more}


VENDORS = {
    "iqm": lattice,
    "rigetti": lambda: lattice("rigetti", ("rx", "rz", "cz", "barrier")),
    "ionq": lambda: ion_trap("ionq", ("GPI", "GPI2", "ZZ")),
    "aqt": lambda: ion_trap("aqt", ("prx", "xx", "rz")),
    "ionq with ms": lambda: ion_trap("ionq", ("GPI", "GPI2", "MS")),
    # It is calibrated for its first two-qubit gate alone.
    "rigetti with iswap": lambda: lattice("rigetti", ("rx", "rz", "iswap", "cz")),
}
