"""The devices and what each offers. PennyLane is imported only when one is opened."""

from collections.abc import Mapping
from functools import partial
from importlib.metadata import entry_points

from pied_core.circuits import Circuit
from pied_core.plugins import Backend, InputError, Program

_NOISY_DEVICE = "default.mixed"
IDEAL_DEVICES = {
    "default.mixed",
    "default.qubit",
    "lightning.gpu",
    "lightning.kokkos",
    "lightning.qubit",
    "reference.qubit",
}
"""Known to be exact in double precision. Any other may round, truncate or add noise."""
SINGLE_PRECISION = 1e-5


class PennyLaneBackend(Backend):
    """Any installed PennyLane device, by its name."""

    name = "pennylane"
    devices = ("lightning.qubit", "default.qubit", "default.mixed")
    requires = ("pennylane",)
    extra = "pennylane"
    precision = 1e-9
    """PennyLane adds up an outcome's squared amplitudes one by one: 10⁻¹¹ off at 25 qubits."""
    device: str

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(device, noise, options)
        from .devices import is_analytic, open_device

        self.abilities = frozenset({"folding"})
        if is_analytic(open_device(self.device, wires=2), self.device):
            self.abilities |= {"exact"}
        if self.device == _NOISY_DEVICE:
            self.abilities |= {"noise"}
        if self.device not in IDEAL_DEVICES:
            self.precision = SINGLE_PRECISION

    def choose_device(self, requested: str | None) -> str:
        if requested is None:
            return _NOISY_DEVICE if self.noise else self.devices[0]
        installed = entry_points(group="pennylane.plugins").names
        if requested not in installed:
            raise InputError(
                f"The backend pennylane has no device {requested!r}; install its plugin, or "
                f"choose from {', '.join(sorted(installed))}."
            )
        return requested

    @property
    def noiseless(self) -> bool:
        return self.device in IDEAL_DEVICES and not self.noise

    def compile(self, circuit: Circuit) -> Program:
        from .devices import open_device
        from .programs import AnalyticProgram, ShotProgram

        opener = partial(open_device, self.device, circuit.width)
        if "exact" in self.abilities:
            return AnalyticProgram(circuit, self.device, opener, self.noise)
        return ShotProgram(circuit, opener)
