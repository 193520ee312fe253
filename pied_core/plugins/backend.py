"""What a backend provides. It knows circuits and times, and nothing of primes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError

from pied_core.circuits.folding import Folding, fold_circuit
from pied_core.circuits.ir import Circuit
from pied_core.errors import InputError, describe_invalid
from pied_core.plugins.program import Program
from pied_core.plugins.queue import JobLimits, JobQueue

Ability = Literal["exact", "noise", "folding", "remote", "paid"]

_WORDS_FOR: dict[Ability, tuple[str, str]] = {
    "exact": ("exact probabilities", "--exact"),
    "noise": ("simulated noise", "--noise"),
    "folding": ("gate folding", "--mitigation zne"),
    "remote": ("remote jobs", "--no-wait"),
    "paid": ("paid sampling", "--yes"),
}


class BackendOptions(BaseModel):
    """The base of a backend's own `-o KEY=VALUE` options. They are stored, so hold no secret."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Backend(ABC):
    """One device of one SDK. Defining a subclass must import no SDK; making one may."""

    name: str
    """What `--backend` takes. Set it on the class."""
    devices: ClassVar[tuple[str, ...]] = ()
    """The devices that `pied backends` lists. The first is the default."""
    requires: ClassVar[tuple[str, ...]] = ()
    """The top-level modules that must be installed."""
    extra: ClassVar[str | None] = None
    """The extra of the plugin's distribution that installs them."""
    device_extras: ClassVar[Mapping[str, str]] = {}
    """For each device that needs more than that, the extra that installs it all."""
    Options: ClassVar[type[BackendOptions]] = BackendOptions

    abilities: frozenset[Ability] = frozenset()
    """What the chosen device offers besides sampling.

    With `paid`, `Program.sample` costs money: the user is asked first, and no call is repeated.
    """
    precision: float = 1e-12
    """A bound on the rounding error of an exact probability."""
    imitated_limits: JobLimits | None = None
    """For a backend with no queue: what one call may hold, or a job of the device it imitates."""
    seedable: bool = True
    """Whether the same seed gives the same samples. A simulator that ignores seeds says False."""
    from_object: bool = False
    """Whether the user gave an object, so that the backend cannot be opened again by its name."""

    def __init__(
        self,
        device: str | None = None,
        noise: float = 0.0,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.noise = noise
        """After each CNOT of the lowered circuit, its qubits are fully mixed with this chance."""
        self.options = self._validated(options or {})
        self.device = self.choose_device(device)

    @abstractmethod
    def compile(self, circuit: Circuit) -> Program:
        """Compile any circuit of the IR, or refuse it before allocating if it is too large."""

    def choose_device(self, requested: str | None) -> str | None:
        """The device's name as it is stored. Override to accept devices that are not listed."""
        if requested is None:
            return next(iter(self.devices), None)
        if requested not in self.devices:
            fix = f"choose from {', '.join(self.devices)}" if self.devices else "leave out --device"
            raise InputError(f"The backend {self.name} has no device {requested!r}; {fix}.")
        return requested

    @property
    def noiseless(self) -> bool:
        """Whether shot noise is known to be the only error. Only an exact simulator says so."""
        return "exact" in self.abilities and not self.noise

    def fold(self, program: Program, folding: Folding) -> Program:
        """For the ability `folding`. Override it if `compile` would cancel the folded gates."""
        return self.compile(fold_circuit(program.circuit, folding))

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        """The program that reported `facts`. Override it if `compile` can change over time."""
        return self.compile(circuit)

    def queue(self) -> JobQueue:
        """For the ability `remote`: jobs take the place of `Program.sample`."""
        raise NotImplementedError(f"{type(self).__name__} has no job queue")

    @classmethod
    def queue_without_device(
        cls, device: str | None, options: Mapping[str, object]
    ) -> JobQueue | None:
        """A queue that only finds, fetches and cancels jobs, even those of a retired device."""
        return None

    @property
    def label(self) -> str:
        """The backend and its device, as messages name them."""
        return f"{self.name}:{self.device}" if self.device else self.name

    def require(self, ability: Ability) -> None:
        """Refuse, by name, what the device lacks."""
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
