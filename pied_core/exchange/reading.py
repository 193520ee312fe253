"""The form to which all counts are brought: one reading for each circuit that was run."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import median

from pied_core.errors import InputError
from pied_core.exchange.outcomes import is_zero
from pied_core.ingest.formats.cells import is_blank, number_in
from pied_core.ingest.formats.messages import quote

SUM_TOLERANCE = 0.01
"""How far from 1 rounded probabilities may add up. A missing outcome usually leaves more."""
READINGS_THAT_TELL = 200


@dataclass(slots=True)
class Reading:
    """The outcomes of one circuit, and whatever its source says about that circuit.

    Attributes:
        place: Where it stands in its source, for messages.
        weights: The count or the probability of each outcome's label, as it was written.
        is_named: Whether its source says outright that it holds outcomes.
        is_probability: Whether its source calls the weights probabilities.
        is_part: Whether it is one row of a long table, to be joined with the others of its time.
        name: The circuit's file name or number.
        error: The standard error of a lone P(0).
        qubits: The qubit behind each bit, where the source says so.
        nesting: Its positions in lists of lists, which may be batches or parts of one sweep.
        extras: Numbers beside it whose names mean nothing to PIED.
    """

    place: str
    weights: dict[str, object]
    is_named: bool = False
    is_probability: bool = False
    is_part: bool = False
    t: float | None = None
    name: str | None = None
    batch: str | None = None
    scale: float | None = None
    shots: float | None = None
    error: float | None = None
    qubits: tuple[object, ...] | None = None
    nesting: tuple[int, ...] = ()
    extras: Mapping[str, float] = field(default_factory=dict)

    def fault(self, complaint: str) -> InputError:
        return fault(self.place, complaint)


def fault(place: str, complaint: str) -> InputError:
    return InputError(f"{place}: {complaint}." if place else f"{complaint}.")


def within(place: str, part: str) -> str:
    return f"{place}, {part}" if place else part


def is_left_out(weight: object) -> bool:
    """pandas fills the place of an outcome that did not occur with nothing, or with NaN."""
    return is_blank(weight) or math.isnan(number_in(weight) or 0) or str(weight) == "<NA>"


def joined(readings: Iterable[Reading]) -> list[Reading]:
    """The readings, with the rows of a long table gathered into one reading for each circuit."""
    whole: list[Reading] = []
    begun: dict[object, Reading] = {}
    for reading in readings:
        first = reading
        if reading.is_part:
            # Beside a time, a plain number only counts the rows.
            name = None if reading.t is not None and str(reading.name).isdigit() else reading.name
            first = begun.setdefault((reading.t, name, reading.batch, reading.scale), first)
        if first is reading:
            whole.append(reading)
            continue
        for label, weight in reading.weights.items():
            before = first.weights.get(label, ShotTally(0))
            if isinstance(weight, ShotTally) and isinstance(before, ShotTally):
                weight = ShotTally(before + weight)
            elif label in first.weights:
                raise reading.fault(
                    f"the outcome {quote(label)} comes again for the time of {first.place}; "
                    "give it once for each time, or mark repeats in a column named batch"
                )
            first.weights[label] = weight
    return whole


class ShotTally(int):
    """A count made from rows of one shot each, in which an outcome may come again and again."""


def are_outcomes(readings: list[Reading]) -> bool:
    """Whether numbers under names such as 0 and 1 are outcomes, and not batches of purities.

    Probabilities add up to 1, or 100%, and counts are whole numbers; purities do neither.
    Most readings decide, so that one damaged reading is reported and not taken for a purity.
    """
    if any(reading.is_named for reading in readings):
        return True
    if not any(is_zero(label) for reading in readings for label in reading.weights):
        return False
    rows = [
        [number_in(weight) or 0 for weight in reading.weights.values() if not is_left_out(weight)]
        for reading in readings[:READINGS_THAT_TELL]
    ]
    totals = [sum(row) for row in rows]
    misses = (median(abs(total / whole - 1) for total in totals) for whole in (1, 100))
    if max(map(len, rows)) > 1 and min(misses) < SUM_TOLERANCE:
        return True
    whole = [all(weight % 1 == 0 for weight in row) for row in rows]
    return median(totals) > 2 and 2 * sum(whole) > len(whole)
