"""The form to which all saved counts are brought: one `Reading` for each circuit that was run.

A reading is one circuit's counts or probabilities, and a sweep is one reading at every time.
The name of the key, file or folder that holds a reading may give its time, its circuit's name, its
batch, its noise scale, or the job that ran it.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import natural_order, number_in
from pied_core.ingest.formats.faults import fault, listing, quote
from pied_core.ingest.schema import BATCH_KEY, CIRCUIT_NAME, OTHER_EXPERIMENT, SCALE_KEY


@dataclass(slots=True, eq=False)
class Reading:
    """The outcomes of one circuit, and whatever the source says about that circuit.

    Attributes:
        place: Where the outcomes stand in the user's data, as in "job1.json, entry 4".
        weights: The count or the probability under each outcome's label, as it was written.
        is_named: Whether the source calls these values counts, probabilities or outcomes.
        is_probability: Whether the source calls them probabilities.
        listed_shots: The length of the list of shots that they were added up from, or 0.
        t: The evolution time.
        name: The circuit's file name or number.
        hint: A name or a program text from an SDK's metadata, which may identify the circuit.
        job: The file, folder or key that it came in, where a source has several.
        batch: The label of the circuit's batch, which is one repeat of all the times.
        scale: The noise scale.
        shots: The number of shots that the source states.
        error: The standard error of a P(0) that is given alone.
        registers: The name of each group of bits in a label, from the left.
        qubits: The qubit that each bit measured, from the left.
        nesting: The indices of the lists that enclose the outcomes. Each list may be a batch, or
            hold some of the times.
        extras: Numbers saved beside the outcomes under names that PIED does not recognise.
    """

    place: str
    weights: dict[str, object]
    is_named: bool = True
    is_probability: bool = False
    listed_shots: int = 0
    t: float | None = None
    name: str | None = None
    hint: str | None = None
    job: str | None = None
    batch: str | None = None
    scale: float | None = None
    shots: float | None = None
    error: float | None = None
    registers: tuple[str, ...] = ()
    qubits: tuple[str, ...] = ()
    nesting: tuple[int, ...] = ()
    extras: Mapping[str, float] = field(default_factory=dict)

    def fault(self, complaint: str) -> InputError:
        """Return the error for a complaint about this circuit."""
        return fault(self.place, complaint)


def weights_of(pairs: Iterable[tuple[str | None, object]], place: str) -> dict[str, object]:
    """Return each outcome's count or probability by label, and refuse a label that comes twice."""
    weights: dict[str, object] = {}
    for label, weight in pairs:
        if label in weights:
            raise fault(place, f"the outcome {quote(label)} comes twice; keep one")
        weights[str(label)] = weight
    return weights


def join(groups: Mapping[str, list[Reading]], place: str = "") -> list[Reading]:
    """Merge the counts found under several keys or file names into one list, sorted by key.

    Each key is also read as the time, circuit name, batch, noise scale or job of its counts.
    """
    keys = sorted(groups, key=natural_order)
    are_jobs = len(set(map(pattern_of, keys))) == 1 and not OTHER_EXPERIMENT.search(keys[0])
    are_circuits = all(len(group) == 1 for group in groups.values())
    for number, key in enumerate(keys):
        group, scale = groups[key], SCALE_KEY.fullmatch(key)
        is_circuit = are_circuits or number_in(key) is not None or time_in(key) is not None
        for reading in group:
            if scale:
                reading.scale = float(scale[1])
            elif BATCH_KEY.fullmatch(key) and len(group) > 1:
                reading.batch = key
            elif len(keys) == 1:
                continue
            elif is_circuit or CIRCUIT_NAME.search(key):
                if reading.t is None or len(group) == 1:
                    name_by_key(reading, key)
            elif are_jobs:
                reading.job, reading.nesting = key, (number, *reading.nesting)
            elif reading.t is None and not CIRCUIT_NAME.search(f"{reading.name} {reading.hint}"):
                raise fault(
                    place,
                    f"any of {listing(map(quote, keys))} could be the counts; keep one, or if "
                    "they are parts of one sweep over the times, number them in order, as job1 "
                    "and job2",
                )
        if len(keys) > 1 and is_circuit and not scale:
            number_as_batches(group)
    return [reading for key in keys for reading in groups[key]]


def pattern_of(name: str) -> str:
    """Return a name with each number replaced by 0, so that job1 and job12 become equal."""
    return re.sub(r"\d+(?:\.\d+(?:e[-+]?\d+)?)?", "0", name)


def time_in(key: str) -> float | None:
    """Return the time in a key such as "3.93" or "t=4". A bare integer numbers a circuit."""
    spelled = key.lower().removeprefix("time").removeprefix("t").lstrip(" _=:")
    time = number_in(spelled)
    is_time = time is not None and math.isfinite(time) and ("=" in key or not spelled.isdigit())
    return time if is_time else None


def name_by_key(reading: Reading, key: str) -> None:
    """Give a circuit the time or the name in its dictionary key, as in {"t=4": counts}.

    A time or a name that the circuit already has is kept.
    """
    if (time := time_in(key)) is not None:
        reading.t = time if reading.t is None else reading.t
    elif reading.name is None:
        reading.name = key


def number_as_batches(readings: list[Reading]) -> None:
    """Number repeated runs of one circuit as its batches 1, 2, 3…"""
    for number, reading in enumerate(readings if readings[1:] else (), start=1):
        reading.batch, reading.nesting = reading.batch or str(number), ()


def without_metadata(found: Mapping[str, list[Reading]]) -> dict[str, list[Reading]]:
    """Drop what only looks like counts, such as a layout {"0": 5, "1": 7}, beside real counts."""
    merits = {key: (group[0].is_named, len(group) > 1) for key, group in found.items() if group}
    best = max(merits.values(), default=None)
    kept = {pattern_of(key) for key in merits if merits[key] == best}
    return {key: found[key] for key in merits if merits[key][0] or pattern_of(key) in kept}
