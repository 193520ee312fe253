"""One record, or one row of a table: its outcomes, and what it says about their circuit."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pied_core.exchange.columns import ROW_KEY
from pied_core.exchange.fields import Field, field_of, natural_order, outcome_named
from pied_core.exchange.keys import name_by_key
from pied_core.exchange.outcomes import label_in_cell
from pied_core.exchange.placement import spread
from pied_core.exchange.reading import Reading, ShotTally, fault
from pied_core.ingest.formats.cells import doubtful_mark, is_blank, number_in, text_of
from pied_core.ingest.formats.messages import listing, quote
from pied_core.readers.python_values import is_scalar, listed

_NUMBERS = {Field.TIME: "t", Field.SCALE: "scale", Field.SHOTS: "shots", Field.ERROR: "error"}
_LABELS = {Field.CIRCUIT: "name", Field.BATCH: "batch"}
_OF_THE_CIRCUIT = {Field.TIME, Field.SCALE, Field.SHOTS}
_DEEPEST_SETTINGS = 4


class Record:
    """A mapping whose keys are sorted by what they mean. `time_key` is one that the user named."""

    def __init__(self, node: Mapping[str, Any], place: str, time_key: str | None) -> None:
        self.place = place
        self.fields: dict[Field, dict[str, Any]] = defaultdict(dict)
        for name, value in node.items():
            field = field_of(name)
            if time_key is not None and (name == time_key or field is Field.TIME):
                field = Field.TIME if name == time_key else Field.OTHER
            self.fields[field][name] = value
        for settings in list(self.fields[Field.SETTINGS].values()):
            self._take_from(settings, _DEEPEST_SETTINGS)

    @property
    def has_amount(self) -> bool:
        """Whether it is a row of a long table, whose outcome may be a tuple of bits."""
        amounts = self._scalars(Field.COUNTS, Field.PROBABILITIES, Field.AMOUNT)
        return any(amount is not None for amount in amounts.values())

    def with_outcomes(self, weights: object) -> object:
        """A list of counts, or one for each time, keyed by the list of outcomes beside it."""
        outcomes = next(map(listed, self.fields[Field.OUTCOME].values()), None)
        rows = listed(weights)
        if outcomes is None or rows is None or not len(rows) or isinstance(rows[0], Mapping):
            return weights
        if not is_scalar(rows[0]):
            return [self.with_outcomes(row) for row in rows]
        if len(rows) != len(outcomes):
            raise fault(self.place, f"{len(rows)} counts stand beside {len(outcomes)} outcomes")
        return list(zip(map(label_in_cell, outcomes), rows, strict=True))

    def only(self, named: Mapping[str, Any], what: str) -> str:
        """The one key of several that could hold `what`."""
        plainest = [name for name in named if name.lower() == what]
        if len(named) > 1 and not plainest:
            keys = listing([quote(name) for name in named])
            raise fault(self.place, f"any of {keys} could be the {what}; keep one")
        return (plainest or list(named))[0]

    def row(self, *, is_held: bool) -> Reading | None:
        """The reading in a row of a wide table, of a long table or of a table of shots.

        A row that `is_held` under a key such as "counts" may have no keys that mean nothing.
        """
        for field in (Field.COUNT_OF, Field.PROBABILITY_OF):
            if cells := self._scalars(field):
                for name, value in self._scalars(Field.OTHER).items():
                    if is_held and name != ROW_KEY and number_in(value) is not None:
                        raise fault(self.place, f"{quote(name)} is no outcome; mend or remove it")
                pairs = ((outcome_named(name), cell) for name, cell in cells.items())
                reading = Reading(self.place, weights_of(pairs, self.place))
                reading.is_probability = field is Field.PROBABILITY_OF
                reading.is_named = not any(name.isdigit() for name in cells)
                return reading
        amounts = self._scalars(Field.COUNTS, Field.PROBABILITIES, Field.AMOUNT)
        outcomes, bits = self.fields[Field.OUTCOME], self._scalars(Field.REGISTER)
        labels = {name: label for name in outcomes if (label := label_in_cell(outcomes[name]))}
        if len(bits) == 1 or (bits and set(map(label_in_cell, bits.values())) <= {"0", "1"}):
            parts = [label_in_cell(bits[name]) for name in sorted(bits, key=natural_order)]
            labels = labels or ({"c": "".join(map(str, parts))} if all(parts) else {})
        if not labels:
            return None
        label = labels[self.only(labels, "outcome")]
        # In a long table with no other amount, "shots" is that of the row's own outcome.
        amounts = amounts or self.fields.pop(Field.SHOTS, {})
        weight = amounts[self.only(amounts, "count")] if amounts else ShotTally(1)
        if is_blank(weight):
            raise fault(self.place, "the count is missing; put it there")
        return Reading(self.place, {label: weight}, is_named=bool(amounts), is_part=True)

    def describe(self, readings: list[Reading]) -> None:
        """Gives the readings found in this record the times, shots and names that it holds."""
        for field, attribute in (_NUMBERS | _LABELS).items():
            if field not in self.fields or (value := self._value(field)) is None:
                continue
            lacking = [reading for reading in readings if getattr(reading, attribute) is None]
            values = listed(value)
            if values is None:
                if field is Field.TIME and len(lacking) > 1:
                    _number_as_batches(lacking)
                if field is Field.CIRCUIT and len(lacking) > 1:
                    continue
                values = [value] * len(lacking)
            elif lacking and field is Field.TIME:
                positions = spread(lacking, len(values), f"{len(values)} times", is_stated=True)
                values = [values[position] for position in positions]
            elif len(values) != len(lacking):
                continue
            for reading, each in zip(lacking, values, strict=False):
                setattr(reading, attribute, _parsed(each, field, reading))
        if len(readings) == 1:
            self._describe_further(readings[0])

    def _describe_further(self, reading: Reading) -> None:
        others = self._scalars(Field.OTHER)
        if ROW_KEY in others and not reading.is_part:
            name_by_key(reading, text_of(others.pop(ROW_KEY)))
        if reading.t is None:
            numbers = {name: number_in(value) for name, value in others.items()}
            reading.extras = {name: n for name, n in numbers.items() if n is not None}
        for qubits in self.fields[Field.QUBITS].values():
            reading.qubits = tuple(qubits) if isinstance(qubits, list | tuple) else None

    def _value(self, field: Field) -> object:
        """What the record gives for a field. A clock time may stand beside the evolution time."""
        given = {name: value for name, value in self.fields[field].items() if not is_blank(value)}
        if field in _NUMBERS:
            given = {
                name: value
                for name, value in given.items()
                if number_in(value) is not None or not is_scalar(value) or field is Field.SHOTS
            }
        if field is Field.TIME and len({str(value) for value in given.values()}) > 1:
            return given[self.only(given, "t")]
        return next((value for value in given.values() if not isinstance(value, Mapping)), None)

    def _scalars(self, *fields: Field) -> dict[str, Any]:
        """The plain values of the first of these fields that has any."""
        for field in fields:
            if found := {k: v for k, v in self.fields.get(field, {}).items() if is_scalar(v)}:
                return found
        return {}

    def _take_from(self, settings: object, depth: int) -> None:
        """SDKs keep a circuit's time and shots in its metadata."""
        if not isinstance(settings, Mapping) or not depth:
            return
        for name, value in settings.items():
            field = field_of(str(name))
            if field is Field.SETTINGS:
                self._take_from(value, depth - 1)
            elif field in _OF_THE_CIRCUIT and not self.fields[field]:
                self.fields[field][str(name)] = value


def weights_of(pairs: Iterable[tuple[str | None, object]], place: str) -> dict[str, object]:
    weights: dict[str, object] = {}
    for label, weight in pairs:
        if label in weights:
            raise fault(place, f"the outcome {quote(label)} comes twice; keep one")
        weights[str(label)] = weight
    return weights


def _number_as_batches(readings: list[Reading]) -> None:
    for number, reading in enumerate(readings, start=1):
        reading.batch = reading.batch or str(number)
        reading.nesting = ()


def _parsed(value: object, field: Field, reading: Reading) -> Any:
    if field in _LABELS:
        return text_of(value).removesuffix(".0")
    if field is Field.SHOTS and (mark := doubtful_mark(value)):
        value = str(value).replace(mark, "")
    number = number_in(value)
    if field is Field.SHOTS and not (number and number >= 1 and math.isfinite(number)):
        return None  # SDKs write 0 or "exact" for the shots of exact probabilities.
    if number is None or not math.isfinite(number):
        raise reading.fault(f"its {field.name.lower()} is {quote(value)}; give a finite number")
    return number
