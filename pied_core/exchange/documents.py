"""Finding the readings in nested lists and mappings, from JSON or from Python."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from pied_core.errors import InputError
from pied_core.exchange.columns import records_in
from pied_core.exchange.fields import Field
from pied_core.exchange.findings import Findings
from pied_core.exchange.keys import keyed
from pied_core.exchange.limits import MAX_CIRCUITS, check_size
from pied_core.exchange.outcomes import label_of
from pied_core.exchange.python_text import is_printed_dict, parse_printed
from pied_core.exchange.reading import (
    Reading,
    fault,
    joined,
    within,
)
from pied_core.exchange.records import Record, weights_of
from pied_core.exchange.sdk_results import Decoder, sdk_records
from pied_core.exchange.shot_lists import lists_shots, tally
from pied_core.ingest.formats.cells import number_in, text_of
from pied_core.ingest.formats.messages import quote
from pied_core.ingest.formats.sizes import MAX_JSON_DEPTH, MAX_ROWS
from pied_core.plugins.registry import counts_decoder
from pied_core.readers.declarations import key_of
from pied_core.readers.python_values import is_scalar, listed, without_pandas

_HOLDERS = (Field.COUNTS, Field.PROBABILITIES)


class Finder:
    """Walks one source, and keeps in `findings` all that is not a reading.

    The parameter `holder` is what the key above a value calls it. A plain list of numbers is read
    as outcomes only under such a key, since metadata is full of lists of numbers.
    """

    def __init__(self, time_key: str | None = None) -> None:
        self.time_key = time_key
        self.findings = Findings()
        self._depth = 0

    def find(self, node: Any, place: str = "", holder: Field | None = None) -> list[Reading]:
        if isinstance(node, str) and holder and is_printed_dict(node):
            node = parse_printed(node).values[0]
        if is_scalar(node):
            return []
        self._depth += 1
        try:
            check_size(self._depth, 2 * MAX_JSON_DEPTH, "levels of nesting")
            return self._in_value(without_pandas(node), place, holder)
        finally:
            self._depth -= 1

    def in_entries(
        self, entries: Iterable[tuple[str, object]], holder: Field | None = None
    ) -> list[Reading]:
        """The readings of a list whose entries come with their places."""
        empty: list[tuple[str, object]] = []

        def each() -> Iterator[Reading]:
            for number, (place, entry) in enumerate(entries):
                check_size(number, MAX_ROWS, "entries")
                found = self.find(entry, place, holder)
                if not found and not empty and (number or not _is_heading(entry)):
                    empty.append((place, entry))
                for reading in found if len(found) > 1 else ():
                    reading.nesting = (number, *reading.nesting)
                yield from found

        readings = joined(each())
        check_size(len(readings), MAX_CIRCUITS, "circuits' counts")
        # Passing over an entry would move all later ones to other times.
        for place, entry in empty if readings else ():
            raise fault(place, f"{quote(entry)} holds no counts, as the others do; mend it")
        return readings

    @cached_property
    def _decode_by_backend(self) -> Decoder:
        return counts_decoder()

    def _in_value(self, node: Any, place: str, holder: Field | None) -> list[Reading]:
        is_plain = type(node) is dict and all(map(is_scalar, node.values()))
        if not is_plain and listed(node) is None and (decoded := self._in_sdk_result(node, place)):
            return decoded
        if holder is Field.AMOUNT and lists_shots(node):
            holder = Field.OUTCOME
        if holder in (Field.OUTCOME, Field.REGISTER) and (counts := tally(node)):
            self.findings.note_shots(sum(counts.values()))
            return [self._reading(place, dict(counts), holder)]
        if isinstance(node, Mapping):
            return self._in_mapping(node, place, holder)
        entries = node if isinstance(node, Iterator) else listed(node)
        return [] if entries is None else self._in_list(entries, place, holder)

    def _in_sdk_result(self, node: object, place: str) -> list[Reading]:
        try:
            records = sdk_records(node, self._decode_by_backend)
            if records is None:
                return []
            return self.in_entries(_numbered(records, place, "result"))
        except InputError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise fault(
                place, f"the SDK's result is damaged ({error!r:.80}); save it again"
            ) from None

    def _in_list(self, entries: Any, place: str, holder: Field | None) -> list[Reading]:
        if not isinstance(entries, Iterator) and len(entries):
            if all(map(is_scalar, entries)) and number_in(entries[0]) is not None:
                bits = len(entries).bit_length() - 1
                if holder in (*_HOLDERS, Field.AMOUNT) and bits and len(entries) == 1 << bits:
                    weights = {f"{k:0{bits}b}": weight for k, weight in enumerate(entries)}
                    return [self._reading(place, weights, holder)]
                return []
            pairs: list[Any] = [() if listed(entry) is None else entry for entry in entries]
            if all(len(pair) == 2 for pair in pairs):
                if all(_is_spelled_outcome(first) and is_scalar(n) for first, n in pairs):
                    weights = weights_of(((label_of(k), n) for k, n in pairs), place)
                    return [self._reading(place, weights, holder)]
                if all(is_scalar(key) and not is_scalar(value) for key, value in pairs):
                    entries = [{"": key, "counts": value} for key, value in pairs]
        return self.in_entries(_numbered(entries, place, "entry"), holder)

    def _in_mapping(
        self, node: Mapping[Any, Any], place: str, holder: Field | None
    ) -> list[Reading]:
        if node and all(map(is_scalar, node.values())) and all(labels := list(map(label_of, node))):
            weights = weights_of(zip(labels, node.values(), strict=True), place)
            return [self._reading(place, weights, holder)]
        node = {text_of(name): without_pandas(value) for name, value in node.items()}
        self.findings.declare(node)
        record = Record(node, place, self.time_key)
        if (rows := records_in(node)) is not None:
            readings = self.in_entries(_numbered(rows, place, "entry"))
        else:
            readings = (
                self._held_by(record)
                or self._in_row(record, holder)
                or self._in_keys(node, place, holder)
            )
        record.describe(readings)
        return readings

    def _held_by(self, record: Record) -> list[Reading]:
        """What stands under a key such as "counts". Counts come before probabilities."""
        for field in (*_HOLDERS, Field.OUTCOME, Field.REGISTER):
            held = {
                name: value
                for name, value in record.fields.get(field, {}).items()
                if not is_scalar(value) or is_printed_dict(str(value))
            }
            if not held or (field is Field.OUTCOME and record.has_amount):
                continue
            if field is Field.REGISTER and len(held) > 1:
                return self.find(held, record.place, field) if tally(held) else []
            name = record.only(held, "counts")
            place = within(record.place, quote(name))
            if field in _HOLDERS:
                held[name] = record.with_outcomes(held[name])
            if readings := self.find(held[name], place, field):
                return readings
            if field in _HOLDERS and name in ("counts", "probabilities"):
                raise fault(
                    place,
                    f'{quote(held[name])} is not counts by outcome, such as {{"00": 93, "01": 7}}',
                )
        return []

    def _in_row(self, record: Record, holder: Field | None) -> list[Reading]:
        reading = record.row(is_held=holder in _HOLDERS)
        return [self.findings.noted(reading)] if reading else []

    def _in_keys(self, node: dict[str, Any], place: str, holder: Field | None) -> list[Reading]:
        """Keys that are times, circuits, batches or scales, or that only wrap the counts."""
        by_number = all(number_in(key) is not None for key in node)
        found = {
            key: self.find(
                value, within(place, quote(key)), holder if by_number else _wrapped(holder)
            )
            for key, value in node.items()
        }
        return keyed(found, place)

    def _reading(self, place: str, weights: dict[str, Any], holder: Field | None) -> Reading:
        is_named = holder not in (None, Field.AMOUNT)
        return self.findings.noted(Reading(place, weights, is_named, holder is Field.PROBABILITIES))


def _is_heading(entry: object) -> bool:
    """JSON lines may begin with one that describes the experiment."""
    return isinstance(entry, Mapping) and any(
        key_of(str(name)) in ("dimension", "protocol", "omega") for name in entry
    )


def _numbered(entries: Iterable[object], place: str, unit: str) -> Iterator[tuple[str, object]]:
    return ((within(place, f"{unit} {n}"), entry) for n, entry in enumerate(entries, start=1))


def _is_spelled_outcome(value: object) -> bool:
    return isinstance(value, str | Sequence) and label_of(value) is not None


def _wrapped(holder: Field | None) -> Field | None:
    return holder if holder in _HOLDERS else None
