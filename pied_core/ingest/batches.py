"""Sorting the rows of a curve, or the circuits of saved counts, into batches of the same times."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import natural_order
from pied_core.ingest.formats.faults import quote


def rows_by_batch(
    times: Sequence[float], labels: Sequence[str], place: Callable[[int], str], what: str, fix: str
) -> dict[str, list[int]]:
    """Return, for each batch in the order of its label, the index of its row at each rising time.

    Args:
        times: The time of each row.
        labels: The batch of each row, which is "" if there are no batches.
        place: A function that names the row with a given index.
        what: What a row holds, for messages: "purity" or "counts".
        fix: The advice for a time that comes twice.
    """
    batches: dict[str, dict[float, int]] = defaultdict(dict)
    for row, (time, label) in enumerate(zip(times, labels, strict=True)):
        if (first := batches[label].setdefault(time, row)) != row:
            where = f" in batch {quote(label)}" if label else ""
            raise InputError(
                f"{place(row)} repeats the time {time:.10g} of {place(first)}{where}; "
                f"remove one, or {fix}."
            )
    rising = sorted(set(times))
    for label, batch in batches.items():
        if len(batch) < len(rising):
            row = next(row for row, time in enumerate(times) if time not in batch)
            raise InputError(
                f"{place(row)}: batch {quote(labels[row])} has the time {times[row]:.10g}, but "
                f"batch {quote(label)} has no {what} there; give every batch the same times."
            )
    return {k: [batches[k][time] for time in rising] for k in sorted(batches, key=natural_order)}


def distinct_batches(contents: Mapping[str, Hashable], notices: list[str]) -> list[str]:
    """Return the labels of the batches, without any batch that exactly repeats an earlier one.

    A duplicate batch adds no information, and would make the error bars too small.
    """
    firsts: dict[Hashable, str] = {}
    for label, content in contents.items():
        if (first := firsts.setdefault(content, label)) != label:
            notices.append(
                f"Batch {quote(label)} is an exact copy of {quote(first)}, so it was left out."
            )
    return list(firsts.values())
