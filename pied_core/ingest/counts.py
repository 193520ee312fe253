"""Turning saved counts into purity curves, once the protocol is known."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.analysis.grid import fewest_points
from pied_core.analysis.outcome_counts import OutcomeCounts
from pied_core.analysis.purity_curves import shot_error
from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.export.setup_file import ExportSetup
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.layouts import Choices
from pied_core.ingest.reading import Reading
from pied_core.ingest.registers import BitPicker
from pied_core.ingest.scoring import Scorer, Shares
from pied_core.ingest.sweeps import Matcher, Sweep
from pied_core.ingest.walker import MAX_OUTCOMES
from pied_core.model.setup import PhysicalSetup


class Purities(NamedTuple):
    """The purity curves computed from a user's saved counts, and how they were obtained.

    Attributes:
        curves: The purity curve at each noise scale.
        shots: The shots at each time in each batch, if they are known and all the same.
        notices: What was assumed or left out.
        times_assumed: Whether only the order of the entries gave their times.
        twirl: For circuits from `pied export`, the number of Pauli twirls whose counts were given.
        counts: The count of each outcome at noise scale 1, for the weighted estimator. It is None
            unless the protocol is the echo, all outcomes are given and the shots are known.
    """

    curves: dict[float, Curve]
    shots: int | None
    notices: list[str]
    times_assumed: bool = False
    twirl: int = 0
    counts: OutcomeCounts | None = None


@dataclass(frozen=True)
class SavedCounts:
    """Counts or probabilities as they were read, before the protocol is known.

    Attributes:
        readings: The counts or probabilities of each circuit that was run.
        declared: What the source says about the experiment, by the keys of `SETTING_NAMES`.
        notices: What was assumed or left out.
        export: The content of setup.json, if the counts lie in a folder that `pied export` wrote.
        choices: The user's --column, --register, --bits and --encoding options.
        reason: Why the data were read as counts, if no column or key calls them counts.
    """

    readings: list[Reading]
    declared: dict[str, Any]
    notices: tuple[str, ...]
    export: ExportSetup | None
    choices: Choices
    reason: str

    def purities(self, setup: PhysicalSetup, shots: int | None) -> Purities:
        """Return the purity curves, with their shot noise.

        Args:
            setup: The registers, protocol and ω of the experiment.
            shots: The shots of each circuit, for a source that does not state them.
        """
        try:
            return self._purities(setup, shots)
        except InputError as error:
            why = f" It was read as counts, because {self.reason}." if self.reason else ""
            raise InputError(f"{error}{why}") from None

    def _purities(self, setup: PhysicalSetup, shots: int | None) -> Purities:
        for reading in self.readings:
            reading.shots = reading.shots or self.declared.get("shots")
        labels = {label for reading in self.readings for label in reading.weights}
        picker = BitPicker(labels, setup, self.export, self.choices)
        outcomes = {reading: picker.outcomes(reading) for reading in self.readings}
        notices = picker.notices
        hits = PROTOCOLS[setup.protocol].hits(setup.dimension).tolist()
        label, outcome = next(iter(outcomes[self.readings[0]].items()))
        # One outcome is enough if it is the only one that scores 1, or the only one that does not.
        if picker.is_lone and hits.count(hits[outcome]) > 1:
            raise InputError(
                f"it gives only the outcome {quote(label)}, which does not fix the purity with "
                f"the protocol {setup.protocol}; give all outcomes, or check --protocol."
            )
        shares = Scorer(self.readings, shots, is_lone=picker.is_lone, notices=notices).shares
        rates = {
            r: sum(n for k, n in weights.items() if picker.is_lone or hits[outcomes[r][k]]) / whole
            for r, (weights, whole, _) in shares.items()
        }
        if picker.is_lone and not hits[outcome]:
            rates = {reading: 1 - rate for reading, rate in rates.items()}
        planned = fewest_points(*setup.dimensions, self.declared.get("primes_up_to"))
        matcher = Matcher(setup.omega, planned, self.export, notices)
        sweeps = matcher.sweeps(rates)
        curves = {scale: _curve(sweep, rates, shares, setup) for scale, sweep in sweeps.items()}
        totals = {each.shots for each in shares.values()}
        even = next(iter(totals)) if len(totals) == 1 else None
        if shots and even and even != shots:
            notices.append(
                f"The counts have {even:.0f} shots a point, so {shots} was not used. "
                "The shots given as an option apply only to data that do not show their own."
            )
        even_shots = None if even is None else round(even)
        has_all = setup.protocol == "echo" and not picker.is_lone and None not in totals
        counts = _counts(sweeps[min(sweeps)], outcomes, shares, len(hits)) if has_all else None
        return Purities(curves, even_shots, notices, matcher.times_assumed, matcher.twirls, counts)


def _curve(
    sweep: Sweep, rates: dict[Reading, float], shares: dict[Reading, Shares], setup: PhysicalSetup
) -> Curve:
    protocol, count = PROTOCOLS[setup.protocol], len(sweep)
    rows = [[(rates[r], shares[r].shots, r.error) for r in batch] for batch in sweep]
    hit_rates, shots, stated = np.array(rows, dtype=float).transpose(2, 0, 1)
    purities, errors = protocol.purity(hit_rates), []
    if np.isfinite(shots).all():
        # The plain mean of batches with unequal shots is as noisy as this many shots in one.
        effective = count**2 / (1 / shots).sum(axis=0)
        errors.append(shot_error(setup.protocol, purities.mean(axis=0), effective))
    # An error beside the outcomes can only be that of P(0) if there are at most two of them.
    if (np.abs(stated) <= 1).all() and all(len(reading.weights) <= 2 for reading in sweep[0]):
        errors.append((1 - protocol.miss_score) * np.hypot.reduce(stated, axis=0) / count)
    times = [reading.t or 0.0 for reading in sweep[0]]
    return Curve(times, purities, np.max(errors, axis=0) if errors else None)


def _counts(
    sweep: Sweep, outcomes: dict[Reading, dict[str, int]], shares: dict[Reading, Shares], size: int
) -> OutcomeCounts | None:
    """Return the shots that gave each of `size` outcomes at each time, in all batches together."""
    if len(sweep[0]) * size > MAX_OUTCOMES:
        return None
    table = np.zeros((len(sweep[0]), size))
    for batch in sweep:
        for row, reading in zip(table, batch, strict=True):
            weights, whole, shots = shares[reading]
            columns = [outcomes[reading][label] for label in weights]
            row += np.bincount(columns, list(weights.values()), size) * (shots or 0) / whole
    return OutcomeCounts.of_one_sweep(table)
