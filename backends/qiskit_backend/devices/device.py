"""An IBM device, fake or real: its gates, their errors and their durations."""

import difflib
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from qiskit.transpiler import Target
from qiskit_ibm_runtime import fake_provider

from pied_core.devices.instructions import Listing
from pied_core.plugins import InputError

_FRACTIONAL_GATES = ("rzz", "rx")
_USUAL_REP_DELAY = 250e-6


@dataclass(frozen=True)
class Device:
    native: Any
    """Qiskit's backend object."""
    target: Any
    """The instructions that a compiled circuit may use."""
    is_real: bool

    @property
    def name(self) -> str:
        return str(self.native.name)

    @property
    def calibration_date(self) -> str | None:
        date = getattr(self.native.properties(), "last_update_date", None)
        return date.isoformat() if date else None

    def error(self, name: str, qubits: tuple[int, ...]) -> float:
        return float(getattr(self._properties(name, qubits), "error", None) or 0.0)

    def success(self, listing: Listing) -> float:
        """The chance that no gate or measurement of a shot fails."""
        success = 1.0
        for step in listing.instructions:
            success *= 1 - self.error(step.name, step.qubits)
        for qubit in listing.measured:
            success *= 1 - self.error("measure", (qubit,))
        return success

    def seconds_per_shot(self, listing: Listing) -> float:
        """The delay between shots, and the longest path through the circuit."""
        clocks: defaultdict[int, float] = defaultdict(float)
        steps = [(step.name, step.qubits) for step in listing.instructions]
        for name, qubits in steps + [("measure", (qubit,)) for qubit in listing.measured]:
            duration = getattr(self._properties(name, qubits), "duration", None) or 0.0
            clocks.update(dict.fromkeys(qubits, max(clocks[q] for q in qubits) + duration))
        delay = getattr(self.native.configuration(), "default_rep_delay", None)
        return (delay or _USUAL_REP_DELAY) + max(clocks.values())

    def _properties(self, name: str, qubits: tuple[int, ...]) -> Any:
        """None for a gate of a resumed run that the device has since lost."""
        return self.native.target[name].get(qubits)


def open_device(name: str, *, fractional: bool) -> Device:
    is_real = not name.startswith("fake_")
    if is_real:
        from ..ibm.account import open_ibm_device

        native = open_ibm_device(name, fractional=fractional)
    else:
        native = _open_fake(name)
    if fractional and "rzz" not in native.target:
        raise InputError(
            f"The device {native.name} has no fractional RZZ gate; leave out -o fractional, or "
            "choose a device that has one."
        )
    return Device(native, _usable_target(native.target, fractional), is_real)


def _open_fake(name: str) -> Any:
    fakes = {
        fake.backend_name: fake
        for fake in vars(fake_provider).values()
        if isinstance(fake, type) and hasattr(fake, "backend_name")
    }
    if name not in fakes:
        nearest = ", ".join(difflib.get_close_matches(name, fakes, n=4, cutoff=0))
        raise InputError(f"The backend qiskit has no device {name!r}; the nearest are {nearest}.")
    return fakes[name]()


def _usable_target(full: Any, fractional: bool) -> Any:
    """The target without control flow, broken couplers, or fractional gates unless wanted."""
    target = Target(num_qubits=full.num_qubits, dt=full.dt, qubit_properties=full.qubit_properties)
    for name in sorted(full.operation_names):
        operation = full.operation_from_name(name)
        if not isinstance(operation, type) and (fractional or name not in _FRACTIONAL_GATES):
            working = {
                qubits: properties
                for qubits, properties in full[name].items()
                if operation.num_qubits == 1 or (getattr(properties, "error", None) or 0) < 1
            }
            target.add_instruction(operation, working, name=name)
    return target
