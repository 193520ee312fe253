"""What a source of counts says besides its readings, and how much of it has been read."""

from collections.abc import Iterable, Mapping
from typing import Any

from pied_core.exchange.fields import Field, field_of
from pied_core.exchange.limits import MAX_OUTCOMES, MAX_STORED_SHOTS, check_size
from pied_core.exchange.outcomes import label_of
from pied_core.exchange.reading import READINGS_THAT_TELL, Reading, are_outcomes
from pied_core.readers.declarations import Declaration, declared_registers, key_of, settle
from pied_core.readers.python_values import is_scalar


class Findings:
    """The declarations and notices of one source. It also holds that source to the limits."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self._declarations: dict[Declaration, None] = {}
        self._first_readings: list[Reading] = []
        self._outcomes = self._shots = 0

    @property
    def saw_counts(self) -> bool | None:
        """Whether what has been found so far is counts, or None if nothing has been."""
        return are_outcomes(self._first_readings) if self._first_readings else None

    def noted(self, reading: Reading) -> Reading:
        self._outcomes += len(reading.weights)
        check_size(self._outcomes, MAX_OUTCOMES, "outcomes")
        if len(self._first_readings) < READINGS_THAT_TELL:
            self._first_readings.append(reading)
        return reading

    def note_shots(self, count: int) -> None:
        self._shots += count
        check_size(self._shots, MAX_STORED_SHOTS, "single shots")

    def add(self, declarations: Iterable[Declaration]) -> None:
        """In a file of counts, "state" may also head the outcomes."""
        for key, value in declarations:
            if is_scalar(value) and not (key == "state" and label_of(value)):
                self._declarations[Declaration(key, value)] = None

    def declare(self, node: Mapping[Any, Any], depth: int = 2) -> None:
        """Takes what a mapping declares, but for its shots, which may be those of one circuit."""
        for name, value in node.items():
            key = key_of(str(name))
            if isinstance(value, Mapping):
                if depth and field_of(str(name)) is Field.SETTINGS:
                    self.declare(value, depth - 1)
            elif not is_scalar(value):
                self.add(declared_registers(str(name), value))
            elif key and key != "shots":
                self.add([Declaration(key, value)])

    def declared(self) -> dict[str, Any]:
        """One value for each key. The batches are known from the readings themselves."""
        return settle([each for each in self._declarations if each.key != "batches"], self.notices)
