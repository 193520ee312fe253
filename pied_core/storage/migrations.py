"""Bringing a stored run's manifest up to today's format. The file itself is left as it is."""

from collections.abc import Callable
from typing import Any

from pied_core.model.target import NOT_TWIRLED

Content = dict[str, Any]


def _run_from_1_to_2(run: Content) -> Content:
    """Format 1 had equal registers, one copy and no budget, which are format 2's defaults."""
    target, qubits = run["target"], run["circuits"][0]["facts"].get("layout")
    # A plugin's facts are its own, so its "layout" may be anything.
    is_placed = isinstance(qubits, list) and all(type(qubit) is int for qubit in qubits)
    # The only twirling was IBM's, through an option that still holds.
    untwirled = target["remote"] and not target["options"].get("twirling")
    return run | {
        "format": 2,
        "layout": [qubits] if is_placed else None,
        "modelled_seconds": None,
        "notices": [*run["notices"], *[NOT_TWIRLED] * untwirled],
    }


def _run_from_2_to_3(run: Content) -> Content:
    """Convert format 2, which knew no prices. The keys that format 3 adds have defaults."""
    return run | {"format": 3}


RUN_MIGRATIONS: dict[int, Callable[[Content], Content]] = {1: _run_from_1_to_2, 2: _run_from_2_to_3}
"""For each old format, the step to the next one."""
