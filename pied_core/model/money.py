"""An amount of money or credits."""

from pydantic import NonNegativeFloat

from pied_core.model.record import Record

NO_PRICE = "not known (--price can give it)"


class Money(Record):
    """An amount of money or credits: the `price` of a plan or a result.

    >>> print(Money(amount=666615.2, unit="USD"), Money(amount=0.00425, unit="credits"), sep="; ")
    666615.20 USD; 0.00425 credits

    Attributes:
        amount: The price, in `unit`.
        unit: The currency or kind of credit, such as "USD" or "credits".
    """

    amount: NonNegativeFloat
    unit: str

    def __str__(self) -> str:
        is_tiny = 0 < self.amount < 0.01
        return f"{self.amount:{'.3g' if is_tiny else '.2f'}} {self.unit}"


def same_unit(first: str, second: str) -> bool:
    """Return whether two units of a price or a budget are the same, ignoring letter case."""
    return first.lower() == second.lower()
