"""Walking once through a file or a Python value, to find its tables and its circuits' counts."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from pied_core.errors import InputError
from pied_core.export.setup_file import MOST_CIRCUITS
from pied_core.ingest import shot_lists
from pied_core.ingest.count_tables import FEWEST_LISTED_SHOTS, cells_of, readings_in_table
from pied_core.ingest.declarations import Declaration, declared_in_line, declared_in_mapping
from pied_core.ingest.formats.cells import count_numbers, text_of
from pied_core.ingest.formats.faults import MAX_ROWS, SizeError, check_count, fault, quote, within
from pied_core.ingest.formats.json_text import Document, is_printed_dict, parse_json_or_printed
from pied_core.ingest.formats.python_values import is_list, is_scalar, without_frames
from pied_core.ingest.formats.tables import Sheet, Table
from pied_core.ingest.headers import table_in_sheet
from pied_core.ingest.layouts import Choices, Layout, are_outcomes, decide, is_nested
from pied_core.ingest.nested_tables import is_heading, is_series, table_in_list, table_in_mapping
from pied_core.ingest.outcomes import by_position, is_histogram, label_of
from pied_core.ingest.reading import Reading, join, weights_of, without_metadata
from pied_core.ingest.records import Fields
from pied_core.ingest.schema import AMOUNTS, HOLDERS, Role
from pied_core.ingest.sdk_results import Decoder, sdk_records
from pied_core.plugins.registry import counts_decoder

MAX_OUTCOMES = 2**24
"""The limit on the outcomes of all circuits together, each counted once for each circuit."""
MAX_STORED_SHOTS = 2**28
"""The most shots that are read from lists of single shots. Summed counts have no such limit."""
_MOST_LEVELS = 64


class Walker:
    """Searches a file's content or a Python value for circuits' counts, tables and settings.

    The argument `holder` is the role of the key above a value, or `Role.SOURCE` at the top. A plain
    list of numbers is read as outcomes only at the top or under a key such as "counts", since
    metadata is full of lists of numbers.

    Attributes:
        tables: The tables that are curves, or may be.
        curve_reason: Why one of those tables is surely a curve, if one is.
        counts_reason: Why a table that does not name its outcomes was read as counts, if one was.
        errors: The faults in the counts. They do not matter in a source that holds a curve.
        declared: What the mappings and tables that hold the counts say about the experiment.
        notes: What comments and sheets of notes say, which holds for the whole source.
        notices: What was assumed or left out.
    """

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.tables: list[Table] = []
        self.curve_reason = self.counts_reason = ""
        self.errors: list[InputError] = []
        self.declared: list[Declaration] = []
        self.notes: list[Declaration] = []
        self.notices: list[str] = []
        self._depth = self._outcomes = self._shots = 0

    def walk(self, node: Any, place: str = "", holder: Role = Role.SOURCE) -> list[Reading]:
        """Return each circuit's counts found in `node`. Messages call the node `place`."""
        self._depth += 1
        try:
            check_count(self._depth, _MOST_LEVELS, "levels of nesting")
            if holder is not Role.UNKNOWN and is_printed_dict(node):
                node = parse_json_or_printed(node).values[0]
            return [] if is_scalar(node) else self._in_value(without_frames(node), place, holder)
        except SizeError:
            raise
        except InputError as error:
            self.errors.append(error)
            return []
        finally:
            self._depth -= 1

    @cached_property
    def _decode_by_backend(self) -> Decoder:
        """The plugins' decoders. They are loaded on first use, since a CSV file needs none."""
        return counts_decoder()

    def _in_value(self, node: Any, place: str, holder: Role) -> list[Reading]:
        if isinstance(node, Document):
            self.notes += [found for line in node.comments for found in declared_in_line(line)]
            if len(node.values) == 1:
                return self.walk(node.values[0], place, holder)
            return self._in_list(node.values, place, holder, node.lines, "line")
        if isinstance(node, Sheet):
            node, holder = table_in_sheet(node), Role.SOURCE
            self.notes += [] if node.columns else node.settings
        if isinstance(node, Table):
            return self._in_table(node, place, holder) or []
        if is_list(node):
            if holder is Role.SOURCE and shot_lists.lists_shots(node):
                holder = Role.OUTCOME
            if holder in (Role.OUTCOME, Role.REGISTER):
                if self.choices.bits and (readings := self._in_registers({"": node}, place)):
                    return readings
                if counts := shot_lists.tally(node):
                    return [self._tallied(place, counts)]
            return self._in_list(node, place, holder, range(1, len(node) + 1), "entry")
        is_plain = type(node) is dict and all(map(is_scalar, node.values()))
        if not is_plain and (decoded := self._in_sdk_result(node, place, holder)) is not None:
            return decoded
        if isinstance(node, Iterator):
            return self._in_entries(_numbered(node, place), holder)
        return self._in_mapping(node, place, holder) if isinstance(node, Mapping) else []

    def _in_sdk_result(self, node: object, place: str, holder: Role) -> list[Reading] | None:
        try:
            records = sdk_records(node, self._decode_by_backend)
            return self._in_entries(_numbered(records, place), holder) if records else None
        except InputError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            complaint = f"the SDK's result is damaged ({error!r:.80}); save it again"
            raise fault(place, complaint) from None

    def _in_table(self, table: Table, place: str, holder: Role) -> list[Reading] | None:
        """Return each circuit's counts in a table: [] for a purity curve, and None if unclear."""
        if not (table.rows and table.columns):
            return None
        table.title = place
        decision = decide(table, self.choices, holder)
        if decision.layout in (Layout.CURVE, Layout.UNCLEAR):
            self.tables.append(table)
            self.curve_reason = self.curve_reason or decision.reason
            return [] if decision.layout is Layout.CURVE else None
        self.declared += table.settings
        self.notices += table.notices
        if decision.layout is Layout.NESTED:
            rows = (cells_of(table.columns, row) for row in range(len(table.rows)))
            return self._in_entries(_numbered(rows, place, table.rows, table.unit), Role.UNKNOWN)
        self.counts_reason = self.counts_reason if decision.is_named else decision.reason
        readings = []
        for reading, cells in readings_in_table(table, decision, self.choices):
            reading.place, reading.is_named = within(place, reading.place), decision.is_named
            fields = Fields(cells, reading.place, self.choices)
            if holder in AMOUNTS:
                fields.require_no_unknown_number()
            readings += self._described([self._counted(reading)], fields)
        return readings

    def _in_list(
        self, entries: Any, place: str, holder: Role, numbers: Sequence[int], unit: str
    ) -> list[Reading]:
        check_count(len(entries), MAX_ROWS, "entries")
        if not any(map(is_nested, entries)):
            weights = by_position(entries) if holder in (*AMOUNTS, Role.SOURCE) else {}
            return [self._reading(place, weights.items(), holder)] if weights else []
        if all(is_list(pair) and len(pair) == 2 for pair in entries):
            if all(isinstance(k, Sequence) and label_of(k) and is_scalar(n) for k, n in entries):
                return [self._reading(place, entries, holder)]
            if all(is_scalar(key) and not is_scalar(value) for key, value in entries):
                entries = [{"": key, "counts": value} for key, value in entries]
        if is_heading(entries):
            self.notes += declared_in_mapping(entries[0])
            entries, numbers = entries[1:], numbers[1:]
        if table := table_in_list(entries, numbers, unit, holder):
            readings = self._in_table(table, place, holder)
            if readings is not None or not any(
                any(map(is_nested, c.cells[:1])) for c in table.columns
            ):
                return readings or []
        return self._in_entries(_numbered(entries, place, numbers, unit), holder)

    def _in_entries(self, entries: Iterable[tuple[str, Any]], holder: Role) -> list[Reading]:
        groups, empty = [], None
        for place, entry in entries:
            if found := self.walk(entry, place, holder):
                groups.append(found)
            empty = empty or (None if found else (place, entry))
        # Skipping an entry would move all the later ones to other times.
        if groups and empty:
            raise fault(empty[0], f"{quote(empty[1])} holds no counts, unlike the others; fix it")
        for number, group in enumerate(groups if groups[1:] else ()):
            for reading in group if group[1:] else ():
                reading.nesting = (number, *reading.nesting)
        check_count(sum(map(len, groups)), MOST_CIRCUITS, "circuits' counts")
        return [reading for group in groups for reading in group]

    def _in_mapping(self, node: Mapping[Any, Any], place: str, holder: Role) -> list[Reading]:
        if is_histogram(node) and (holder in AMOUNTS or not is_series(node)):
            return [self._reading(place, node.items(), holder)]
        node = {text_of(name): without_frames(value) for name, value in node.items()}
        first_table, fields = len(self.tables), Fields(node, place, self.choices)
        if holder is Role.OUTCOME and (readings := self._in_registers(node, place)):
            return readings
        if readings := self._in_registers(fields.flipped_registers(), place):
            return self._described(readings, fields)
        try:
            table, rest = table_in_mapping(node, self.choices)
            found = self._in_table(table, place, holder) if table else None
            readings = self._under_keys(rest, fields, holder) if found is None else found
        finally:
            for table in self.tables[first_table:]:
                table.settings += declared_in_mapping(node)
        return self._described(readings, fields)

    def _under_keys(self, node: dict[str, Any], fields: Fields, holder: Role) -> list[Reading]:
        """Return the counts under a key such as "counts", or else search all the other keys."""
        inner = holder if holder in AMOUNTS or count_numbers(node) == len(node) else Role.UNKNOWN
        first_error = len(self.errors)
        found = {
            key: self.walk(value, within(fields.place, quote(key)), inner)
            for key, value in node.items()
            if self.choices.role_of(key) not in (*HOLDERS, Role.CORRECTION)
        }
        # Faults under the other keys do not matter if the counts have a key of their own.
        errors, self.errors = self.errors[first_error:], self.errors[:first_error]
        held = self._held_by(fields)
        # A few numbers under a key such as "bits" are metadata, if other keys hold counts.
        is_short = len(held) == 1 and 0 < held[0].listed_shots < FEWEST_LISTED_SHOTS
        if held and not (is_short and any(found.values())):
            return held
        self.errors += errors
        # A mapping beside the counts, such as "run": {"dimension": 4}, may describe them.
        for key in found if any(found.values()) else ():
            if type(node[key]) is dict and not found[key]:
                self.declared += declared_in_mapping(node[key], of_counts=True)
        readings = join(without_metadata(found), fields.place)
        return readings if readings[1:] or are_counts(readings) else []

    def _held_by(self, fields: Fields) -> list[Reading]:
        """Return the outcomes under a key such as "counts", preferring counts to probabilities."""
        for role in HOLDERS:
            held = {name: value for name, value in fields.of[role].items() if is_nested(value)}
            # A very long row is one shot only if its qubits are listed, and else a list of shots.
            is_wide = role is Role.OUTCOME and any(map(is_list, fields.of[Role.QUBITS].values()))
            is_split = role is Role.REGISTER and len(held) > 1
            if (is_wide or is_split) and (readings := self._in_registers(held, fields.place)):
                return readings
            found = {}
            for name, value in held.items():
                place = within(fields.place, quote(name))
                if are_counts(
                    readings := self.walk(fields.with_outcomes(value, role), place, role)
                ):
                    found[name] = readings
                elif name in ("counts", "probabilities"):
                    example = '{"00": 93, "01": 7}'
                    raise fault(place, f"{quote(value)} is not counts by outcome, as in {example}")
            if found:
                return found[fields.only(found, role)]
        return []

    def _in_registers(self, node: Mapping[str, Any], place: str) -> list[Reading]:
        """Read an array of bits for each register. Axes before the shots number the circuits."""
        if (registers := shot_lists.registers_in(node)) is None:
            return []
        if (first := next(iter(registers.values()))).ndim == 2:
            return [self._tallied(place, *shot_lists.tally_registers(registers))]
        parts = ({name: bits[i] for name, bits in registers.items()} for i in range(len(first)))
        return self._in_entries(_numbered(parts, place), Role.OUTCOME)

    def _described(self, readings: list[Reading], fields: Fields) -> list[Reading]:
        if readings:
            fields.describe(readings)
            self.declared += declared_in_mapping(fields.node, of_counts=True)
        return readings

    def _reading(self, place: str, pairs: Iterable[Any], holder: Role) -> Reading:
        weights = weights_of(((label_of(outcome), weight) for outcome, weight in pairs), place)
        is_probability = holder is Role.PROBABILITIES
        return self._counted(Reading(place, weights, holder in AMOUNTS, is_probability))

    def _tallied(self, place: str, counts: dict[str, int], names: tuple[str, ...] = ()) -> Reading:
        self._shots += (shots := sum(counts.values()))
        check_count(self._shots, MAX_STORED_SHOTS, "single shots")
        return self._counted(Reading(place, dict(counts), listed_shots=shots, registers=names))

    def _counted(self, reading: Reading) -> Reading:
        self._outcomes += len(reading.weights)
        check_count(self._outcomes, MAX_OUTCOMES, "outcomes")
        return reading


def _numbered(
    entries: Iterable[object], place: str, numbers: Iterable[int] = (), unit: str = "entry"
) -> Iterator[tuple[str, object]]:
    """Pair each entry with its place, counting from 1 unless `numbers` are given."""
    for number, entry in zip(numbers or itertools.count(1), entries, strict=False):
        check_count(number, MAX_ROWS, "entries")
        yield within(place, f"{unit} {number}"), entry


def are_counts(readings: list[Reading]) -> bool:
    """Say whether the values found are really measurement outcomes, by their keys or their sums."""
    return any(r.is_named for r in readings) or are_outcomes([r.weights for r in readings])
