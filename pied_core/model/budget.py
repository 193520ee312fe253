"""The options `budget` and `price`: the most that a run may spend, and what its work costs."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from numbers import Real
from typing import Any

from pydantic import Field, PositiveFloat

from pied_core.errors import InputError
from pied_core.model.record import Record
from pied_core.plugins import Prices

_SECONDS_IN = {"": 1, "s": 1, "seconds": 1, "min": 60, "h": 3600}
_FORM = re.compile(r"(\d[\d_]*\.?\d*(?:[eE]\+?\d+)?|\.\d+) *(|[sShH]|[A-Za-z]{2,20})")
_MOST = 1e18


class Budget(Record):
    """The most that a run may spend, in processor time, shots, money or credits.

    Attributes:
        amount: The most that may be spent, in `unit`.
        unit: "seconds", "shots", or the unit of the prices, such as "USD" or "credits".
    """

    amount: PositiveFloat
    unit: str = Field(pattern=r"^[A-Za-z]{1,20}$")

    def __str__(self) -> str:
        return f"{self.amount:.10g} {'s' if self.unit == 'seconds' else self.unit}"


def read_budget(value: object) -> Budget:
    """Parse the value of the option `budget`. A bare number is in seconds.

    >>> print(*map(read_budget, ["10min", 90, "5e5shots", "$50", "2000credits"]), sep=", ")
    600 s, 90 s, 500000 shots, 50 USD, 2000 credits
    """
    if isinstance(value, Budget):
        return value
    text = str(value).strip() if isinstance(value, str | Real) else ""
    match = _FORM.fullmatch(f"{text[1:]}USD" if text.startswith("$") else text)
    if not match or not (number := float(match[1].replace("_", ""))):
        raise InputError(
            f"The budget is {value!r:.40}; give a time above 0, such as 600, 90s, 10min or 1h, or "
            "an amount with its unit, such as 500000shots, 50USD or 2000credits."
        )
    if number >= _MOST:
        raise InputError(
            f"The budget is {value!r:.40}; give an amount below {_MOST:.0e}, such as 600 or "
            "500000shots."
        )
    unit = match[2]
    if unit.lower() in _SECONDS_IN:
        return Budget(amount=number * _SECONDS_IN[unit.lower()], unit="seconds")
    return Budget(amount=number, unit=_usual_spelling(unit))


def read_prices(value: object) -> dict[str, float | str]:
    """Check the value of the option `price`, and return it with its amounts as numbers.

    >>> read_prices({"shot": "0.00145", "job": 0.3})
    {'shot': 0.00145, 'job': 0.3}
    """
    keys = [field.name for field in fields(Prices)]
    if not isinstance(value, Mapping) or not set(value) <= set(keys):
        raise InputError(
            f"The price is {value!r:.60}; give a price for any of {', '.join(keys[:-1])}, and "
            'optionally a unit, as in --price shot=0.00145,job=0.3 or price={"shot": 0.00145}.'
        )
    prices: dict[str, Any] = dict(value)
    for key, given in value.items():
        if isinstance(given, str):
            # Text that is no number stays as it is, and `Prices` then says what is wrong with it.
            with suppress(ValueError):
                prices[key] = _usual_spelling(given) if key == "unit" else float(given)
    Prices(**prices)
    return {key: price if key == "unit" else float(price) for key, price in prices.items()}


def _usual_spelling(unit: str) -> str:
    return {"shots": "shots", "credits": "credits", "usd": "USD"}.get(unit.lower(), unit)
