"""From a job to the sweeps that a queue is handed, and from their counts back to points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import cast

from pied_core.arrays import Floats
from pied_core.devices import DeviceProgram
from pied_core.errors import RunError
from pied_core.execution.remote.packing import Job
from pied_core.model.experiment import Experiment, Point
from pied_core.model.job_counts import counts_table
from pied_core.model.samples import Samples
from pied_core.planning.compilation import CompiledRun
from pied_core.plugins import JobLimits, Sweep, derive_seed
from pied_core.plugins.queue import JobCounts

_Row = tuple[Point, int]
"""One time of a sweep: its point, and the first of that point's parts that it runs."""


@dataclass(frozen=True)
class SeededSweep(Sweep):
    """A sweep with a seed for each time, which a sampler needs and a queue ignores."""

    seeds: Sequence[int]


def sweeps_of(job: Job, prepared: CompiledRun, limits: JobLimits) -> tuple[list[SeededSweep], int]:
    """The sweeps and their shots. Seeds follow from the points, so a repeat is the same request."""
    experiment = prepared.manifest.experiment
    sweeps = []
    for rows in _layout(job, experiment, limits):
        point, part = rows[0]
        program = prepared.programs[point.scale]
        if _core_twirls(job, experiment, limits):
            seed = derive_seed(experiment.seed, "twirl", *point, part)
            program = cast(DeviceProgram, program).twirled(seed)
        seeds = [derive_seed(experiment.seed, *point, *[part] * bool(part)) for point, part in rows]
        sweeps.append(SeededSweep(program, experiment.times[[p.time for p, _ in rows]], seeds))
    shots = job.shots_a_circuit(prepared.manifest, limits)
    return sweeps, shots * _parts_a_row(job, experiment, limits)


def counts_by_point(
    job: Job, counts: JobCounts, samples: Samples, limits: JobLimits
) -> dict[Point, Floats]:
    """The counts of each point, summed over its circuits. One with an empty circuit is left out."""
    copies, outcomes = samples.experiment.copies, len(samples.is_hit)
    lengths = [len(rows) for rows in _layout(job, samples.experiment, limits)]
    try:
        table = counts_table(counts, lengths, copies, outcomes)
    except ValueError as error:
        raise RunError(f"The backend returned {error}; check it with pied_core.testing.") from None
    by_point = table.reshape(len(job.points), -1, *table.shape[1:])
    return {
        point: rows.sum(axis=0)
        for point, rows in zip(job.points, by_point, strict=True)
        if rows.any(axis=-1).all()
    }


def _layout(job: Job, experiment: Experiment, limits: JobLimits) -> list[list[_Row]]:
    """The rows of each sweep. Those of one point follow each other."""
    parts = range(job.share.start, job.share.stop, _parts_a_row(job, experiment, limits))
    rows = [(point, part) for point in job.points for part in parts]
    if _core_twirls(job, experiment, limits):
        return [[row] for row in rows]
    return [list(group) for _, group in groupby(rows, key=lambda row: row[0].scale)]


def _core_twirls(job: Job, experiment: Experiment, limits: JobLimits) -> bool:
    """A service's own twirling is of use only in a job that holds whole sets of twirls."""
    if not experiment.twirl:
        return False
    return not limits.twirls_itself or bool(job.share.size % experiment.twirl)


def _parts_a_row(job: Job, experiment: Experiment, limits: JobLimits) -> int:
    return 1 if _core_twirls(job, experiment, limits) else max(experiment.twirl, 1)
