"""Checking each circuit's counts or probabilities, and finding the total that normalises them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats.cells import doubtful_mark, is_missing, number_in
from pied_core.ingest.formats.faults import quote
from pied_core.ingest.layouts import SUM_TOLERANCE
from pied_core.ingest.reading import Reading
from pied_core.limits import MOST_SHOTS

_MOST_OVERSHOOT = 0.5
"""Readout mitigation moves a probability a little past 0 or 1. Any further is a mistake."""


class Shares(NamedTuple):
    """One circuit's checked outcomes: `weights[label] / whole` is the frequency of an outcome.

    `weights` holds counts or probabilities. `shots` is the number of shots, or None if unknown.
    """

    weights: dict[str, float]
    whole: float
    shots: float | None


class Scorer:
    """Decides whether a user's data are counts or probabilities, and checks each circuit's sum."""

    def __init__(
        self, readings: list[Reading], shots: int | None, *, is_lone: bool, notices: list[str]
    ) -> None:
        """Check the outcomes of every circuit.

        `shots` is used for circuits that do not state their shots. `is_lone` says that the data
        give only one outcome, such as P(0).
        """
        self._shots, self._is_lone = shots, is_lone
        self._weights = {reading: _numbers(reading) for reading in readings}
        totals = [sum(each.values()) for each in self._weights.values()]
        self._usual_total, share = Counter(totals).most_common(1)[0]
        self._totals_agree = share > 0.75 * len(totals)
        values = [weight for each in self._weights.values() for weight in each.values()]
        are_whole = all(n % 1 == 0 and n >= 0 for n in values)
        # Whole numbers under a name such as "frequency" are counts, unless they are percentages.
        are_percent = readings[0].is_probability and (is_lone or self._usual_total == 100)
        are_many = max(values, default=0) > 1 or readings[0].listed_shots > 0
        self._are_counts = are_whole and are_many and not are_percent
        # Percentages, and counts after readout mitigation, add up to one number throughout.
        middle = float(np.median(totals))
        self._whole = middle if middle > 1 + _MOST_OVERSHOOT and not is_lone else 1.0
        self.shares = {reading: self._shares(reading) for reading in readings}
        notices += self._remarks(min(values, default=0))

    def _shares(self, reading: Reading) -> Shares:
        weights = self._weights[reading]
        total, shots = sum(weights.values()), reading.shots or self._shots
        whole = 1.0 if self._is_lone else total
        if self._are_counts:
            whole = shots = self._shots_counted(reading, total)
        elif not self._is_lone and abs(total / self._whole - 1) > SUM_TOLERANCE:
            raise reading.fault(
                f"its outcomes add up to {total:g}, not {self._whole:g}; give the probabilities "
                "of all outcomes, or counts as whole numbers with no mark for thousands"
            )
        for label, weight in weights.items():
            if abs(weight / whole - 0.5) > 0.5 + (0 if self._are_counts else _MOST_OVERSHOOT):
                raise reading.fault(
                    f"the outcome {quote(label)} has {weight:g} of {whole:g} in all; give "
                    "probabilities from 0 to 1, or counts with their shots"
                )
        return Shares(weights, whole, shots)

    def _shots_counted(self, reading: Reading, total: float) -> float:
        for cell in reading.weights.values():
            if doubtful_mark(cell) and (total < self._usual_total or not self._totals_agree):
                raise reading.fault(
                    f"the mark in {quote(cell)} may separate decimals or thousands; leave it out"
                )
        if self._is_lone:
            if shots := reading.shots or self._shots:
                return shots
            raise InputError("it counts one outcome only; give the others too, or pass --shots.")
        if not 0 < total <= MOST_SHOTS:
            raise reading.fault(f"its counts add up to {total:g}; give those that were measured")
        # Services that round probabilities to counts lose a few shots, but a lost outcome more.
        if total < (stated := reading.shots or 0) - max(1, SUM_TOLERANCE * stated):
            raise reading.fault(
                f"its counts add up to {total:.0f}, but it has {stated:.0f} shots; give "
                "every outcome, or if shots were discarded on purpose, leave their number out "
                "(remove the stated number of shots from the data)"
            )
        has_gap = len(self._weights[reading]) < len(reading.weights)
        if has_gap and self._totals_agree and total < self._usual_total and not stated:
            raise reading.fault(
                f"a count is missing, since the others add up to {total:.0f} and most times have "
                f"{self._usual_total:.0f}; put it there, or 0"
            )
        return total

    def _remarks(self, lowest: float) -> list[str]:
        shots = {reading: shares.shots or 0 for reading, shares in self.shares.items()}
        fewest, remarks = min(shots, key=shots.__getitem__), []
        if short := next((r for r in shots if shots[r] < (r.shots or 0)), None):
            remarks.append(
                f"Some counts fall short of their stated shots, as {shots[short]:.0f} of "
                f"{short.shots:.0f} do ({short.place}). The shots that are there were used."
            )
        elif self._are_counts and len(set(shots.values())) > 1:
            remarks.append(
                f"The times have unequal shots, down to {shots[fewest]:.0f} ({fewest.place}); "
                "check that no outcome was lost."
            )
        if lowest < 0:
            remarks.append(
                "Some probabilities are negative, as after readout mitigation, which adds noise "
                "that the number of shots does not show. Raw counts give more reliable errors."
            )
        return remarks


def _numbers(reading: Reading) -> dict[str, float]:
    """Return a circuit's counts or probabilities as numbers, skipping the empty cells."""
    numbers = {}
    for label, cell in reading.weights.items():
        if type(cell) is not int and is_missing(cell) and len(reading.weights) > 1:
            continue
        number = number_in(cell)
        if number is None or not math.isfinite(number) or abs(number) > MOST_SHOTS:
            raise reading.fault(
                f"the outcome {quote(label)} has {quote(cell)}, which is no count and no "
                "probability; put the measured number there"
            )
        numbers[label] = number
    return numbers
