"""A number with its uncertainty."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """A value and its standard error."""

    value: float
    error: float = 0.0
