"""What a service charges, and what it billed for a job."""

import math
import re
from dataclasses import dataclass, fields
from numbers import Real

from pied_core.errors import InputError

# A budget is a number followed by its unit, so a price's unit must not read as a time or as shots.
_RESERVED_UNITS = ("s", "min", "h", "seconds", "shots")
_UNIT = re.compile(r"[A-Za-z]{1,20}")


@dataclass(frozen=True, kw_only=True)
class Prices:
    """What a service charges. The price of a job is the sum of all these terms.

    `Prices()` describes a service that is known to be free.

    Attributes:
        job: The fee for each job.
        circuit: The fee for each circuit, counting each time point and Pauli twirl as a circuit.
        shot: The price of a shot, however many copies of the circuit run side by side on the chip.
        second: The price of a second of processor time.
        two_qubit_gate: The price of each two-qubit gate in each shot, over all copies.
        pulse: The price of each single-qubit pulse in each shot, over all copies.
        qubit: The price of each qubit that is used in each shot, over all copies.
        unit: The currency or kind of credit, such as "USD" or "credits".
    """

    job: float = 0.0
    circuit: float = 0.0
    shot: float = 0.0
    second: float = 0.0
    two_qubit_gate: float = 0.0
    pulse: float = 0.0
    qubit: float = 0.0
    unit: str = "USD"

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.name != "unit"):
            _require_amount(f"The price of a {name}", getattr(self, name))
        _require_unit(self.unit)


@dataclass(frozen=True, kw_only=True)
class Bill:
    """What a service billed for one job. Leave out what the service does not report.

    Attributes:
        seconds: The processor time that was billed.
        amount: The money, credits or resource units that were billed.
        unit: The unit of `amount`, such as "USD", "credits" or "RU".
    """

    seconds: float | None = None
    amount: float | None = None
    unit: str = "USD"

    def __post_init__(self) -> None:
        for name in ("seconds", "amount"):
            if getattr(self, name) is not None:
                _require_amount(f"Bill.{name}", getattr(self, name))
        _require_unit(self.unit)


def _require_amount(name: str, value: object) -> None:
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"{name} is {value!r:.40}; give a finite number, 0 or more.")


def _require_unit(unit: object) -> None:
    if not (isinstance(unit, str) and _UNIT.fullmatch(unit)) or unit.lower() in _RESERVED_UNITS:
        raise InputError(
            f"The unit of a price is {unit!r:.40}; give the name of a currency or of a kind of "
            "credit, in letters, such as USD or credits."
        )
