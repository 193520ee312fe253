"""The backend class for Qiskit's named devices. Qiskit is imported only when one is opened."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import JsonValue

from pied_core.circuits import Circuit
from pied_core.devices import Device, DeviceBackend, Listing, ModelledProgram
from pied_core.plugins import InputError, JobQueue, Program

from .ibm.processor_options import IbmOptions


class QiskitChip(DeviceBackend):
    """The base of both Qiskit backends, which builds circuits and routes with the transpiler."""

    name = "qiskit"
    native: Any
    """Qiskit's backend object."""

    def translate(self, listing: Listing) -> Any:
        from .conversion import to_qiskit

        return to_qiskit(listing, self.native.target.num_qubits)

    def route(
        self, listing: Listing, device: Device, start: Mapping[int, int]
    ) -> Iterable[Listing]:
        from .devices.routing import routings

        return routings(listing, device)


class QiskitBackend(QiskitChip):
    """The backend that runs circuits on Aer, an IBM fake device or a real IBM processor.

    The device is chosen by name, or is given as IBM's own backend object.
    """

    devices = ("aer", "fake_aachen", "fake_NAME", "ibm_NAME", "least_busy")
    requires = ("qiskit", "qiskit_aer", "qiskit_ibm_runtime")
    extra = "qiskit"
    Options = IbmOptions
    options: IbmOptions
    # The first release let the transpiler choose the qubits. Doing so keeps its seeded samples.
    prefers_router = True

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
        *,
        native: Any = None,
    ) -> None:
        """Open the device. For one of IBM's processors, this logs in to the user's account.

        Args:
            device: `aer`, `fake_NAME`, `ibm_NAME` or `least_busy`.
            noise: The probability that a CNOT fully mixes its qubits, on `aer`.
            options: Values for the fields of `IbmOptions`.
            native: IBM's own backend object. `device` then only says whether it is a fake
                (`fake_NAME`) or a processor (`ibm_NAME`).
        """
        super().__init__(device, noise, options)
        name = self.device or "aer"
        self.is_model = name.startswith("fake_")
        if name == "aer":
            self.abilities = frozenset({"exact", "noise", "folding"})
        elif self.is_model:
            self.abilities = frozenset({"exact", "folding"})
        else:
            self.abilities = frozenset({"remote", "folding"})
        if self.noise:
            self.require("noise")
        if "remote" not in self.abilities:
            self.options.refuse_for_simulator(self.label, self.is_model)
        self.native = self._open(name, native)
        if self.native is not None:
            self.device = str(self.native.name)
            self._shot_delay = self.options.delay_between_shots(self.native)
        if self.is_model:
            self.imitated_limits = self.options.limits(self.native)
        if self.options.fractional and (self.native is None or "rzz" not in self.native.target):
            raise InputError(
                f"The device {self.device} has no fractional RZZ gate; leave out the option "
                "fractional, or choose a device that has one."
            )

    def choose_device(self, requested: str | None) -> str | None:
        if requested and requested.startswith(("fake_", "ibm_")):
            return requested
        return super().choose_device(requested)

    @classmethod
    def offline_devices(cls) -> list[str]:
        from .devices.fakes import FAKES

        return ["aer", *sorted(FAKES)]

    def description(self) -> Device | None:
        if self.native is None:
            return None
        from .devices.description import describe

        return describe(
            self.native, fractional=self.options.fractional, shot_delay=self._shot_delay
        )

    def compile(self, circuit: Circuit) -> Program:
        if self.native is not None:
            return super().compile(circuit)
        from .aer.program import AerProgram

        return AerProgram(circuit, self.noise)

    def model_class(self) -> type[ModelledProgram]:
        from .devices.trajectories import FakeDeviceProgram

        return FakeDeviceProgram

    def twirl_clash(self) -> str | None:
        return self.options.twirl_clash()

    def lean_options(self) -> dict[str, JsonValue]:
        return {"dd": True} if "remote" in self.abilities else {}

    def queue(self) -> JobQueue:
        self.require("remote")
        from .ibm.account import open_queue

        return open_queue(self.native, self.options)

    @classmethod
    def queue_without_device(
        cls, device: str | None, options: Mapping[str, object]
    ) -> JobQueue | None:
        if device in (None, "aer") or str(device).startswith("fake_"):
            return None
        from .ibm.account import open_queue

        return open_queue(None, IbmOptions.model_validate(options))

    def _open(self, name: str, given: Any) -> Any:
        if name == "aer":
            # Imported now, so that a broken installation is reported when the backend is opened.
            import qiskit_aer  # noqa: F401

            return None
        if self.is_model:
            from .devices.fakes import open_fake

            return open_fake(name) if given is None else given
        from .ibm.account import open_processor

        given, self.options = open_processor(name, given, self.options)
        return given
