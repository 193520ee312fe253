"""Which time, batch and noise scale each reading belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pied_core.analysis.grid import time_grid
from pied_core.errors import InputError
from pied_core.exchange.fields import natural_order
from pied_core.exchange.reading import Reading
from pied_core.export.setup_file import ExportSetup
from pied_core.ingest.formats.messages import quote

_NUMBER = re.compile(r"[0-9]{1,18}")


class Sweep(NamedTuple):
    """The readings at one noise scale: for each batch, one at each of the rising times."""

    times: list[float]
    batches: list[list[Reading]]


def place(
    readings: list[Reading],
    omega: float,
    planned: int,
    export: ExportSetup | None,
    notices: list[str],
) -> dict[float, Sweep]:
    """The sweep at each scale. `planned` is the number of times in the default plan."""
    if export:
        _place_as_exported(readings, export)
    untimed = [reading for reading in readings if reading.t is None]
    if untimed and len(untimed) < len(readings):
        raise untimed[0].fault("it has no time, as the others do; give it one")
    by_scale = defaultdict(list)
    for reading in readings:
        by_scale[1.0 if reading.scale is None else reading.scale].append(reading)
    if untimed:
        for group in by_scale.values():
            points = _place_on_grid(group, omega, export.points if export else planned, export)
        if not export:
            notices.append(
                f"The counts have no times, and were taken in order as {points} even times "
                "from 0 to π/ω. Check that this is their order."
            )
    return {scale: _sweep(by_scale[scale], notices) for scale in sorted(by_scale)}


def spread(readings: list[Reading], points: int, grid: str, *, is_stated: bool) -> list[int]:
    """Each reading's position among `points` times. Lists of lists get their batches here.

    A flat list may have another length only where the times are not stated.
    """
    groups = Counter(
        reading.nesting[:1] or reading.batch or number for number, reading in enumerate(readings)
    )
    count, sizes = len(groups), set(groups.values())
    if len(readings) == points or (sizes == {1} and not is_stated):
        positions = list(range(len(readings)))
    elif readings[0].batch and sizes == {points} and not readings[0].nesting:
        positions = [number % points for number in range(len(readings))]
    elif sizes == {points} and count != points:
        positions = [number % points for number in range(len(readings))]
        for number, reading in enumerate(readings):
            reading.batch = str(number // points)
    elif count == points and len(sizes) == 1 and sizes != {points}:
        batches = len(readings) // points
        positions = [number // batches for number in range(len(readings))]
        for number, reading in enumerate(readings):
            reading.batch = str(number % batches)
    else:
        raise InputError(
            f"it holds the counts of {len(readings)} circuits, which do not pair off with {grid}; "
            'give one for each time, or records with "t", "counts" and, for repeats, "batch".'
        )
    for reading in readings:
        reading.nesting = ()
    return positions


def _place_as_exported(readings: list[Reading], export: ExportSetup) -> None:
    """By the circuits' names, or by their order if there is one reading for each."""
    circuits = list(export.circuits.values())
    named = [export.circuit_named(reading.name or "") for reading in readings]
    is_unsorted = all(reading.scale is None and reading.batch is None for reading in readings)
    if not any(named) and is_unsorted and len(readings) == len(circuits) > export.points:
        named = [circuits[position] for position in _positions_by_name(readings)]
    if not any(named):
        return
    times = time_grid(export.points, export.setup.omega)
    for reading, circuit in zip(readings, named, strict=True):
        if circuit is None:
            raise reading.fault("it names none of the exported circuits, as the others do")
        if reading.t is not None and abs(reading.t - times[circuit.point]) > times[1] / 2:
            raise reading.fault(
                f"it has the time {reading.t:g}, but {circuit.name}.qasm was exported for "
                f"{times[circuit.point]:g}; give each circuit's own counts"
            )
        reading.t, reading.scale = times[circuit.point], export.scales[circuit.scale]
        if export.twirl:
            reading.batch = f"{reading.batch or ''} twirl {circuit.twirl}"
    # Whole scales and whole twirls may be left out; a time may not.
    begun = {(circuit.scale, circuit.twirl) for circuit in named if circuit}
    present = set(named)
    missing = [c.name for c in circuits if (c.scale, c.twirl) in begun and c not in present]
    if missing:
        more = f" and {len(missing) - 1} more" if missing[1:] else ""
        raise InputError(
            f"the counts of {missing[0]}.qasm{more} are missing, or in a form that is not read; "
            'run every circuit, and save its counts as {"00": 93, "01": 7}.'
        )


