"""Matching each circuit's counts to its time, its batch and its noise scale."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from itertools import pairwise

from pied_core.analysis.grid import time_grid
from pied_core.errors import InputError
from pied_core.export.setup_file import ExportSetup
from pied_core.ingest import ordering
from pied_core.ingest.batches import distinct_batches, rows_by_batch
from pied_core.ingest.formats.faults import listing, within
from pied_core.ingest.reading import Reading

Sweep = list[list[Reading]]
"""The counts at one noise scale: a list for each batch, with one entry a time, in time order."""
_FEWEST_SHOTS_OF_A_COPY = 30
"""Below this many shots a time, identical batches may be chance and are not taken as duplicates."""


class Matcher:
    """Assigns each circuit's saved counts to an evolution time, a batch and a noise scale.

    Attributes:
        times_assumed: Whether the times were inferred only from the circuits' order or numbering.
        twirls: For circuits from `pied export`, the number of Pauli twirls whose counts were given.
    """

    def __init__(
        self, omega: float, planned: int, export: ExportSetup | None, notices: list[str]
    ) -> None:
        """`planned` is the number of times in the default plan, which an export overrides."""
        self._omega, self._export, self._notices = omega, export, notices
        self._planned = export.points if export else planned
        self._grid = f"the {self._planned} times of the {'export' if export else 'plan'}"
        self.times_assumed = False
        self.twirls = export.twirl if export else 0

    def sweeps(self, hit_rates: Mapping[Reading, float]) -> dict[float, Sweep]:
        """Return the counts at each noise scale, arranged by batch and by time.

        `hit_rates` gives, for each circuit, the fraction of its shots whose outcome scores 1 in the
        protocol's estimate of the purity.
        """
        readings = ordering.with_hints_applied(list(hit_rates))
        if self._export:
            self._match_to_export(readings, self._export)
        untimed = [reading for reading in readings if reading.t is None]
        if untimed and len(untimed) < len(readings):
            raise untimed[0].fault("it has no time, unlike the others; give it one")
        by_scale = _grouped(readings, lambda reading: reading.scale or 1.0)
        for group in by_scale if untimed else ():
            self._place_on_grid(group, hit_rates)
        by_scale.sort(key=lambda group: group[0].scale or 1.0)
        return {group[0].scale or 1.0: self._sweep(group) for group in by_scale}

    def _match_to_export(self, readings: list[Reading], export: ExportSetup) -> None:
        """Match counts to the exported circuits by name, or by order if none is missing."""
        circuits = list(export.circuits.values())
        named = [export.circuit_named(reading.name or "") for reading in readings]
        is_unsorted = all(reading.scale is None and reading.batch is None for reading in readings)
        if not any(named) and is_unsorted and len(readings) == len(circuits) > export.points:
            readings, named = ordering.sorted_by_name(readings), list(circuits)
            self.times_assumed = True
        if not any(named):
            return
        times = time_grid(export.points, export.setup.omega)
        for reading, circuit in zip(readings, named, strict=True):
            if circuit is None:
                raise reading.fault("it names none of the exported circuits, unlike the others")
            if reading.t is not None and abs(reading.t - times[circuit.point]) > times[1] / 2:
                raise reading.fault(
                    f"it has the time {reading.t:g}, but {circuit.name}.qasm was exported for "
                    f"{times[circuit.point]:g}; give each circuit's own counts"
                )
            reading.t, reading.scale = times[circuit.point], export.scales[circuit.scale]
            if export.twirl:
                reading.batch = f"{reading.batch or ''} twirl {circuit.twirl}"
        # A whole noise scale or a whole twirl may be left out, but a single time may not.
        begun, present = {(c.scale, c.twirl) for c in named if c}, set(named)
        self.twirls = min(export.twirl, len({twirl for _, twirl in begun}))
        missing = [c.name for c in circuits if (c.scale, c.twirl) in begun and c not in present]
        if missing:
            more = f" and {len(missing) - 1} more" if missing[1:] else ""
            raise InputError(
                f"the counts of {missing[0]}.qasm{more} are missing, or in a form that is not "
                'read; run every circuit, and save its counts as {"00": 93, "01": 7}.'
            )

    def _place_on_grid(self, readings: list[Reading], hit_rates: Mapping[Reading, float]) -> None:
        """Give counts without times an even grid from 0 to π/ω, by their names or their order."""
        ordering.require_no_hidden_times(readings)
        is_named = all(reading.name for reading in readings)
        parts = _grouped(readings, lambda r: (r.job, r.batch, is_named and r.nesting[:1]))
        # A repeat of the sweep starts again at t = 0, where the purity is highest, while a job
        # that continues it starts near the end of the job before.
        ends = [(hit_rates[part[0]], hit_rates[part[-1]]) for part in parts]
        restarts = all(abs(b[0] - ends[0][0]) <= abs(b[0] - a[1]) for a, b in pairwise(ends))
        is_continued = readings[0].job and not is_named and not restarts
        if is_continued or min(map(len, parts)) < self._planned:
            parts = [self._joined(parts, readings)]
        for part in map(ordering.sorted_by_name, parts):
            for reading in part if is_named and part[0].name != part[-1].name else ():
                reading.job, reading.nesting = _job_of(reading), ()
            positions = ordering.spread(part, self._planned, self._grid, bool(self._export))
            times = time_grid(max(positions) + 1, self._omega).tolist()
            for reading, position in zip(part, positions, strict=True):
                reading.t = times[position]
        self.times_assumed = True
        if not self._export:
            self._notices.append(
                f"The counts have no times, and were taken in order as {len(times)} even times "
                "from 0 to π/ω. Check that this is their order."
            )

    def _joined(self, parts: Sweep, readings: list[Reading]) -> list[Reading]:
        """Join the counts of several jobs, each of which ran some of the times, into one list."""
        jobs = [part[0].job or "" for part in parts]
        # Each job may number its own circuits from the start, or else the names give the order.
        first_names = {min(reading.name or "" for reading in part) for part in parts}
        if jobs[1:] and all(jobs) and (len(first_names) == 1 or "" in first_names):
            self._notices.append(f"The counts were joined in the order {listing(jobs)}.")
            readings = [reading for part in parts for reading in ordering.sorted_by_name(part)]
            for reading in readings:
                reading.name = None
            # Jobs may make up a finer grid than planned, but a few circuits more are an overlap.
            is_finer = len(readings) >= self._planned + len(jobs) and len(jobs) < len(parts[0])
            is_flat = all(len(reading.nesting) < 2 for reading in readings)
            if is_finer and is_flat and ordering.numbers_in_order(jobs):
                for reading in readings:
                    reading.nesting = ()
        return readings

    def _sweep(self, readings: list[Reading]) -> Sweep:
        times = [reading.t or 0.0 for reading in readings]
        # Where no time repeats, a key such as "seed" or "run" does not name a batch.
        labels = [reading.batch or "" for reading in readings]
        if len(set(times)) == len(times):
            labels = [""] * len(times)
        elif len(set(zip(times, labels, strict=True))) < len(times):
            jobs = list(map(_job_of, readings))
            # Jobs that each hold the whole sweep are its batches. Any other overlap is refused.
            if len(set(zip(jobs, times, strict=True))) == len(set(jobs)) * len(set(times)):
                labels = list(map(within, jobs, labels))
        fix = "give each repeat of the experiment all its times, and its own batch or subfolder"
        rows = rows_by_batch(times, labels, lambda row: readings[row].place, "counts", fix)
        batches = {label: [readings[row] for row in rows[label]] for label in rows}
        totals = [w for w in readings[0].weights.values() if isinstance(w, int)]
        if len(batches) == 1 or 0 < sum(totals) < _FEWEST_SHOTS_OF_A_COPY:
            return list(batches.values())
        contents = {
            label: tuple(frozenset(map(str, reading.weights.items())) for reading in batch)
            for label, batch in batches.items()
        }
        return [batches[label] for label in distinct_batches(contents, self._notices)]


def _job_of(reading: Reading) -> str:
    """Name the job that a circuit's counts came in, which may be one entry of a list of results."""
    return reading.job or "".join(f"entry {number + 1}" for number in reading.nesting[:1])


def _grouped(readings: list[Reading], key: Callable[[Reading], Hashable]) -> Sweep:
    groups = defaultdict(list)
    for reading in readings:
        groups[key(reading)].append(reading)
    return list(groups.values())
