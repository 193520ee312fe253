"""The backend: its devices and options. Modules that import the SDK are imported on first use."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from pydantic import JsonValue

from pied_core.circuits import Circuit, Folding
from pied_core.plugins import Backend, BackendOptions, InputError, JobQueue, Program

if TYPE_CHECKING:
    from .devices.device import Device
    from .devices.program import DeviceProgram


class QiskitOptions(BackendOptions):
    fractional: bool = False
    """Use the device's RZZ gate of any angle."""
    dd: bool = False
    """XY4 dynamical decoupling of idle qubits, on a processor."""
    twirling: bool = False
    """Pauli twirling, on a processor."""


class QiskitBackend(Backend):
    name = "qiskit"
    devices = ("aer", "fake_aachen", "fake_NAME", "ibm_NAME", "least_busy")
    requires = ("qiskit", "qiskit_aer", "qiskit_ibm_runtime")
    extra = "qiskit"
    Options = QiskitOptions
    options: QiskitOptions

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(device, noise, options)
        name = self.device or "aer"
        if name == "aer":
            self.abilities = frozenset({"exact", "noise", "folding"})
        elif name.startswith("fake_"):
            from .ibm.queue import LIMITS

            self.abilities = frozenset({"exact", "folding"})
            self.imitated_limits = LIMITS
        else:
            self.abilities = frozenset({"remote", "folding"})
        self._refuse_what_does_not_apply()
        self._hardware = self._open(name)
        if self._hardware:
            self.device = self._hardware.name

    def choose_device(self, requested: str | None) -> str | None:
        if requested and requested.startswith(("fake_", "ibm_")):
            return requested
        return super().choose_device(requested)

    @property
    def noiseless(self) -> bool:
        return self._hardware is None and not self.noise

    def compile(self, circuit: Circuit) -> Program:
        if self._hardware is None:
            from .aer.program import AerProgram

            return AerProgram(circuit, self.noise)
        from .devices.compilation import compile_for
        from .devices.program import device_program

        return device_program(circuit, compile_for(circuit, self._hardware), self._hardware)

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        if self._hardware is None:
            return self.compile(circuit)
        from .devices.program import device_program
        from .devices.record import from_facts

        stored = from_facts(facts, circuit, self._hardware)
        return device_program(circuit, stored, self._hardware)

    def fold(self, program: Program, folding: Folding) -> Program:
        if self._hardware is None:
            return super().fold(program, folding)
        return cast("DeviceProgram", program).folded(folding)

    def queue(self) -> JobQueue:
        self.require("remote")
        from .ibm.queue import IbmQueue

        processor = cast("Device", self._hardware).native
        return IbmQueue(processor, decoupling=self.options.dd, twirling=self.options.twirling)

    def _refuse_what_does_not_apply(self) -> None:
        if self.noise:
            self.require("noise")
        for option in ("dd", "twirling"):
            if getattr(self.options, option) and "remote" not in self.abilities:
                raise InputError(
                    f"The option {option} is for IBM's processors, and {self.label} is a "
                    f"simulator; leave out -o {option}."
                )
        if self.options.fractional and self.device == "aer":
            raise InputError(
                f"The option fractional is for devices with an RZZ gate, not for {self.label}; "
                "leave out -o fractional."
            )

    def _open(self, name: str) -> "Device | None":
        if name == "aer":
            # Imported now, so that a broken installation is reported when the backend is opened.
            import qiskit_aer  # noqa: F401

            return None
        from .devices.device import open_device

        return open_device(name, fractional=self.options.fractional)
