"""The devices and what each offers. Cirq is imported only when one is opened."""

from collections.abc import Mapping
from importlib import import_module

from pydantic import Field

from pied_core.circuits import Circuit
from pied_core.plugins import Backend, BackendOptions, InputError, Program

_QSIM_PRECISION = 2e-6
"""qsim works in single precision. The largest error measured, in folded circuits, is 2.3·10⁻⁷."""


class CirqOptions(BackendOptions):
    threads: int | None = Field(default=None, ge=1, le=1024)
    """qsim's threads. By default a large state gets every core, and a small one gets one."""


class CirqBackend(Backend):
    name = "cirq"
    devices = ("simulator", "qsim")
    requires = ("cirq",)
    extra = "cirq"
    Options = CirqOptions
    options: CirqOptions

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(device, noise, options)
        if self.device == "qsim":
            # qsim has noise only as random trajectories, one simulation for each shot.
            self.abilities = frozenset({"exact", "folding"})
            self.precision = _QSIM_PRECISION
        elif self.options.threads is None:
            self.abilities = frozenset({"exact", "folding", "noise"})
        else:
            raise InputError("The option threads is for qsim; leave it out, or add --device qsim.")
        import_module("qsimcirq" if self.device == "qsim" else "cirq")

    def compile(self, circuit: Circuit) -> Program:
        from .programs import DensityMatrixProgram, QsimProgram, StateVectorProgram

        if self.device == "qsim":
            return QsimProgram(circuit, self.options.threads)
        if self.noise:
            return DensityMatrixProgram(circuit, self.noise)
        return StateVectorProgram(circuit)