def _place_on_grid(
    readings: list[Reading], omega: float, planned: int, export: ExportSetup | None
) -> int:
    _require_no_hidden_times(readings)
    batches = defaultdict(list)
    for reading in readings:
        batches[reading.batch].append(reading)
    grid = f"the {planned} times of the {'export' if export else 'plan'}"
    positions: Sequence[int]
    for group in batches.values() if len(batches) < len(readings) else [readings]:
        if any(reading.nesting for reading in group) or group[0].name is None:
            positions = spread(group, planned, grid, is_stated=export is not None)
        else:
            positions = _positions_by_name(group)
        points = max(positions) + 1
        if export and points != planned:
            raise InputError(f"it holds the counts of {points} circuits for {grid}; run each once.")
        times = time_grid(points, omega).tolist()
        for reading, position in zip(group, positions, strict=True):
            reading.t = times[position]
    return points


def _positions_by_name(readings: list[Reading]) -> Sequence[int]:
    """Names must differ in one number that counts up, since nothing else would give an order."""
    names = [reading.name or "" for reading in readings]
    if len(set(names)) == 1:
        return range(len(names))
    numbers = [[int(digits) for digits in _NUMBER.findall(name)] for name in names]
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    if len({_NUMBER.sub("0", name) for name in names}) > 1 or len(varying) != 1:
        raise InputError(
            f"the names {quote(names[0])}, {quote(names[-1])} and the others give no order of "
            "times; number them from 0, give each its time, or move them into the folder to which "
            "their circuits were exported."
        )
    first, taken = min(varying[0]), Counter(varying[0])
    for number in range(first, first + len(names)):
        if taken[number] != 1:
            state = "comes twice" if taken[number] else "is missing"
            raise InputError(f"of the numbered circuits, {number} {state}; give each once.")
    return [number - first for number in varying[0]]


def _require_no_hidden_times(readings: list[Reading]) -> None:
    """Evenly spaced numbers that are out of order show that the order is not that of time."""
    for name in readings[0].extras:
        values = np.array([reading.extras.get(name, np.nan) for reading in readings])
        steps = np.diff(np.unique(values))
        is_even = len(steps) > 2 and np.isfinite(values).all() and np.ptp(steps) < 0.2 * steps[0]
        if is_even and (np.diff(values) <= 0).any():
            raise InputError(
                f"it has no times, and {quote(name)} shows that its order may not be theirs; "
                f"if that is the time, pass --column t={name}."
            )


def _sweep(readings: list[Reading], notices: list[str]) -> Sweep:
    times = sorted({reading.t or 0.0 for reading in readings})
    batches: dict[str, dict[float, Reading]] = defaultdict(dict)
    for reading in readings:
        # Where no time repeats, a field such as "seed" or "run" names no batch.
        batch = batches[(reading.batch or "") if len(times) < len(readings) else ""]
        if (first := batch.setdefault(reading.t or 0.0, reading)) is not reading:
            raise reading.fault(
                f"it repeats the time {reading.t:.10g} of {first.place}; remove one, or give "
                "each repeat its own batch"
            )
    for label, batch in batches.items():
        if lacking := [time for time in times if time not in batch]:
            raise InputError(
                f"batch {quote(label)} has no counts for the time {lacking[0]:.10g}; "
                "give every batch the same times."
            )
    ordered = {
        label: [batches[label][time] for time in times]
        for label in sorted(batches, key=natural_order)
    }
    return Sweep(times, _without_duplicates(ordered, notices))


def _without_duplicates(
    batches: dict[str, list[Reading]], notices: list[str]
) -> list[list[Reading]]:
    """A backup of a batch would shrink the errors with no new shots."""
    if len(batches) == 1:
        return list(batches.values())
    firsts: dict[int, str] = {}
    for label, batch in batches.items():
        content = hash(tuple(frozenset(map(str, reading.weights.items())) for reading in batch))
        if (first := firsts.setdefault(content, label)) != label:
            notices.append(
                f"Batch {quote(label)} has the very counts of {quote(first)}, so it was left out."
            )
    return [batches[label] for label in firsts.values()]
