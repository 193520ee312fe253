"""The definition of a run, which is the content of `run.json`."""

import datetime
from typing import Literal, Self

from pydantic import Field, JsonValue, model_validator

from pied_core.circuits import Cost
from pied_core.errors import InputError
from pied_core.model.experiment import Experiment
from pied_core.model.invocation import Invocation
from pied_core.model.money import Money
from pied_core.model.ran_on import RanOn, paid_work_ran_on
from pied_core.model.record import Record
from pied_core.model.settings import AnalysisSettings
from pied_core.model.target import Target
from pied_core.model.usage import Layout


class CompiledCircuit(Record):
    """What a run stores about its compiled circuit at one noise scale, such as its gate counts."""

    achieved_scale: float = Field(ge=1)
    cost: Cost
    facts: dict[str, JsonValue]


class RunManifest(Record):
    """Everything about a run except its samples. docs/file-formats.md describes each field."""

    kind: Literal["pied-run"] = "pied-run"
    format: Literal[3] = 3
    id: str
    created: datetime.datetime
    experiment: Experiment
    target: Target
    analysis: AnalysisSettings
    circuits: tuple[CompiledCircuit, ...]
    versions: dict[str, str]
    notices: tuple[str, ...]
    layout: Layout | None
    modelled_seconds: float | None
    """On a model of a device, the processor time that the device itself would have taken."""
    modelled_price: Money | None = None
    """On a simulator with prices, what the same run would have cost on the real device."""
    own_prices: dict[str, float | str] | None = None
    """The prices that the user gave with `--price`, which override the backend's."""
    invocation: Invocation | None = None
    """How the run was begun. Formats 1 and 2 did not record it."""

    @model_validator(mode="after")
    def _has_each_scale(self) -> Self:
        scales = self.achieved_scales
        if len(set(scales)) != len(self.experiment.scales) or scales[0] != 1:
            raise InputError("The circuits do not match the noise scales.")
        return self

    @property
    def ran_on(self) -> RanOn:
        """Whether the run is on a processor or on a simulator, if that is known."""
        target = self.target
        if target.paid and not target.noiseless:
            return paid_work_ran_on(str(target.origin))
        # Earlier releases took any PennyLane device that was chosen by name for a simulator.
        is_known = self.invocation or target.noiseless or target.noise or self.layout
        return "simulation" if is_known else "unknown"

    def with_invocation(self, **changes: bool) -> Self:
        """Return the manifest with some fields of its invocation changed, if it has one."""
        changed = self.invocation and self.invocation.model_copy(update=changes)
        return self.model_copy(update={"invocation": changed})

    @property
    def costs(self) -> list[Cost]:
        """For each noise scale, the cost of one copy of its circuit."""
        return [compiled.cost for compiled in self.circuits]

    @property
    def achieved_scales(self) -> list[float]:
        """For each noise scale, the factor by which folding really multiplied the gates."""
        return [compiled.achieved_scale for compiled in self.circuits]
