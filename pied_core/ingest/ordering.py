"""Putting counts that have no times in order: by their names, or by how their lists are nested."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.reading import Reading, number_as_batches, pattern_of
from pied_core.ingest.schema import CIRCUIT_NAME


def spread(readings: list[Reading], points: int, grid: str, is_stated: bool) -> Sequence[int]:
    """Return, for each circuit's counts, the index of the time at which they were measured.

    If the counts came as a list of lists, each circuit's `batch` is set as well.

    Args:
        readings: The counts of each circuit, in the order in which they were saved.
        points: The number of times.
        grid: What messages call those times.
        is_stated: Whether the source states the times. If not, a flat list may have any length.
    """
    count, depth = len(readings), max(len(reading.nesting) for reading in readings)
    is_flat = not depth and len({reading.batch for reading in readings}) in (1, count)
    by_time = False
    if count != points and (is_stated or not is_flat):
        by_time = _is_grouped_by_time(readings, points, depth, grid)
    else:
        points = count
    batches = count // points
    for number, reading in enumerate(readings):
        if batches > 1 and depth:
            reading.batch = str(number % batches if by_time else number // points)
        reading.nesting = ()
    return [number // batches if by_time else number % points for number in range(count)]


def _is_grouped_by_time(readings: list[Reading], points: int, depth: int, grid: str) -> bool:
    """Say whether there is a list of batches for each time, or a list of times for each batch."""
    for level in range(1, max(depth, 1) + 1):
        sizes = Counter(r.nesting[:level] or r.batch or n for n, r in enumerate(readings))
        by_batch = set(sizes.values()) == {points}
        by_time = len(sizes) == points and len(set(sizes.values())) == 1
        # Square lists could be either, unless the batches have labels.
        if by_time != by_batch or (by_batch and not depth):
            return not by_batch
    raise InputError(
        f"it holds the counts of {len(readings)} circuits, which do not pair off with {grid}; give "
        'each once, or give records with "t", "counts" and, for repeats, "batch".'
    )


def with_hints_applied(readings: list[Reading]) -> list[Reading]:
    """Name or sort the circuits' counts by the circuit names in an SDK's metadata, if usable."""
    exported = {r: found[0] for r in readings if (found := CIRCUIT_NAME.search(r.hint or ""))}
    if len(set(exported.values())) > 1:
        for reading, name in exported.items():
            if (given := CIRCUIT_NAME.search(reading.name or "")) and given[0] != name:
                raise reading.fault(
                    f"it is saved as {given[0]}, but holds the result of the circuit {name}; "
                    "save each result under its own circuit's name, or under none"
                )
            reading.name = name
        # Results of one circuit in one inner list, such as its randomisations, are its batches.
        for (_, nesting), repeats in groupby(readings, lambda r: (r.name, r.nesting)):
            number_as_batches(list(repeats) if nesting else [])
        return readings
    numbers = _varying_number([reading.hint or "" for reading in readings])
    is_placed = any(reading.t is not None or reading.name for reading in readings)
    if is_placed or len(set(numbers)) < len(readings) or not _are_evenly_spaced(numbers):
        return readings
    return [readings[index] for index in np.argsort(numbers)]


def _varying_number(names: Sequence[str]) -> list[float]:
    """Return the one number in which the names differ, or nothing if they differ otherwise."""
    numbers = [list(map(float, re.findall(r"\d+(?:\.\d+)?", name))) for name in names]
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    return list(varying[0]) if len(varying) == len(set(map(pattern_of, names))) == 1 else []


def _are_evenly_spaced(numbers: Sequence[float]) -> bool:
    steps = np.diff(np.unique(numbers))
    return bool(len(steps) > 2 and np.isfinite(numbers).all() and np.ptp(steps) < 0.2 * steps[0])


def sorted_by_name(readings: list[Reading]) -> list[Reading]:
    """Sort the circuits' counts by the number in their names. Unnamed ones keep their order."""
    names = [reading.name or "" for reading in readings]
    if len(set(names)) == 1 or not all(names):
        return readings
    return [readings[index] for index in np.argsort(numbers_in_order(names))]


def numbers_in_order(names: list[str]) -> list[float]:
    """Return the number in each name, as 3 in job3. Refuse names that skip or repeat a number."""
    if not (numbers := _varying_number(names)):
        raise InputError(
            f"the names {quote(names[0])}, {quote(names[-1])} and the others give no order of "
            "times; number them from 0, give each its time, or move them into the folder to which "
            "their circuits were exported."
        )
    # Exported circuits start at t0000, so a later start shows that the first ones are missing.
    first, taken = min(*numbers, 1 if CIRCUIT_NAME.search(names[0]) else np.inf), Counter(numbers)
    for number in (first + step for step in range(len(names))):
        if taken[number] != 1:
            state = "comes twice" if taken[number] else "is missing"
            raise InputError(
                f"among the names like {quote(names[0])}, the number {number:.0f} {state}; "
                "give each once."
            )
    return numbers


def require_no_hidden_times(readings: list[Reading]) -> None:
    """Refuse counts without times if an unrecognised field suggests that they are out of order.

    A field whose values are evenly spaced but not rising is probably the time under another name.
    """
    for name in readings[0].extras:
        values = [reading.extras.get(name, np.nan) for reading in readings]
        if _are_evenly_spaced(values) and (np.diff(values) <= 0).any():
            raise InputError(
                f"it has no times, and {quote(name)} suggests that it is not in the order of "
                f"time; if that is the time, pass --column t={name}."
            )
