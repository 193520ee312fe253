"""What each protocol costs on a processor."""

from typing import Any

import pied_core as pied
from benchmarks.timing import Rows


def cost_of_each_protocol() -> Rows:
    """compiled for fake_aachen, with the shots that decide every n if the device had no noise"""
    yield (
        "d",
        "protocol",
        "qubits",
        "two-qubit gates",
        "points",
        "total shots",
        "jobs",
        "cost ratio",
    )
    for dimension in (4, 8, 16, 32):
        least = None
        for protocol in ("echo", "bell", "swap"):
            options: dict[str, Any] = {"dimension": dimension, "protocol": protocol}
            shots = pied.plan(**options).shots or 0
            plan = pied.plan(backend="qiskit", device="fake_aachen", shots=shots, **options)
            total = shots * plan.points
            least = least or total
            sizes = (dimension, protocol, plan.qubits, plan.two_qubit_gates, plan.points)
            yield *map(str, sizes), f"{total:.1e}", str(plan.jobs), f"{total / least:.1f}"
