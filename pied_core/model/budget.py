"""A cap on what a run may spend."""

from typing import Literal

from pydantic import PositiveFloat

from pied_core.model.record import Record


class Budget(Record):
    """A cap on processor time, or on shots for a device that bills by the shot."""

    amount: PositiveFloat
    unit: Literal["seconds", "shots"]

    def __str__(self) -> str:
        return f"{self.amount:.10g} {'s' if self.unit == 'seconds' else 'shots'}"
