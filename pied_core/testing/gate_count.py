"""Compare a backend's gate counts with the fewest known, and with the cost that it reports."""

import re
from contextlib import suppress
from typing import Any

from pied_core.circuits import PROTOCOLS, Cost, uniform_state
from pied_core.circuits.metrics import lowered_cost
from pied_core.devices import Device, DeviceBackend
from pied_core.devices.device import CNOT_LIKE
from pied_core.plugins import InputError
from pied_core.testing.checks import require
from pied_core.testing.sdk_circuits import NativeGates, physical_gates

YARDSTICK = PROTOCOLS["echo"].circuit(uniform_state(16), 0.1)
"""The circuit that finds the primes up to 30."""
_BEST_WITH_CZ = 48
"""The two-qubit gates that PIED's compiler needs for `YARDSTICK` on a line of CZ gates."""
_NATIVE_GATES_A_CNOT = 2
"""A CNOT takes two gates such as √iSWAP. Gates beyond two per CNOT are spent on moving qubits."""
_PULSES_A_CNOT = 5
"""The pulses that turn two √iSWAPs into a CZ. One XX gate needs 4."""
_CNOT_LIKE_NAMES = re.compile("cz|cx|cnot|ecr")
_DESCRIBABLE_NAMES = re.compile("cz|cx|cnot|ecr|iswap(max)?|(r|ising)?(zz|xx)(phase|max)?|ms")


class _DescriptionAlone(DeviceBackend):
    """A backend that only describes a chip, and so runs exactly what PIED compiles for it."""

    def __init__(self, chip: Device) -> None:
        super().__init__()
        self._chip = chip

    def description(self) -> Device:
        return self._chip


def needed_cost(chip: Device | None) -> Cost | None:
    """Return the gates that PIED's own compiler needs for the benchmark circuit on a chip.

    The benchmark circuit, `YARDSTICK`, finds the primes up to 30. The result is None unless the
    chip's two-qubit gate is ZZ, XX or iSWAP and the circuit fits on the chip.

    Args:
        chip: The backend's description, if it has one.
    """
    if chip and not _is_cnot_like(chip):
        with suppress(InputError):
            return _DescriptionAlone(chip).compile(YARDSTICK).cost()
    return None


def gate_report(label: str, cost: Cost, needed: Cost | None) -> str:
    """Return one line that compares the backend's two-qubit gates with the best known number.

    Args:
        label: The backend's name.
        cost: The backend's cost for `YARDSTICK`, the circuit that finds the primes up to 30.
        needed: What `needed_cost` returned for its chip.
    """
    return (
        f"{label} takes {cost.two_qubit_gates} two-qubit gates for the primes up to 30; "
        f"the best known is {needed.two_qubit_gates if needed else _BEST_WITH_CZ}."
    )


def check_gate_count(label: str, cost: Cost, needed: Cost | None) -> None:
    """Fail a backend that takes more gates or pulses than its machine needs.

    Args:
        label: The backend's name.
        cost: The backend's cost for `YARDSTICK`, the circuit that finds the primes up to 30.
        needed: What `needed_cost` returned for its chip.
    """
    report = gate_report(label, cost, needed)
    if needed:
        require(
            cost.two_qubit_gates <= needed.two_qubit_gates
            and (cost.pulses or 0) <= (needed.pulses or 0),
            f"{report} It takes {cost.pulses} pulses, and its description needs {needed.pulses}. "
            "Describe the gates that the machine really has, and translate each into one gate.",
        )
        return
    plain = lowered_cost(YARDSTICK).two_qubit_gates
    require(
        cost.two_qubit_gates <= _NATIVE_GATES_A_CNOT * plain,
        f"{report} Even the plain circuit has only {plain}, so most of these move qubits about, "
        "and their noise will leave numbers undecided. Describe the chip to "
        "pied_core.devices.DeviceBackend, and let its `compile` place the circuit.",
    )


def check_plan(what: str, planned: Cost, gates: NativeGates, chip: Device) -> None:
    """Check that the circuit which a backend hands to its SDK has the planned gate counts.

    The test fails if the number of two-qubit gates differs, or if there are more one-qubit pulses.

    A backend may describe a CZ and run it as one ZZ or XX gate, or as two gates that PIED cannot
    compile to, such as √iSWAP. Such a backend is allowed the extra pulses of that conversion.

    Args:
        what: The circuit's name, as the start of the failure message.
        planned: The cost that the compiled circuit reports, on which a run's plan is based.
        gates: The gates of the circuit that `translate` made.
        chip: The backend's description.
    """
    pairs, pulses = physical_gates(gates)
    counts, most_pulses = {planned.two_qubit_gates}, planned.pulses or 0
    if _is_cnot_like(chip) and not all(map(_CNOT_LIKE_NAMES.fullmatch, pairs)):
        # A pulse of any angle may take two of the machine's. A CZ from a ZZ gate takes none.
        added = 0 if all("zz" in name for name in pairs) else _PULSES_A_CNOT
        most_pulses = 2 * most_pulses + added * planned.two_qubit_gates
        if not any(map(_DESCRIBABLE_NAMES.fullmatch, pairs)):
            counts.add(_NATIVE_GATES_A_CNOT * planned.two_qubit_gates)
    advice = (
        "Describe the gates that the machine really has, and have `translate` turn each into "
        "exactly one gate, with no transpiler or optimiser."
    )
    require(
        len(pairs) in counts,
        f"{what}: the plan counts {planned.two_qubit_gates} two-qubit gates, but `translate` makes "
        f"{len(pairs)}. The shots and the noise scales of ZNE rest on that count. {advice}",
    )
    require(
        pulses <= most_pulses,
        f"{what}: the plan counts at most {planned.pulses} one-qubit pulses, but `translate` makes "
        f"{pulses}. {advice}",
    )


def _is_cnot_like(chip: Device) -> bool:
    return set(chip.two_qubit_gates) <= set(CNOT_LIKE)


class GateSummary:
    """A pytest plugin that prints the gate counts after the tests, whether or not they passed."""

    def __init__(self) -> None:
        self.reports: list[str] = []

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.reports:
            terminalreporter.section("two-qubit gates")
        for report in self.reports:
            terminalreporter.line(report)
