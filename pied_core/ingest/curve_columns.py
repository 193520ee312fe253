"""Choosing the columns of a curve: the times, the purities, and their errors and batches."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.faults import listing, quote
from pied_core.ingest.formats.tables import Column, Table, numbers_the_rows
from pied_core.ingest.schema import UNNAMED, Role, role_of, setting_named, words

ROLES = ("t", "purity", "error", "batch")
"""What --column can name."""


@dataclass(frozen=True)
class CurveColumns:
    """The columns of a table that hold a purity curve. Each batch may have its own purities."""

    t: Column
    purities: list[Column]
    error: Column | None
    batch: Column | None

    @property
    def used(self) -> list[Column]:
        return [column for column in (self.t, *self.purities, self.error, self.batch) if column]


def find_columns(table: Table, wanted: str) -> list[Column]:
    """Return the columns that `wanted`, a name or a position given to --column, refers to.

    An exact name is tried first, then a position, then the name without case and punctuation.
    """
    columns = table.columns
    return (
        [column for column in columns if column.name == wanted and not wanted.isdigit()]
        or [column for column in columns if str(column.position) == wanted]
        or [column for column in columns if column.name == wanted]
        or [column for column in columns if column.name and words(column.name) == words(wanted)]
    )


def choose_columns(table: Table, requested: Mapping[str, str]) -> CurveColumns:
    """Choose which columns of a table hold the times, purities, errors and batches.

    The user's --column options come first, then the columns' names, then their positions.
    """
    chosen = {role: _requested(table, role, wanted) for role, wanted in requested.items()}
    taken = [column for columns in chosen.values() for column in columns]
    if len(set(taken)) < len(taken):
        raise InputError("one column was given twice; give each --column a column of its own.")
    # Bare numbers name batches only beside a column that is named as the time.
    names = (c for c in table.columns if role_of(c.name) not in (Role.NUMBER, Role.AMOUNT))
    if all(_kind(column) in (Role.UNKNOWN, Role.INDEX) for column in names):
        return _by_position(table, chosen)
    picker = _Picker(table, [column for column in table.columns if column not in taken])
    t = chosen.get("t") or picker.take("t", Role.TIME)
    purities = chosen.get("purity") or picker.take_purities()
    batch = chosen.get("batch") or picker.take("batch", Role.BATCH)
    error = chosen.get("error") or picker.take("error", Role.ERROR)
    error = error or picker.take("error", Role.DEVIATION)
    t = t or picker.guess("t", Role.VAGUE_TIME)
    # pandas writes the times with no name if they are its index.
    t = t or picker.guess("t", Role.UNKNOWN, Role.INDEX)
    purities = purities or picker.guess("purity", Role.VAGUE_PURITY)
    purities = purities or picker.guess("purity", Role.UNKNOWN)
    if not t or not purities:
        raise _not_found(table, "purity" if t else "t")
    return CurveColumns(t[0], purities, next(iter(error), None), next(iter(batch), None))


def _requested(table: Table, role: str, wanted: str) -> list[Column]:
    parts = [wanted] if role != "purity" or find_columns(table, wanted) else wanted.split(",")
    columns = []
    for part in parts:
        found = find_columns(table, part.strip())
        if not found:
            raise InputError(
                f"it has no column {quote(part)}; give --column {role}= one of "
                f"{_labels(table.columns)}, or a position from 1 to {len(table.columns)}."
            )
        columns.append(_only(found, role))
    return columns


def _kind(column: Column) -> Role:
    """Return a column's role in a purity curve. A column headed by a number is one batch."""
    role = role_of(column.name)
    return Role.UNKNOWN if role in UNNAMED else Role.ONE_BATCH if role is Role.NUMBER else role


