"""The stored description of the backend that a run is measured on."""

from pydantic import Field, JsonValue

from pied_core import limits
from pied_core.errors import InputError
from pied_core.model.measurement import Origin
from pied_core.model.record import Record
from pied_core.plugins import Backend, open_backend

NOT_TWIRLED = (
    "The circuits are not twirled, so a processor's coherent errors can look like signal, and the "
    "confidence may not hold."
)


class Target(Record):
    """All that is needed to open a run's backend again, or to analyse the run without it."""

    backend: str
    device: str | None
    noise: limits.Noise
    options: dict[str, JsonValue]
    noiseless: bool
    precision: float = Field(gt=0)
    paid: bool
    """Whether the work is paid for, with or without a queue."""
    from_object: bool = False
    """Whether the user passed an SDK's object. Such a backend cannot be reopened by name."""

    @classmethod
    def of(cls, backend: Backend) -> "Target":
        """Return the description of an open backend that a run stores."""
        return cls(
            backend=backend.name,
            device=backend.device,
            noise=backend.noise,
            options=backend.options.model_dump(mode="json"),
            noiseless=backend.noiseless,
            precision=backend.precision,
            paid=backend.is_paid_work,
            from_object=backend.from_object,
        )

    @property
    def origin(self) -> Origin:
        """The backend, device and noise, as a measurement records them."""
        return Origin(backend=self.backend, device=self.device, noise=self.noise)

    def open(self, given: object = None) -> Backend:
        """Open the backend that the run was measured on.

        If the run was begun with an SDK's object instead of a backend's name, pass the same object
        as `given`.
        """
        if isinstance(given, str) or (given is None) == self.from_object:
            fix = (
                "pass it again, as pied.resume(folder, backend=OBJECT)"
                if self.from_object
                else "leave out the argument `backend`"
            )
            how = "an object" if self.from_object else "a name"
            raise InputError(f"The run began on {self.origin}, which was given as {how}; {fix}.")
        if given is None:
            return open_backend(self.backend, self.device, self.noise, self.options)
        is_ready = isinstance(given, Backend)
        backend = open_backend(given, options=None if is_ready else self.options)
        if (other := Target.of(backend).origin) != self.origin:
            raise InputError(
                f"The run began on {self.origin}, not on {other}; pass the same object."
            )
        return backend
