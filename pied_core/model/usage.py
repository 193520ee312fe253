"""The record of what a run used on its device: qubits, twirls, processor time and money."""

from pydantic import JsonValue

from pied_core.model.money import Money
from pied_core.model.ran_on import RanOn
from pied_core.model.record import Record

Layout = tuple[tuple[int, ...], ...]
"""The physical qubits of each copy of the circuit that runs side by side on a chip."""


class Usage(Record):
    """The qubits, twirls, time and money that a measurement used. A file of purities has none.

    Attributes:
        twirl: The Pauli randomisations at each point.
        layout: The physical qubits of each copy of the circuit.
        chip: The device's `couplers`, and the `positions` of its qubits where it gives them.
        rounds: The number of rounds in which a budget's shots were run. A run without a budget has
            one.
        qpu_seconds: The processor time that was billed, or its estimate if no bill came.
        estimated_seconds: The processor time that the same jobs were expected to take.
        qpu_seconds_if_real: On a model of a device, the time that the device would have taken.
        price: What the run cost, or on a simulator would have cost. None if no price is known.
        ran_on: Whether it was a processor or a simulation. A result of an earlier release has None.
        round_shots: With a budget, the shots at each point in each round.
    """

    twirl: int = 0
    layout: Layout | None = None
    chip: JsonValue = None
    rounds: int = 1
    qpu_seconds: float | None = None
    estimated_seconds: float | None = None
    qpu_seconds_if_real: float | None = None
    price: Money | None = None
    ran_on: RanOn | None = None
    round_shots: tuple[int, ...] = ()
