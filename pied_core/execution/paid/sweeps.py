"""Turn a job into the sweeps that a queue takes, and sort their counts by time point.

A sweep is one compiled circuit with the evolution times at which to run it.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import cast

from pied_core.arrays import Floats
from pied_core.devices import DeviceProgram
from pied_core.errors import RunError
from pied_core.execution.paid.job_packing import Job
from pied_core.model.experiment import Experiment, Point
from pied_core.model.job_counts import counts_table
from pied_core.model.samples import Samples
from pied_core.planning.compilation import CompiledRun
from pied_core.planning.jobs import JobTerms
from pied_core.plugins import Sweep, derive_seed
from pied_core.plugins.queue import JobCounts

_Row = tuple[Point, int]
"""One time of a sweep: its point, and the number of the first of its circuits."""


@dataclass(frozen=True)
class SeededSweep(Sweep):
    """A compiled circuit with its times and a seed for each. Only a sampler uses the seeds."""

    seeds: Sequence[int]


def sweeps_of(job: Job, compiled: CompiledRun) -> tuple[list[SeededSweep], int]:
    """Return a job's compiled circuits, each with its times, and the shots at each time.

    The seeds are derived from the points, so sending a job again makes an identical request.
    """
    experiment, terms = compiled.manifest.experiment, compiled.terms
    sweeps = []
    for rows in _layout(job, experiment, terms):
        point, part = rows[0]
        program = compiled.programs[point.scale]
        if _core_twirls(job, experiment, terms):
            seed = derive_seed(experiment.seed, "twirl", *point, part)
            program = cast(DeviceProgram, program).twirled(seed)
        elif experiment.twirl_in(point.batch) != experiment.twirl:
            program = copy.copy(program)
            program.twirl = experiment.twirl_in(point.batch)
        seeds = [derive_seed(experiment.seed, *point, *[part] * bool(part)) for point, part in rows]
        sweeps.append(SeededSweep(program, experiment.times[[p.time for p, _ in rows]], seeds))
    shots = job.shots_per_circuit(compiled.manifest, terms.limits)
    return sweeps, shots * _circuits_per_row(job, experiment, terms)


def counts_by_point(
    job: Job, counts: JobCounts, samples: Samples, terms: JobTerms
) -> dict[Point, Floats]:
    """Sum a job's counts over the circuits of each time point.

    A point is left out if any of its circuits returned no counts.
    """
    copies, outcomes = samples.experiment.copies, len(samples.is_hit)
    lengths = [len(rows) for rows in _layout(job, samples.experiment, terms)]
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


def _layout(job: Job, experiment: Experiment, terms: JobTerms) -> list[list[_Row]]:
    """Return, for each compiled circuit of a job, the point and circuit number of each run.

    The entries of one time point are next to each other.
    """
    parts = range(job.share.start, job.share.stop, _circuits_per_row(job, experiment, terms))
    rows = [(point, part) for point in job.points for part in parts]
    if _core_twirls(job, experiment, terms):
        return [[row] for row in rows]
    return [list(group) for _, group in groupby(rows, key=lambda row: row[0].scale)]


def _core_twirls(job: Job, experiment: Experiment, terms: JobTerms) -> bool:
    """Return whether PIED itself draws the job's Pauli twirls, and sends each as its own circuit.

    A service or a sampler can draw them only if the job has complete sets of twirls.
    """
    if not (twirl := experiment.twirl_in(job.points[0].batch)):
        return False
    can_delegate = terms.limits.twirls_itself or terms.is_sampler
    return not can_delegate or bool(job.share.size % twirl)


def _circuits_per_row(job: Job, experiment: Experiment, terms: JobTerms) -> int:
    twirl = experiment.twirl_in(job.points[0].batch)
    return 1 if _core_twirls(job, experiment, terms) else max(twirl, 1)
