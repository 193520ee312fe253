"""Converting an old `run.json` to the current format as it is read. The file is not changed."""

from collections.abc import Callable
from typing import Any

from pied_core.model.target import NOT_TWIRLED

Content = dict[str, Any]


def _run_from_1_to_2(run: Content) -> Content:
    """Convert run.json from format 1 to format 2.

    Format 1 had registers of equal size, one copy of the circuit on the chip, and no budget.
    """
    target, qubits = run["target"], run["circuits"][0]["facts"].get("layout")
    # A plugin's facts are its own, so its "layout" may be anything.
    is_placed = isinstance(qubits, list) and all(type(qubit) is int for qubit in qubits)
    # In format 1, only IBM's option `twirling` twirled the circuits.
    untwirled = target["remote"] and not target["options"].get("twirling")
    return run | {
        "format": 2,
        "layout": [qubits] if is_placed else None,
        "modelled_seconds": None,
        "notices": [*run["notices"], *[NOT_TWIRLED] * untwirled],
    }


def _run_from_2_to_3(run: Content) -> Content:
    """Convert run.json from format 2 to format 3.

    Format 2 had no prices. For a run with a budget, its `shots` held the planned shots, and not the
    shots of the first round of measurements.
    """
    experiment, target = run["experiment"], run["target"]
    if rounds := experiment.get("rounds"):
        experiment = experiment | {
            "planned_shots": experiment["shots"],
            "shots": rounds[0]["shots"],
        }
    return run | {
        "format": 3,
        "experiment": experiment,
        "target": target | {"paid": target["remote"]},
    }


RUN_MIGRATIONS: dict[int, Callable[[Content], Content]] = {1: _run_from_1_to_2, 2: _run_from_2_to_3}
"""For each old format, the function that converts it to the next one."""
