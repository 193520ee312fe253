"""The user's own PennyLane device as a backend."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pennylane as qml

from pied_core.circuits import Circuit, lower
from pied_core.plugins import Backend, InputError, Program

from .backend import IDEAL_DEVICES, SINGLE_PRECISION, PennyLaneBackend
from .devices import is_analytic
from .programs import AnalyticProgram, ShotProgram


class OwnDeviceBackend(Backend):
    """PIED's qubits run on the device's first wires, in their order."""

    name = PennyLaneBackend.name
    requires = PennyLaneBackend.requires
    precision = SINGLE_PRECISION
    device: str

    def __init__(self, device: Any, options: Mapping[str, object]) -> None:
        super().__init__(None, 0.0, options)
        if not isinstance(device, qml.devices.Device):
            device = qml.devices.LegacyDeviceFacade(device)
        inner = _innermost(device)
        self._own, self.device = device, str(getattr(inner, "short_name", inner.name))
        self._require_wires(2)
        # Only PennyLane's own classes are known to cost nothing. A subclass may send its work away.
        is_local = type(inner).__module__.partition(".")[0] in ("pennylane", "pennylane_lightning")
        is_exact = is_analytic(device, self.device) and is_local
        self.abilities = frozenset({"folding"})
        if not is_local:
            self.abilities |= {"paid"}
        if is_exact:
            self.abilities |= {"exact"}
        # A device takes its seed when it is made, and this one has been made.
        self.seedable = is_exact
        adds_noise = inner is not device or getattr(device, "readout_err", None)
        self._is_ideal = is_local and self.device in IDEAL_DEVICES and not adds_noise
        if self._is_ideal and getattr(device, "c_dtype", np.complex128) == np.complex128:
            self.precision = PennyLaneBackend.precision

    @property
    def noiseless(self) -> bool:
        return self._is_ideal

    def compile(self, circuit: Circuit) -> Program:
        self._require_wires(circuit.width)
        if not self._is_ideal:
            # A noise model is written for CNOTs, and a plan counts them.
            circuit = replace(circuit, operations=lower(circuit))
        if "exact" in self.abilities:
            return AnalyticProgram(circuit, self.device, lambda seed: self._own, 0.0)
        return ShotProgram(circuit, lambda seed: self._own)

    def _require_wires(self, count: int) -> None:
        if self._own.wires is not None and len(self._own.wires) < count:
            raise InputError(
                f"The circuit needs {count} qubits and this {self.device} has "
                f"{len(self._own.wires)}; make the device with more wires, or lower N."
            )


def _innermost(device: Any) -> Any:
    """The device under any transforms, such as `add_noise`, and under the older interface."""
    inner = getattr(device, "original_device", None) or getattr(device, "target_device", None)
    return _innermost(inner) if inner else device
