"""From N and the confidence to a dimension, points and shots, with no use of which n are prime."""

import math
import secrets

import numpy as np

from pied_core.analysis.bounds import Bounds, highest_number
from pied_core.analysis.confidence import critical_z
from pied_core.analysis.grid import fewest_points
from pied_core.arrays import Floats
from pied_core.circuits import PROTOCOLS, uniform_state
from pied_core.errors import InputError
from pied_core.limits import MOST_SHOTS, Limit, checked
from pied_core.model.experiment import Experiment
from pied_core.model.settings import Settings
from pied_core.model.setup import Setup
from pied_core.options import DesignOptions, PlanOptions
from pied_core.planning.choices import choose_settings, choose_setup, covering_dimension

DEFAULT_LIMIT = 30
NOISY_SHOT_MARGIN = 2
"""A noisy device damps the signal and has its errors widened, so it gets more shots."""

_PAPER_SHOTS = 8192
# The variance is higher near the curve's peaks, where some modes have most of their weight.
_UNEVEN_VARIANCE = 1.15
_SHOTS_WORTH_PLANNING = 10**9


def design(limit: int | None, options: PlanOptions) -> tuple[Experiment, Settings, list[str]]:
    """The experiment for a noiseless device, how to analyse it, and notices for the user."""
    paper = options.preset == "paper"
    if limit is not None:
        limit = checked(Limit, limit)
    smallest = covering_dimension(math.ceil((limit or DEFAULT_LIMIT) / 2) + 1)
    setup, notices = choose_setup(options, "swap" if paper else "echo", smallest)
    limit = limit or highest_number(*setup.dimensions)
    settings = choose_settings(
        Settings(quadrature="simpson" if paper else "trapezoid"),
        options,
        scaled=bool({"scales", "fold"} & options.given().keys()),
    )
    points = options.points or _default_points(setup, limit, settings, paper)

    if options.exact and options.shots:
        raise InputError("Exact probabilities take no shots; leave out --shots or --exact.")
    shots = options.shots or (_PAPER_SHOTS if paper else None)
    if options.exact:
        shots = None
    elif shots is None:
        total, out_of_reach = _planned_shots(setup, limit, points, settings.confidence)
        shots = math.ceil(total / options.batches)
        if out_of_reach:
            notices.append(
                f"With this state, {out_of_reach} of the gaps are too small for any sensible "
                "number of shots; the shots are planned for the others."
            )
    fields = {
        "setup": setup,
        "limit": limit,
        "points": points,
        "shots": shots,
        "batches": options.batches,
        "seed": secrets.randbelow(2**32) if options.seed is None else options.seed,
        "scales": _scales(options, settings),
        "fold": options.fold,
    }
    return checked(Experiment, fields), settings, notices


def shots_were_planned(options: DesignOptions) -> bool:
    return not (options.exact or options.shots or options.preset)


def _default_points(setup: Setup, limit: int, settings: Settings, paper: bool) -> int:
    if paper:
        return 30 * math.prod(setup.dimensions) // 16
    # Simpson's rule also uses every other point, so that half must not alias either.
    points = fewest_points(*setup.dimensions, limit if setup.other_amplitudes else None)
    return 2 * points - 1 if settings.quadrature == "simpson" else points


def _scales(options: DesignOptions, settings: Settings) -> list[float]:
    if options.scales is None:
        if settings.mitigation != "zne":
            return [1]
        return [1, 3, 5] if settings.extrapolation in ("poly", "richardson") else [1, 3]
    scales = sorted(options.scales)
    if scales[:1] != [1] or len(set(scales)) < len(scales):
        raise InputError(f"The noise scales are {scales}; give each once, and include 1.")
    return scales


def _planned_shots(setup: Setup, limit: int, points: int, confidence: float) -> tuple[int, int]:
    """The shots a point that decide every n within reach, and how many n are out of reach."""

    def needed(bounds: Bounds) -> Floats:
        # With a gap of 2z errors, a mode anywhere rules out the floor or the gap's upper edge.
        # The variance is concave in the purity, so its mean is at most its value at α_0.
        variance = _UNEVEN_VARIANCE * PROTOCOLS[setup.protocol].shot_variance(bounds.floor[:1])
        error = np.maximum(bounds.gap[2 : limit + 1], 1e-100) / (2 * z)
        return np.asarray(2 * np.maximum(variance, 1e-3) / (points - 1) / error**2)

    z = critical_z(confidence, limit - 1)
    shots = needed(Bounds.of(setup.amplitudes, setup.other_amplitudes))
    sensible = max(
        _SHOTS_WORTH_PLANNING, needed(Bounds.of(*map(uniform_state, setup.dimensions))).max()
    )
    within_reach = shots[shots <= sensible]
    total = within_reach.max() if len(within_reach) else sensible
    return min(math.ceil(total), MOST_SHOTS // NOISY_SHOT_MARGIN), len(shots) - len(within_reach)
