"""What the lean plans for N = 14 and N = 30 cost on each vendor's machines."""

import importlib
import json
import os
import sys
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import pied_core as pied
from benchmarks.timing import Rows
from pied_core.devices import Device, DeviceBackend
from pied_core.plugins import JobLimits, Prices

_LIMITS = (14, 30)
_BRAKET_PLUGIN = Path(__file__).parents[1] / "examples" / "pied-braket"
_BRAKET_DEVICES = {"cepheus": "Rigetti Cepheus", "garnet": "IQM Garnet", "forte": "IonQ Forte"}
# Quantinuum bills 5 + shots·(N₁ + 10·N₂ + 5·N_m)/5000 credits a circuit. N_m counts the preparation
# and the measurement of each qubit.
_H2_PRICES = Prices(circuit=5, pulse=2e-4, two_qubit_gate=2e-3, qubit=2e-3, unit="credits")


def of_each_vendor() -> Rows:
    """`pied plan N --preset lean`; Braket's rows need its documents beside PIED_REFERENCE_DATA"""
    columns = ("price", "shots", "jobs")
    yield "machine", *(f"N = {limit}: {column}" for limit in _LIMITS for column in columns)
    for name, options in _machines():
        plans = [pied.plan(limit, preset="lean", **options) for limit in _LIMITS]
        yield name, *(cell for plan in plans for cell in _cells(plan))


def _machines() -> Iterator[tuple[str, dict[str, Any]]]:
    kingston = {"backend": "qiskit:fake_kingston"}
    yield "IBM Kingston, Open plan", kingston
    yield "IBM Kingston, Pay-As-You-Go", kingston | {"price": {"second": 1.60}}
    yield from _braket_machines()
    ions = dict.fromkeys(combinations(range(56), 2), 1e-3)
    h2 = Device.of(
        "H2",
        ions,
        two_qubit_gate="rzz",
        one_qubit_gates=("rz", "r"),
        one_qubit_error=3e-5,
        readout_error=1.5e-3,
    )
    limits = JobLimits(max_shots=10_000, max_circuits=1, prices=_H2_PRICES)
    yield "Quantinuum H2", {"backend": _model(h2, limits)}


def _braket_machines() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a model of each processor as the Braket plugin describes it, which needs no SDK."""
    sys.path.append(str(_BRAKET_PLUGIN))
    plugin = importlib.import_module("pied_braket_aws.description")

    folder = Path(os.environ.get("PIED_REFERENCE_DATA", "."), "..", "braket")
    for stem, name in _BRAKET_DEVICES.items():
        if (path := folder / f"{stem}.json").is_file():
            properties = json.loads(path.read_text(encoding="utf-8")) | {"deviceName": name}
            model = _model(plugin.describe(properties), plugin.job_limits(properties))
            yield f"{name}, on Braket", {"backend": model}


def _model(device: Device, limits: JobLimits) -> DeviceBackend:
    class Model(DeviceBackend):
        name = "model"
        imitated_limits = limits

        def description(self) -> Device:
            return device

    return Model()


def _cells(plan: pied.Plan) -> tuple[str, str, str]:
    price = plan.price
    cost = f"{price.amount:.0f} {price.unit}" if price else f"{plan.qpu_seconds_if_real:.0f} s"
    return cost, str(plan.total_shots), str(plan.jobs)
