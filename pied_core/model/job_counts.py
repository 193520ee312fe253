"""Convert a job's counts, given as arrays or as dicts of bit strings, into one checked table."""

from collections.abc import Mapping, Sequence

import numpy as np

from pied_core.arrays import Floats
from pied_core.devices import count_strings
from pied_core.plugins.queue import JobCounts


def counts_table(counts: JobCounts, lengths: Sequence[int], copies: int, outcomes: int) -> Floats:
    """Return a job's counts as an array with one row for each time of each sweep.

    A sweep is one compiled circuit with the evolution times at which the job runs it.

    Args:
        counts: What `JobQueue.counts` returned.
        lengths: The number of times in each sweep.
        copies: The number of copies of the circuit that ran side by side.
        outcomes: The number of outcomes of one copy.

    Raises:
        ValueError: The counts have the wrong shape or values. The error's text completes the
            sentence "The backend returned ...".
    """
    row_shape = (copies, outcomes) if copies > 1 else (outcomes,)
    by_bits = [row for row in counts if isinstance(row, Mapping)]
    if by_bits:
        if not len(by_bits) == len(counts) == sum(lengths):
            raise ValueError(f"counts of {len(by_bits)} circuits, not {sum(lengths)}")
        tables = [count_strings(row, copies) if row else np.zeros(row_shape) for row in by_bits]
        if any(row.shape != row_shape for row in tables):
            raise ValueError("bit strings that do not have one digit for each measured qubit")
        table = np.array(tables, dtype=float)
    else:
        if len(counts) != len(lengths):
            raise ValueError(f"{len(counts)} of {len(lengths)} sweeps")
        sweeps = [np.asarray(sweep, dtype=float) for sweep in counts]
        for sweep, length in zip(sweeps, lengths, strict=True):
            if sweep.shape != (length, *row_shape):
                raise ValueError(f"an array of shape {sweep.shape}, not {(length, *row_shape)}")
        table = np.concatenate(sweeps)
    if not (np.isfinite(table) & (table >= 0) & (table == np.rint(table))).all():
        raise ValueError("counts that are negative or not integers")
    return table