class _Picker:
    """Assigns a table's columns to the parts of a curve by name, using each at most once."""

    def __init__(self, table: Table, free: list[Column]) -> None:
        self.table = table
        self.free = free

    def take(self, role: str, kind: Role) -> list[Column]:
        found = self._of(kind)
        if len(found) > 1:
            # A clock time may stand beside the evolution time.
            found = [column for column in found if column.is_numeric] or found
        if found:
            self.free.remove(_only(found, role))
        return found[:1]

    def take_purities(self) -> list[Column]:
        batches, plain = self._of(Role.ONE_BATCH), self._of(Role.PURITY)
        if plain and batches and not _is_mean(plain[0], batches):
            _only(plain + batches, "purity")
        if not batches:
            return self.take("purity", Role.PURITY)
        if len(batches) > 1:
            self.free = [column for column in self.free if column not in batches]
            self.table.notices.append(f"The columns {_labels(batches)} were read as batches.")
            return batches
        return self._assume("purity", batches)

    def guess(self, role: str, *kinds: Role) -> list[Column]:
        found = [column for kind in kinds for column in self._of(kind) if column.is_numeric]
        if Role.UNKNOWN in kinds:
            # With no name to go by, a setting or a column of 0, 1, 2… was not measured.
            found = [c for c in found if not setting_named(c.name) and not c.is_counter]
        return self._assume(role, found)

    def _assume(self, role: str, found: list[Column]) -> list[Column]:
        if found:
            self.free.remove(_only(found, role))
            self.table.notices.append(
                f"Column {found[0].label} was taken as {role}; --column {role}=NAME picks another."
            )
        return found[:1]

    def _of(self, kind: Role) -> list[Column]:
        return [column for column in self.free if _kind(column) is kind]


def _by_position(table: Table, chosen: dict[str, list[Column]]) -> CurveColumns:
    taken = [column for columns in chosen.values() for column in columns]
    free = [column for column in table.columns if column not in taken and column.is_numeric]
    open_roles = [role for role in ("t", "purity") if role not in chosen]
    if len(open_roles) == 2 and len(free) <= 3:
        # Report a damaged cell now, since below it would look like an ambiguous column.
        for column in free:
            table.numbers(column)
    if len(free) > len(open_roles) > 0:
        if _kind(free[-1]) is Role.INDEX:
            # pandas' JSON keeps the index apart from the columns.
            free.pop()
        elif free[1:] and (_kind(free[0]) is Role.INDEX or numbers_the_rows(free[0], free[1])):
            free.pop(0)
    if len(open_roles) == 2 and len(free) == 2 and _is_purity(free[0]) and not _is_purity(free[1]):
        free.reverse()
    unnamed = not any(column.name.strip("0123456789") for column in free)
    if len(open_roles) == 2 and len(free) == 3 and unnamed and _is_error(free[2], free[1]):
        open_roles += ["error"] * ("error" not in chosen)
    if open_roles and len(free) != len(open_roles):
        raise _not_found(table, *open_roles[:2])
    assumed = dict(zip(open_roles, free, strict=False))
    if assumed:
        told = ", ".join(f"column {column.label} as {role}" for role, column in assumed.items())
        table.notices.append(
            f"The table has no header that PIED knows, so it took {told}; "
            "--column ROLE=POSITION picks others."
        )
    single = {role: columns[0] for role, columns in chosen.items()} | assumed
    purities = chosen.get("purity") or [single["purity"]]
    return CurveColumns(single["t"], purities, single.get("error"), single.get("batch"))


def _is_purity(column: Column) -> bool:
    return not (np.abs(column.values) > 2).any()


def _is_error(column: Column, purity: Column) -> bool:
    """Say whether a column is an error bar: too small to be another batch or a theory curve."""
    is_small = column.values < purity.values / 3
    return bool(is_small.mean() > 0.5 and not (column.values < 0).any())


def _is_mean(column: Column, batches: list[Column]) -> bool:
    values = np.array([batch.values for batch in batches])
    if len(batches) < 2 or not (np.abs(values) < 1e6).all():
        return False
    return bool(np.allclose(column.values, values.mean(axis=0), atol=1e-3, rtol=0))


def _only(found: list[Column], role: str) -> Column:
    if any(list(column.cells) != list(found[0].cells) for column in found[1:]):
        labels = listing([f"{column.label} (position {column.position})" for column in found])
        batches = ", or name several batches with commas between" if role == "purity" else ""
        raise InputError(
            f"any of the columns {labels} could be {role}; "
            f"pick one with --column {role}=NAME or {role}=POSITION{batches}."
        )
    return found[0]


def _not_found(table: Table, *roles: str) -> InputError:
    options = " ".join(f"--column {role}=NAME" for role in roles)
    return InputError(
        f"it is not clear which of the columns {_labels(table.columns)} holds "
        f"{' and which '.join(roles)}; give {options}, by name or by position."
    )


def _labels(columns: list[Column]) -> str:
    return listing([column.label for column in columns])
