"""From readings to purities: the protocol says which outcomes are hits."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.exchange.outcomes import read_labels
from pied_core.exchange.reading import SUM_TOLERANCE, Reading, ShotTally, is_left_out
from pied_core.export.setup_file import ExportSetup
from pied_core.ingest.formats.cells import doubtful_mark, number_in
from pied_core.ingest.formats.messages import quote
from pied_core.limits import MOST_SHOTS
from pied_core.model.setup import PhysicalSetup

# Readout mitigation moves a probability a little past 0 or 1. Further out it is a slip.
_MOST_OVERSHOOT = 0.5
_FEWEST_LISTED_SHOTS = 10


class Score(NamedTuple):
    """The share of a reading's shots that were hits, and their number where it is known."""

    hit_rate: float
    shots: float | None


class Scorer:
    """Scores the readings of one source, whose outcomes and weights are of one kind throughout."""

    def __init__(
        self,
        readings: list[Reading],
        setup: PhysicalSetup,
        shots: int | None,
        export: ExportSetup | None,
    ) -> None:
        """`shots` is for the readings that give none."""
        self._shots, self._export = shots, export
        self._hits = PROTOCOLS[setup.protocol].hits(setup.dimension).tolist()
        self._bits = _bits_of(setup.protocol, setup)
        _require_many_shots(readings)
        self._weights = {id(reading): _numbers(reading) for reading in readings}
        labels = {label: None for reading in readings for label in reading.weights}
        self._outcomes, shown = read_labels(labels)
        self._is_lone = len(set(self._outcomes.values())) == 1
        if self._is_lone:
            self._require_telling(setup, next(iter(labels)))
        elif shown != self._bits:
            raise _misfit(shown, setup)
        totals = [sum(each.values()) for each in self._weights.values()]
        self.usual_total, share = Counter(totals).most_common(1)[0]
        self._totals_agree = share > 0.75 * len(totals)
        values = [weight for each in self._weights.values() for weight in each.values()]
        self.are_counts = (
            all(weight % 1 == 0 and weight >= 0 for weight in values) and max(values, default=0) > 1
        )
        # Whole numbers under a name such as "frequency" are counts, unless they are percentages.
        if readings[0].is_probability and (self._is_lone or self.usual_total == 100):
            self.are_counts = False
        self.are_quasi = min(values, default=0) < 0
        # Percentages, and counts after readout mitigation, add up to one number throughout.
        middle = float(np.median(totals))
        self._whole = middle if middle > 1 + _MOST_OVERSHOOT and not self._is_lone else 1.0

    def score(self, reading: Reading) -> Score:
        weights = self._weights[id(reading)]
        total, shots = sum(weights.values()), reading.shots or self._shots
        if self.are_counts:
            whole = shots = self._shots_counted(reading, total)
        elif self._is_lone:
            whole = 1.0
        elif abs(total / self._whole - 1) > SUM_TOLERANCE:
            raise reading.fault(
                f"its outcomes add up to {total:g}, not {self._whole:g}; give the probabilities "
                "of all outcomes, or counts as whole numbers with no mark for thousands"
            )
        else:
            whole = total
        for label, weight in weights.items():
            if abs(weight / whole - 0.5) > 0.5 + (0 if self.are_counts else _MOST_OVERSHOOT):
                raise reading.fault(
                    f"the outcome {quote(label)} has {weight:g} of {whole:g} in all; give "
                    "probabilities from 0 to 1, or counts with their shots"
                )
        if self._is_lone:
            is_hit = self._hits[next(iter(self._outcomes.values()))]
            return Score(total / whole if is_hit else 1 - total / whole, shots)
        outcomes = [self._in_exported_order(self._outcomes[label], reading) for label in weights]
        if len(set(outcomes)) < len(outcomes):
            raise reading.fault("one outcome comes twice, spelled in two ways; keep one")
        hits = sum(w for k, w in zip(outcomes, weights.values(), strict=True) if self._hits[k])
        return Score(hits / whole, shots)

    def _shots_counted(self, reading: Reading, total: float) -> float:
        for cell in reading.weights.values():
            if doubtful_mark(cell) and (total < self.usual_total or not self._totals_agree):
                raise reading.fault(
                    f"the mark in {quote(cell)} may set off decimals or thousands; leave it out"
                )
        if self._is_lone:
            if shots := reading.shots or self._shots:
                return shots
            raise InputError("it counts one outcome only; give the others too, or pass --shots.")
        if not 0 < total <= MOST_SHOTS:
            raise reading.fault(f"its counts add up to {total:g}; give those that were measured")
        if total < (reading.shots or 0):
            raise reading.fault(
                f"its counts add up to {total:.0f}, but it has {reading.shots:.0f} shots; give "
                "every outcome, or if shots were discarded on purpose, leave their number out"
            )
        has_gap = any(map(is_left_out, reading.weights.values()))
        if has_gap and self._totals_agree and total < self.usual_total and not reading.shots:
            raise reading.fault(
                f"a count is missing, since the others add up to {total:.0f} and most times have "
                f"{self.usual_total:.0f}; put it there, or 0"
            )
        return total

    def _require_telling(self, setup: PhysicalSetup, label: str) -> None:
        """One outcome is enough where it is the only hit, or the only miss."""
        outcome = self._outcomes[label]
        if outcome >= len(self._hits) or (
            len(label) > 1 and label.isdigit() and len(label) != self._bits
        ):
            raise _misfit(max(len(label) * label.isdigit(), outcome.bit_length()), setup)
        if self._hits.count(self._hits[outcome]) > 1:
            raise InputError(
                f"it gives only the outcome {quote(label)}, which does not fix the purity with "
                f"the protocol {setup.protocol}; give all outcomes, or check --protocol."
            )

    def _in_exported_order(self, outcome: int, reading: Reading) -> int:
        """A processor may list its qubits by number, which would part the pairs of `bell`."""
        if not (self._export and reading.qubits):
            return outcome
        listed, exported = [*map(str, reading.qubits)], [*map(str, self._export.measured)]
        if sorted(listed) == sorted(exported) and len(listed) == self._bits:
            bits = dict(zip(listed, f"{outcome:0{self._bits}b}", strict=True))
            return int("".join(bits[qubit] for qubit in exported), 2)
        # Circuits that name no physical qubits may be placed anywhere.
        if self._export.device:
            raise reading.fault(
                f"it measured the qubits {quote(reading.qubits)}, and the exported circuit "
                f"{quote(self._export.measured)}; run the circuit as it is"
            )
        return outcome


