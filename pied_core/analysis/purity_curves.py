"""Purity curves, and how they follow from outcome counts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.analysis.outcome_counts import OutcomeCounts
from pied_core.arrays import Floats, Integers
from pied_core.circuits import PROTOCOLS
from pied_core.circuits.protocols import ProtocolName


@dataclass(frozen=True)
class PurityCurves:
    """The purity that one copy of the circuit measured, or several copies together.

    Attributes:
        curves: The curve at each achieved noise scale, from 1 up.
        start_repeats: Extra measurements at t = 0, spread through the run, one in each batch row.
    """

    curves: Mapping[float, Curve]
    start_repeats: Curve | None = None

    @property
    def curve(self) -> Curve:
        """The curve at noise scale 1, whose gates were not folded."""
        return self.curves[1]


def purity_curves(
    counts: OutcomeCounts, protocol: ProtocolName, t: Floats, copies: slice, *, exact: bool
) -> PurityCurves:
    """Return the purity at each time, with its shot noise.

    Args:
        counts: The counts, already reduced to two columns by `OutcomeCounts.merged`.
        protocol: The protocol that measured them.
        t: The times of the sweep.
        copies: The copies whose shots are added up.
        exact: Whether the table holds exact probabilities, which have no shot noise.
    """
    purity = PROTOCOLS[protocol].purity
    sweep, start = (
        table[..., copies, :].sum(axis=-2, dtype=float) for table in (counts.sweep, counts.start)
    )
    curves = {}
    for scale, table in zip(counts.scales, sweep, strict=True):
        shots = table.sum(axis=-1)
        batches, error = purity(table[..., 0] / shots), np.zeros(len(t))
        if not exact:
            error = shot_error(protocol, batches.mean(axis=0), shots.sum(axis=0))
        curves[scale] = Curve(t, batches, error)
    repeats = purity(start[:, 0] / start.sum(axis=-1))
    return PurityCurves(curves, Curve([0.0], repeats[:, None]) if len(repeats) else None)


def shot_error(protocol: ProtocolName, purity: Floats, shots: int | Integers | Floats) -> Floats:
    """Return the standard error of a measured purity.

    Args:
        protocol: The protocol that measured it.
        purity: The measured values.
        shots: The number of shots behind each value, over all batches.
    """
    scoring = PROTOCOLS[protocol]
    # Adding two shots of each score (Agresti-Coull) keeps the error above 0 when all shots agree.
    observed = np.clip(purity, scoring.miss_score, 1)
    tempered = (shots * observed + 2 * (1 + scoring.miss_score)) / (shots + 4)
    return np.sqrt(scoring.shot_variance(tempered) / shots)
