"""Where a run is measured."""

from pydantic import Field, JsonValue

from pied_core import limits
from pied_core.model.measurement import Origin
from pied_core.model.record import Record
from pied_core.plugins import Backend, open_backend

NOT_TWIRLED = (
    "The circuits are not twirled, so a processor's coherent errors can look like signal, and the "
    "confidence may not hold."
)


class Target(Record):
    """A backend as it was asked for, and what it said of itself."""

    backend: str
    device: str | None
    noise: limits.Noise
    options: dict[str, JsonValue]
    noiseless: bool
    precision: float = Field(gt=0)
    remote: bool

    @classmethod
    def of(cls, backend: Backend) -> "Target":
        return cls(
            backend=backend.name,
            device=backend.device,
            noise=backend.noise,
            options=backend.options.model_dump(mode="json"),
            noiseless=backend.noiseless,
            precision=backend.precision,
            remote="remote" in backend.abilities,
        )

    @property
    def origin(self) -> Origin:
        return Origin(backend=self.backend, device=self.device, noise=self.noise)

    def open(self) -> Backend:
        return open_backend(self.backend, self.device, self.noise, self.options)
