"""The backend class for Cirq's named devices. Cirq is imported only when one is opened."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pydantic import Field

from pied_core.circuits import Circuit, Cost
from pied_core.devices import Channel, Device, DeviceBackend, Instruction, Listing
from pied_core.plugins import BackendOptions, InputError, Program

if TYPE_CHECKING:
    from .chips.cirq_chip import CirqChip
    from .chips.google_noise import CalibratedNoise

_GOOGLE_MODELS = ("willow_pink", "weber", "rainbow")
_QSIM_PRECISION = 2e-6
"""qsim works in single precision. The largest error measured, in folded circuits, is 2.3·10⁻⁷."""


class ChipBackend(DeviceBackend):
    """The base of both Cirq backends. It compiles for a `cirq.Device`, if the backend has one."""

    name = "cirq"
    requires = ("cirq",)
    extra = "cirq"

    @cached_property
    def _cirq_chip(self) -> "CirqChip | None":
        return None

    def description(self) -> Device | None:
        from .chips.chip_description import describe

        return describe(self._cirq_chip) if self._cirq_chip else None

    def translate(self, listing: Listing) -> Any:
        assert self._cirq_chip, "The core translates only for a device that was described."
        return self._cirq_chip.circuit(listing)

    def cost_as_run(self, cost: Cost) -> Cost:
        return self._cirq_chip.cost_as_run(cost) if self._cirq_chip else cost

    def route(
        self, listing: Listing, device: Device, start: Mapping[int, int]
    ) -> Iterable[Listing]:
        from .chips.router import route

        return route(listing, device, start)


class CirqOptions(BackendOptions):
    """The options that `-o KEY=VALUE` sets for the Cirq backend."""

    threads: int | None = Field(default=None, ge=1, le=1024)
    """How many threads qsim uses. The default is every core for a large state, and else one."""


class CirqBackend(ChipBackend):
    """The backend for Cirq's simulator, qsim or a model of a Google chip, chosen by its name."""

    devices = ("simulator", "qsim", *_GOOGLE_MODELS)
    device_extras = dict.fromkeys(_GOOGLE_MODELS, "google")
    Options = CirqOptions
    options: CirqOptions

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(device, noise, options)
        if self.options.threads and self.device != "qsim":
            raise InputError("The option threads is for qsim; leave it out, or add --device qsim.")
        self.abilities = frozenset({"exact", "folding"})
        if self.device == "simulator":
            self.abilities |= {"noise"}
        elif self.device == "qsim":
            # It does not offer `noise`, for which qsim would need one simulation for each shot.
            self.precision = _QSIM_PRECISION
            self.device_modules = ("qsimcirq",)
        else:
            self.device_modules = ("cirq_google",)
        for module in (*self.requires, *self.device_modules):
            import_module(module)

    def compile(self, circuit: Circuit) -> Program:
        from .simulators import DensityMatrixProgram, QsimProgram, StateVectorProgram

        if self.chip:
            return super().compile(circuit)
        if self.device == "qsim":
            return QsimProgram(circuit, self.options.threads)
        if self.noise:
            return DensityMatrixProgram(circuit, self.noise)
        return StateVectorProgram(circuit)

    def noisy_steps(self, listing: Listing) -> Iterable[Instruction | Channel]:
        return self._calibrated_noise.steps(listing)

    @cached_property
    def _cirq_chip(self) -> "CirqChip | None":
        from .chips.opening import google_model

        return google_model(self.device) if self.device in _GOOGLE_MODELS else None

    @cached_property
    def _calibrated_noise(self) -> "CalibratedNoise":
        from .chips.google_noise import CalibratedNoise

        assert self._cirq_chip, "The core simulates only a device that was described."
        return CalibratedNoise(self._cirq_chip)
