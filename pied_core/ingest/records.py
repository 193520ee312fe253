"""What a record, or a row of a table, says about the circuits whose counts it holds."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from pied_core.ingest.formats.cells import doubtful_mark, is_blank, number_in, text_of
from pied_core.ingest.formats.faults import fault, listing, quote
from pied_core.ingest.formats.python_values import is_list, is_scalar
from pied_core.ingest.layouts import Choices
from pied_core.ingest.ordering import spread
from pied_core.ingest.outcomes import label_in_cell
from pied_core.ingest.reading import Reading, name_by_key, number_as_batches
from pied_core.ingest.schema import AMOUNTS, CIRCUIT_NAME, Role
from pied_core.ingest.shot_lists import FLIPS, is_set, registers_in, unapplied

_NUMBERS = {Role.TIME: "t", Role.SCALE: "scale", Role.SHOTS: "shots", Role.ERROR: "error"}
_LABELS = {Role.CIRCUIT: "name", Role.BATCH: "batch"}
_SAME_AS = {Role.DEVIATION: Role.ERROR, Role.OUTCOME_ERROR: Role.ERROR, Role.INDEX: Role.CIRCUIT}
_DEEPEST_SETTINGS = 4


class Fields:
    """The keys and values of one dict or table row, grouped by what they hold: time, shots…"""

    def __init__(self, node: Mapping[str, Any], place: str, choices: Choices) -> None:
        self.node, self.place, self._choices = node, place, choices
        self.of: dict[Role, dict[str, Any]] = defaultdict(dict)
        self._index = node.get("", node.get("Unnamed: 0"))
        self._values = list(node.values())
        self._names: list[object] = []
        for name, value in node.items():
            # An "id" is usually that of a job, which says nothing about the order of the times.
            role = Role.UNKNOWN if name.lower() in ("id", "unnamed: 0") else choices.role_of(name)
            self.of[_SAME_AS.get(role, role)][name] = value
        for settings in list(self.of[Role.SETTINGS].values()):
            self._take_from(settings, _DEEPEST_SETTINGS)

    def only(self, named: Mapping[str, Any], role: Role) -> str:
        """Return the only key of `named`, or of several the standard one: t, counts or c.

        The name given to --register replaces c. If no key is standard, an error is raised.
        """
        plainest = ("t", "counts", self._choices.register or "c")
        found = [name for name in named if name in plainest or name.lower() in plainest]
        if len(named) > 1 and not found:
            fix = "choose one with --register" if role is Role.REGISTER else "keep one"
            raise fault(self.place, f"any of {listing(map(quote, named))} could be meant; {fix}")
        return (found or list(named))[0]

    def flipped_registers(self) -> dict[str, Any]:
        """Return the registers and their measurement flips, or nothing if there are no flips."""
        flips = [key for key, value in self.of[Role.CORRECTION].items() if is_set(value)]
        names = [*self.of[Role.REGISTER], *(key.removeprefix(FLIPS) for key in flips), *flips]
        arrays = {name: self.node.get(name) for name in names if flips}
        if flips and registers_in(arrays) is None:
            raise fault(self.place, unapplied(flips[0]))
        return arrays

    def require_no_unknown_number(self) -> None:
        """Refuse a number under a name that is not an outcome, in a mapping of counts."""
        for name, value in self.of[Role.UNKNOWN].items():
            if value is not self._index and number_in(value) is not None:
                raise fault(self.place, f"{quote(name)} is no outcome; fix or remove it")

    def with_outcomes(self, weights: Any, role: Role) -> object:
        """Pair a list of counts, or each row of a matrix, with the list of outcomes beside it."""
        outcomes = next(filter(is_list, self.of[Role.OUTCOME].values()), None)
        if role not in AMOUNTS or outcomes is None or not is_list(weights) or not len(weights):
            return weights
        if not is_scalar(weights[0]):
            return [self.with_outcomes(row, role) for row in weights]
        if len(weights) != len(outcomes):
            raise fault(self.place, f"{len(weights)} counts stand beside {len(outcomes)} outcomes")
        return list(zip(map(label_in_cell, outcomes), weights, strict=True))

    def describe(self, readings: list[Reading]) -> None:
        """Copy the times, shots and names that this record states to the counts found inside it."""
        for role, attribute in (_NUMBERS | _LABELS).items():
            if role not in self.of or (values := self._value(role)) is None:
                continue
            lacking = [reading for reading in readings if getattr(reading, attribute) is None]
            if not is_list(values):
                if role is Role.TIME:
                    number_as_batches(lacking)
                values = [] if role is Role.CIRCUIT and lacking[1:] else [values] * len(lacking)
            elif lacking and role is Role.TIME:
                positions = spread(lacking, len(values), f"{len(values)} times", is_stated=True)
                values = [values[position] for position in positions]
            if len(values) == len(lacking):
                for reading, value in zip(lacking, values, strict=True):
                    setattr(reading, attribute, _parsed(value, role, reading))
        for role, attribute in ((Role.QUBITS, "qubits"), (Role.REGISTER_NAMES, "registers")):
            for names in filter(is_list, self.of[role].values()):
                for reading in readings:
                    setattr(reading, attribute, tuple(map(str, names)))
        self._give_hints(readings)
        if len(readings) == 1:
            self._describe_one(readings[0])

    def _give_hints(self, readings: list[Reading]) -> None:
        """Look under every key for the names of exported circuits, or for their OpenQASM."""
        inner_lists = [list(group) for _, group in groupby(readings, lambda r: r.nesting or r)]
        groupings = ([readings], inner_lists, [[reading] for reading in readings])
        groups_by_count = {len(groups): groups for groups in groupings}
        for value in self._values:
            texts = value if is_list(value) else [value]
            if len(texts) in groups_by_count and all(map(_identifies_a_circuit, texts)):
                for group, text in zip(groups_by_count[len(texts)], texts, strict=True):
                    for reading in group:
                        reading.hint = reading.hint if _identifies_a_circuit(reading.hint) else text

    def _describe_one(self, reading: Reading) -> None:
        if self._index is not None:
            name_by_key(reading, text_of(self._index))
        reading.hint = reading.hint or next(map(text_of, self._names), None)
        if reading.t is None:
            others = (*self.of[Role.UNKNOWN].items(), *self.of[Role.VAGUE_TIME].items())
            numbers = {name: number_in(value) for name, value in others if value is not self._index}
            reading.extras = {name: n for name, n in numbers.items() if n is not None}

    def _value(self, role: Role) -> Any:
        """Return the record's value for a role, such as the time, ignoring any timestamp."""
        given = {
            name: value
            for name, value in self.of[role].items()
            if is_list(value) or (is_scalar(value) and not is_blank(value))
            if is_list(value) or role in (Role.SHOTS, *_LABELS) or number_in(value) is not None
        }
        if role is Role.TIME and len({str(value) for value in given.values()}) > 1:
            return given[self.only(given, role)]
        return next(iter(given.values()), None)

    def _take_from(self, settings: object, depth: int) -> None:
        """Take a circuit's time, scale, shots and name from the metadata where SDKs keep them."""
        for name, value in settings.items() if isinstance(settings, Mapping) and depth else ():
            role = self._choices.role_of(str(name))
            self._values.append(value)
            if role is Role.SETTINGS:
                self._take_from(value, depth - 1)
            elif role in (Role.TIME, Role.SCALE, Role.SHOTS) and not self.of[role]:
                self.of[role][str(name)] = value
            elif role in (Role.CIRCUIT, Role.INDEX) and is_scalar(value) and name != "id":
                self._names.append(value)


def _identifies_a_circuit(text: object) -> bool:
    start = text[:999] if isinstance(text, str) else ""
    return "OPENQASM" in start or CIRCUIT_NAME.search(start) is not None


def _parsed(value: object, role: Role, reading: Reading) -> Any:
    if role in _LABELS:
        return text_of(value).removesuffix(".0")
    if role is Role.SHOTS and (mark := doubtful_mark(value)):
        value = str(value).replace(mark, "")
    number = number_in(value)
    if role is Role.SHOTS and not (number and number >= 1 and math.isfinite(number)):
        return None  # SDKs write 0 or "exact" for the shots of exact probabilities.
    if number is None or not math.isfinite(number):
        raise reading.fault(f"its {role.name.lower()} is {quote(value)}; give a finite number")
    return number
