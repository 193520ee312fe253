"""The weighted estimator: decide each n from every outcome of the echo, not only from all zeros."""

from dataclasses import replace

import numpy as np

from pied_core.analysis.confidence import critical_z
from pied_core.analysis.verdicts import Decisions
from pied_core.analysis.weighted.divisor_curves import divisor_curves
from pied_core.analysis.weighted.divisor_tests import divisor_decisions, tested_divisors
from pied_core.analysis.weighted.masks import sweep_and_start
from pied_core.analysis.weighted.residuals import fit_curves
from pied_core.analysis.weighted.revivals import find_bit_order, read_clock, reordered
from pied_core.errors import InputError
from pied_core.evaluation.pooling import pool_copies
from pied_core.model.measurement import Measurement
from pied_core.model.settings import AnalysisSettings


def decide_by_weights(measurement: Measurement, settings: AnalysisSettings, _: object) -> Decisions:
    """Decide each n from one weighted curve for each possible divisor.

    Args:
        measurement: The counts of every outcome of the echo of the uniform state.
        settings: The confidence.
    """
    sampling, limit, counts = measurement.sampling, measurement.limit, measurement.counts
    dimension, other = measurement.setup.dimensions
    if counts is None or counts.sweep.shape[-1] != dimension:
        raise InputError(
            "The weighted estimator needs the count of every outcome, and these data hold only "
            "the purity; pass --estimator purity. The counts are missing from a curve file, and "
            "from a very large run or result unless it began with --estimator weighted."
        )
    sweep, start = sweep_and_start(counts, exact=sampling.exact)
    order, warnings = find_bit_order(sweep, other), list[str]()
    if (np.diff(order) < 0).any():
        sweep, start = reordered(sweep, order), reordered(start, order)
        values = ", ".join(str(2**j) for j in order[::-1])
        warnings.append(
            f"The revivals of the measured bits show that they have the values {values}, from "
            "left to right, so the weighted estimator read them in that order."
        )
    if settings.mitigation in ("cfe", "zne"):
        warnings.append(
            f"{settings.mitigation.upper()} corrects only the purity. The verdicts are the "
            "weighted estimator's, which calibrates itself and reads noise scale 1 alone."
        )
    last_exact_mode = len(measurement.bounds.floor) - 1
    trust = np.array(pool_copies(measurement, measurement.copies).roughness) ** -2
    curves = divisor_curves(sweep, start, trust, other, last_exact_mode, sampling.precision)
    confidence = settings.confidence_for(sampling)
    clock = read_clock(sweep, start, other, limit)
    fit = fit_curves(
        curves,
        len(tested_divisors(limit)) + 1,
        critical_z(confidence, limit - 1),
        stretch=clock.stretch,
        noiseless=sampling.noiseless,
        one_circuit=sampling.one_circuit,
    )
    decisions = divisor_decisions(curves, fit, limit, confidence)
    return replace(decisions, warnings=tuple(warnings)).rejected(fit.objection() or clock.objection)
