"""A cap on what a run may spend."""

import re
from numbers import Real
from typing import Literal

from pydantic import PositiveFloat

from pied_core.errors import InputError
from pied_core.model.record import Record

_SECONDS_IN = {"": 1, "s": 1, "min": 60, "h": 3600}
_FORM = re.compile(r"(\d[\d_]*\.?\d*(?:e\+?\d\d?)?|\.\d+) *(|s|min|h|shots)")
_MOST = 1e18


class Budget(Record):
    """A cap on processor time, or on shots for a device that bills by the shot."""

    amount: PositiveFloat
    unit: Literal["seconds", "shots"]

    def __str__(self) -> str:
        return f"{self.amount:.10g} {'s' if self.unit == 'seconds' else 'shots'}"


def read_budget(value: object) -> Budget:
    """Parse the value of the option `budget`. A bare number is in seconds.

    >>> print(read_budget("10min"), read_budget(90), read_budget("5e5shots"), sep=", ")
    600 s, 90 s, 500000 shots
    """
    if isinstance(value, Budget):
        return value
    match = isinstance(value, str | Real) and _FORM.fullmatch(str(value).strip().lower())
    if not match or not 0 < (number := float(match[1].replace("_", ""))) < _MOST:
        raise InputError(
            f"The budget is {value!r:.40}; give a time above 0, such as 600, 90s, 10min or 1h, "
            "or shots, such as 500000shots."
        )
    if match[2] == "shots":
        return Budget(amount=number, unit="shots")
    return Budget(amount=number * _SECONDS_IN[match[2]], unit="seconds")
