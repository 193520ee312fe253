"""A purity curve from a file, whatever its form."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pied_core.analysis.curve import Curve
from pied_core.errors import InputError
from pied_core.ingest.formats.cells import text_of
from pied_core.ingest.formats.messages import listing, naming, quote
from pied_core.ingest.formats.sizes import MAX_ROWS, check_count
from pied_core.readers.assembly import assemble
from pied_core.readers.content import Content
from pied_core.readers.declarations import Declaration, key_of, settle
from pied_core.readers.names import Kind, words
from pied_core.readers.roles import ROLES, Roles, assign_roles, find_columns
from pied_core.readers.table import Table


@dataclass(frozen=True)
class CurveFile:
    """A curve, what its file declares about the experiment, and what was assumed or ignored.

    `dimensions` is given for unequal registers, and `primes_up_to` for a grid that is exact only
    that far. `purity_names` holds the names of the columns that were read as purities.
    """

    curve: Curve
    dimension: int | None = None
    shots: int | None = None
    omega: float | None = None
    protocol: str | None = None
    state: str | None = None
    notices: tuple[str, ...] = ()
    dimensions: tuple[int, int] | None = None
    primes_up_to: int | None = None
    purity_names: tuple[str, ...] = field(default=(), compare=False)


def read_curve(
    path: str | Path, *, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> CurveFile:
    """The curve in a CSV, TSV, text, JSON, xlsx, npz or npy file, known by its content.

    `columns` gives the roles t, purity, error and batch a header name or a position from 1.
    """
    requested = requested_columns(columns)
    with naming(path):
        return curve_in(Content.of_file(path, encoding), requested)


def requested_columns(columns: Mapping[str, str] | None) -> dict[str, str]:
    requested = {role: str(wanted).strip() for role, wanted in (columns or {}).items()}
    for role in requested:
        if role not in ROLES:
            raise InputError(f"{quote(role)} is no role of a column; give {', '.join(ROLES)}.")
    return requested


def curve_in(content: Content, requested: Mapping[str, str]) -> CurveFile:
    table = _the_curve(content.tables, requested)
    # The table may be read again as counts, and must not keep what was assumed here.
    table, notices = replace(table, notices=[*table.notices]), [*content.notices]
    try:
        roles = assign_roles(table, requested)
    except InputError as error:
        # A wrong code page or a skipped array may be why the names are not known.
        raise InputError(" ".join([str(error), *notices[:1]])) from None
    declared = settle([*table.declarations, *_declared_by_columns(table, roles)], notices)
    curve = assemble(table, roles, declared.pop("batches", None), set(requested))
    notices += [*table.notices, *_remarks(table, roles)]
    names = tuple(column.name for column in roles.purities)
    return CurveFile(curve, **declared, notices=tuple(dict.fromkeys(notices)), purity_names=names)


def _the_curve(tables: list[Table], requested: Mapping[str, str]) -> Table:
    def merit(table: Table) -> tuple[bool, bool, bool]:
        kinds = {column.kind for column in table.columns}
        has_requested = all(find_columns(table, wanted) for wanted in requested.values())
        return has_requested, Kind.TIME in kinds, bool(kinds & {Kind.PURITY, Kind.ONE_BATCH})

    tables = [table for table in tables if table.flaw or (table.rows and table.columns)]
    if not tables:
        raise InputError("it holds no table of numbers; give columns of times and purities.")
    most = max(map(merit, tables))
    best = [table for table in tables if merit(table) == most]
    if len(best) > 1:
        raise InputError(
            f"any of {listing([quote(table.title) for table in best])} could be the curve; "
            "save the one to analyse in a file of its own."
        )
    if best[0].flaw:
        raise InputError(best[0].flaw)
    check_count(len(best[0].rows), MAX_ROWS, "rows")
    return best[0]


def _declared_by_columns(table: Table, roles: Roles) -> Iterator[Declaration]:
    """A column such as "shots" that repeats one value speaks for the file."""
    for column in table.columns:
        key = key_of(column.name)
        if key is None or column in roles.columns:
            continue
        values = list(dict.fromkeys(filter(None, map(text_of, column.cells))))
        if len(values) == 1 or key in ("dimension", "omega", "protocol"):
            yield from (Declaration(key, value) for value in values[:2])
        elif values:
            table.notices.append(f"Column {column.label} varies and was ignored.")


def _remarks(table: Table, roles: Roles) -> Iterator[str]:
    # The mitigated purity of PIED's own output is worked out again from the raw one.
    unused = [
        column.label
        for column in table.columns
        if column not in roles.columns
        and column.is_numeric
        and column.name != "mitigated"
        and not (key_of(column.name) or column.is_counter or column.kind is Kind.INDEX)
    ]
    if unused:
        yield f"Columns of numbers that were not used: {listing(unused)}."
    if {"ms", "us", "μs", "ns", "ps"} & set(words(roles.t.name)):
        yield f"The times in {roles.t.label} were not converted; ω must be in the inverse unit."
