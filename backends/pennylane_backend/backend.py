"""The backend class for PennyLane's devices. PennyLane is imported only when one is opened."""

from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

import numpy as np

from pied_core.circuits import Circuit
from pied_core.devices import Listing
from pied_core.plugins import Backend, InputError, Program, is_local_simulator, stated_limits

_SIMULATORS = ("pennylane", "pennylane_lightning")
"""The packages whose devices all run on this computer."""
_NOISY_DEVICE = "default.mixed"
_IDEAL_DEVICES = {
    "default.mixed",
    "default.qubit",
    "lightning.gpu",
    "lightning.kokkos",
    "lightning.qubit",
    "reference.qubit",
}
"""The devices that are known to be exact. Any other may round, truncate or add noise."""
_SINGLE_PRECISION = 1e-5


class PennyLaneBackend(Backend):
    """The backend for a PennyLane device, chosen by its name or given as an object.

    PIED's qubits run on the device's first wires, in their order.
    """

    name = "pennylane"
    devices = ("lightning.qubit", "default.qubit", "default.mixed")
    requires = ("pennylane",)
    extra = "pennylane"
    precision = 1e-9
    """PennyLane adds up squared amplitudes one by one, which is off by 10⁻¹¹ at 25 qubits."""
    device: str

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
        *,
        native: Any = None,
    ) -> None:
        """Open the device and find out what it offers. No circuit is run.

        Args:
            device: The name of an installed PennyLane device.
            noise: The probability that a CNOT fully mixes its qubits, on `default.mixed`.
            options: Must be empty, since this backend has no options.
            native: The user's own device object, in place of `device`.
        """
        super().__init__(device, noise, options)
        from .device_checks import is_analytic, modern_device, unwrapped

        self._own = None if native is None else modern_device(native)
        opened = self._open(wires=2)
        inner = unwrapped(opened)
        self.device_modules = (type(inner).__module__,)
        if self._own is not None:
            self.device = _name_of(inner)
        is_local = is_local_simulator(inner, _SIMULATORS)
        is_exact = is_analytic(opened, self.device) and is_local
        self.abilities = frozenset({"folding"})
        if not is_local:
            self.abilities |= {"paid"}
            self.imitated_limits = stated_limits(inner)
        if is_exact:
            self.abilities |= {"exact"}
        if native is None and self.device == _NOISY_DEVICE:
            self.abilities |= {"noise"}
        # A device takes its seed when it is constructed, so the user's own cannot be given one.
        self.seedable = is_exact or native is None
        adds_noise = inner is not opened or getattr(opened, "readout_err", None)
        self._is_ideal = is_local and self.device in _IDEAL_DEVICES and not adds_noise
        if not self._is_ideal or getattr(opened, "c_dtype", np.complex128) != np.complex128:
            self.precision = _SINGLE_PRECISION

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
        return self._is_ideal and not self.noise

    def compile(self, circuit: Circuit) -> Program:
        from .qnodes import AnalyticProgram, ShotProgram, qnode

        # Larger gates simulate faster, but noise is defined on CNOTs and the plan counts those.
        listing = Listing.of(circuit, compact=self.noiseless)

        def build_node() -> Any:
            return qnode(listing, self._open(circuit.width), self.noise)

        if "exact" in self.abilities:
            return AnalyticProgram(circuit, build_node, self.device)
        return ShotProgram(circuit, build_node(), self._open)

    def warnings_for(self, program: Program) -> list[str]:
        from .noise_transforms import noise_warnings

        return noise_warnings(program.native)

    def _open(self, wires: int, seed: int = 0) -> Any:
        """Return a device with at least `wires` wires: the user's own, or else a new one."""
        from .device_checks import open_device

        if self._own is None:
            return open_device(self.device, wires, seed)
        if self._own.wires is not None and len(self._own.wires) < wires:
            raise InputError(
                f"The circuit needs {wires} qubits and this {_name_of(self._own)} has "
                f"{len(self._own.wires)}; make the device with more wires, or lower N."
            )
        return self._own


def _name_of(device: Any) -> str:
    return str(getattr(device, "short_name", device.name))
