"""The base class of every backend, which runs circuits and knows nothing of primes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from typing import ClassVar, Literal

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError

from pied_core.circuits.folding import Folding, fold_circuit
from pied_core.circuits.ir import Circuit
from pied_core.errors import InputError, describe_invalid
from pied_core.plugins.program import Program
from pied_core.plugins.queue import JobLimits, JobQueue

Ability = Literal["exact", "noise", "folding", "remote", "paid"]

_PAID_WORK = frozenset({"remote", "paid"})
_WORDS_FOR: dict[Ability, tuple[str, str]] = {
    "exact": ("exact probabilities", "--exact"),
    "noise": ("simulated noise", "--noise"),
    "folding": ("gate folding", "--mitigation zne"),
    "remote": ("remote jobs", "--no-wait"),
    "paid": ("paid sampling", "--yes"),
}


class BackendOptions(BaseModel):
    """The base class for a backend's own options, which users set with `-o KEY=VALUE`.

    Options are stored with the run, so they must not hold a password or a token.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Backend(ABC):
    """One device of one SDK, which compiles each circuit into a `Program` that runs it at any t.

    Import the SDK inside methods and not at the top of the module, since `pied backends` loads
    every plugin.

    Args:
        device: One of `devices`. None chooses the first.
        noise: The probability that a CNOT leaves its two qubits in the fully mixed state.
        options: Values for the fields of `Options`.
    """

    name: str
    """The name that `--backend` takes. Set it on the class."""
    devices: ClassVar[tuple[str, ...]] = ()
    """The devices that `pied backends` lists. The first is the default."""
    requires: ClassVar[tuple[str, ...]] = ()
    """The top-level modules that must be installed."""
    extra: ClassVar[str | None] = None
    """The pip extra of the plugin's package that installs the modules in `requires`."""
    device_extras: ClassVar[Mapping[str, str]] = {}
    """For each device that needs further modules, the pip extra that installs all it needs."""
    Options: ClassVar[type[BackendOptions]] = BackendOptions
    """The pydantic model that validates the backend's own options."""

    abilities: frozenset[Ability] = frozenset()
    """What the chosen device offers besides sampling.

    "exact" is exact probabilities, "noise" is the simulated noise of `--noise`, "folding" is gate
    folding for zero-noise extrapolation (ZNE), and "remote" is a job queue.
    "paid" means that `Program.sample` costs money, so the user is asked first and no call is
    repeated.
    """
    precision: float = 1e-12
    """An upper bound on the rounding error of an exact probability."""
    imitated_limits: JobLimits | None = None
    """The limits on the shots and circuits of one call, for a backend that has no job queue.

    For a simulated model of a real device, these are the limits on a job of the real device.
    """
    seedable: bool = True
    """Whether the same seed gives the same samples. Set it to False if seeds are ignored."""
    device_modules: tuple[str, ...] = ()
    """The modules that the chosen device uses besides `requires`. A run records their versions."""
    from_object: bool = False
    """Whether the user gave `backend=` an object, such as a `BackendV2`, instead of a name.

    Such a backend cannot be opened again by its name.
    """

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.noise = noise
        self.options = self._validated(options or {})
        self.device = self.choose_device(device)

    @abstractmethod
    def compile(self, circuit: Circuit) -> Program:
        """Compile a circuit once, with the time left symbolic.

        Args:
            circuit: Any circuit of PIED's IR.

        Raises:
            InputError: If the circuit is too large. Check this before allocating memory.
        """

    def choose_device(self, requested: str | None) -> str | None:
        """Check the name of a device. Override this to accept names that `devices` does not list.

        Args:
            requested: The name that the user gave, or None for the default.

        Returns:
            The name to store with the run.
        """
        if requested is None:
            return next(iter(self.devices), None)
        if requested not in self.devices:
            fix = f"choose from {', '.join(self.devices)}" if self.devices else "leave out --device"
            raise InputError(f"The backend {self.name} has no device {requested!r}; {fix}.")
        return requested

    @classmethod
    def offline_devices(cls) -> Sequence[str | None]:
        """Return the devices that can be opened with no account, for `pied devices`.

        The default is all of `devices`, or none if the backend has a queue or is paid for. Override
        this method if only some of the devices need an account.
        """
        may_log_in = cls.queue is not Backend.queue or (
            isinstance(cls.abilities, Set) and _PAID_WORK & cls.abilities
        )
        return () if may_log_in else cls.devices or (None,)

    @property
    def noiseless(self) -> bool:
        """Whether shot noise is known to be the only error, as on an exact simulator."""
        return "exact" in self.abilities and not self.noise

    @property
    def is_paid_work(self) -> bool:
        """Whether shots cost money or processor time, so that the user must agree to them first."""
        return bool(_PAID_WORK & self.abilities)

    def fold(self, program: Program, folding: Folding) -> Program:
        """Return a compiled circuit with its gates repeated for zero-noise extrapolation (ZNE).

        This method is called only if `abilities` includes "folding". Override it if `compile` would
        cancel the repeated gates.

        Args:
            program: What `compile` returned.
            folding: The noise scale, and the method of folding.
        """
        return self.compile(fold_circuit(program.circuit, folding))

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        """Compile the circuit of a stored run again, so that the run continues with the same gates.

        Override this if the result of `compile` can change from day to day.

        Args:
            circuit: The circuit that was compiled.
            facts: What `Program.facts` returned when the circuit was first compiled.
        """
        return self.compile(circuit)

    def warnings_for(self, program: Program) -> list[str]:
        """Return warnings about a compiled circuit, to be shown with a run's plan and its result.

        Args:
            program: What `compile` returned.
        """
        return []

    def queue(self) -> JobQueue:
        """Return the job queue, used in place of `Program.sample` if `abilities` has "remote"."""
        raise NotImplementedError(f"{type(self).__name__} has no job queue")

    @classmethod
    def queue_without_device(
        cls, device: str | None, options: Mapping[str, object]
    ) -> JobQueue | None:
        """Return a queue that can find, fetch and cancel jobs without opening the device.

        It lets a run collect its jobs after the device has been retired. The default is None, for a
        backend that must open its device.

        Args:
            device: The device's name, as the run stored it.
            options: The backend's options, as the run stored them.
        """
        return None

    @property
    def label(self) -> str:
        """The backend and its device as messages name them, such as `qiskit:aer`."""
        return f"{self.name}:{self.device}" if self.device else self.name

    def require(self, ability: Ability) -> None:
        """Raise `InputError` if `abilities` lacks a feature, naming the flag that asked for it.

        Args:
            ability: The feature that is needed, such as "exact" or "noise".
        """
        if ability not in self.abilities:
            feature, flag = _WORDS_FOR[ability]
            raise InputError(
                f"{self.label} does not offer {feature}; leave out {flag}, or choose another "
                "backend or device (see `pied backends`)."
            )

    def _validated(self, options: Mapping[str, object]) -> BackendOptions:
        try:
            return self.Options.model_validate(dict(options))
        except ValidationError as error:
            known = ", ".join(self.Options.model_fields) or "none"
            raise InputError(
                f"The option {describe_invalid(error)}. The options of {self.name} are: {known}."
            ) from None