def _require_many_shots(readings: list[Reading]) -> None:
    """A long table whose counts have an unknown name would pass for a list of shots."""
    tallies = [n for each in readings for n in each.weights.values() if isinstance(n, ShotTally)]
    if tallies and max(tallies) < _FEWEST_LISTED_SHOTS:
        raise InputError("it lists outcomes but not how often each came; add a column named count.")


def _numbers(reading: Reading) -> dict[str, float]:
    numbers = {}
    for label, cell in reading.weights.items():
        if (type(cell) is not int and is_left_out(cell)) and len(reading.weights) > 1:
            continue
        number = number_in(cell)
        if number is None or not math.isfinite(number) or abs(number) > MOST_SHOTS:
            raise reading.fault(
                f"the outcome {quote(label)} has {quote(cell)}, which is no count and no "
                "probability; put the measured number there"
            )
        numbers[label] = number
    return numbers


def _bits_of(protocol: str, setup: PhysicalSetup) -> int:
    scoring = next(each for name, each in PROTOCOLS.items() if name == protocol)
    return len(scoring.hits(setup.dimension)).bit_length() - 1


def _misfit(bits: int, setup: PhysicalSetup) -> InputError:
    fitting = [name for name in PROTOCOLS if _bits_of(name, setup) == bits]
    fix = "check --protocol and --dimension, add no measurement, and keep only the register c"
    if fitting:
        fix = f"if they were measured with {fitting[0]}, pass --protocol {fitting[0]}"
    return InputError(
        f"its outcomes show {bits} bit{'s' * (bits != 1)}, but the protocol {setup.protocol} "
        f"measures {_bits_of(setup.protocol, setup)} at the dimension {setup.registers}; {fix}."
    )
