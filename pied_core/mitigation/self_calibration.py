"""Self-calibration: the fraction of the signal that a curve kept, from values known in advance."""

import math

import numpy as np

from pied_core.analysis.curve import Curve
from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import cosine_modes, mode_errors


def damping_at_start(curve: Curve, mixed_level: float, repeats: Curve | None = None) -> Estimate:
    """Return the fraction of the ideal signal that survived noise, from the known γ(0) = 1.

    This is valid only if one compiled circuit served all times, so that t = 0 was as noisy as the
    rest.

    Args:
        curve: The measured purity.
        mixed_level: The purity that the protocol reads for a fully mixed output.
        repeats: Extra measurements at t = 0, each with as many shots as one batch of the curve.
    """
    values = curve.batches[:, 0]
    error = 0.0 if curve.error is None else float(curve.error[0])
    if repeats is not None:
        values = np.concatenate([values, repeats.batches[:, 0]])
        error *= math.sqrt(len(curve.batches) / len(values))
    if len(values) > 1:
        error = max(error, float(values.std(ddof=1)) / math.sqrt(len(values)))
    return _damping(float(values.mean()), error, 1.0, mixed_level)


def damping_of_mean(curve: Curve, mixed_level: float, known_mean: float) -> Estimate:
    """Return the fraction of the ideal signal that survived noise, from the mean purity α_0.

    This is for a curve whose circuit at t = 0 may have been shortened by the compiler.

    Args:
        curve: The measured purity.
        mixed_level: The purity that the protocol reads for a fully mixed output.
        known_mean: The exact α_0.
    """
    error = 0.0 if curve.error is None else float(mode_errors(curve.error)[0])
    return _damping(float(cosine_modes(curve.purity)[0]), error, known_mean, mixed_level)


def _damping(measured: float, error: float, known: float, mixed_level: float) -> Estimate:
    return Estimate((measured - mixed_level) / (known - mixed_level), error / (known - mixed_level))
