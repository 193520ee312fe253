"""Compare a backend's number of two-qubit gates with the smallest number that is known."""

from typing import Any

from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.circuits.metrics import lowered_cost
from pied_core.testing.checks import require

YARDSTICK = PROTOCOLS["echo"].circuit(uniform_state(16), 0.1)
"""The circuit that finds the primes up to 30."""
_BEST_KNOWN = 48
"""The two-qubit gates that PIED's compiler needs for `YARDSTICK` on a line of qubits."""
_NATIVE_GATES_A_CNOT = 2
"""A CNOT takes two gates such as √iSWAP. Any more than that are spent on moving qubits."""


def gate_report(label: str, gates: int) -> str:
    """Return one line that compares the backend's count with the best known.

    Args:
        label: The backend's name.
        gates: Its two-qubit gates for `YARDSTICK`.
    """
    return (
        f"{label} takes {gates} two-qubit gates for the primes up to 30; "
        f"the best known is {_BEST_KNOWN}."
    )


def check_gate_count(label: str, gates: int) -> None:
    """Fail a backend whose routing adds so many gates that their noise would hide the signal.

    Args:
        label: The backend's name.
        gates: Its two-qubit gates for `YARDSTICK`.
    """
    plain = lowered_cost(YARDSTICK).two_qubit_gates
    require(
        gates <= _NATIVE_GATES_A_CNOT * plain,
        f"{gate_report(label, gates)} Even the plain circuit has only {plain}, so most of these "
        "move qubits about, and their noise will leave numbers undecided. Describe the chip to "
        "pied_core.devices.DeviceBackend, and let its `compile` place the circuit.",
    )


class GateSummary:
    """A pytest plugin that prints the gate counts after the tests, whether or not they passed."""

    def __init__(self) -> None:
        self.reports: list[str] = []

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.reports:
            terminalreporter.section("two-qubit gates")
        for report in self.reports:
            terminalreporter.line(report)
