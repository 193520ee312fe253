"""From N and the confidence to a dimension, points and shots, with no use of which n are prime."""

import math
import secrets

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import fewest_points
from pied_core.errors import InputError
from pied_core.limits import MOST_DIMENSION, checked
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.options import DesignOptions, PlanOptions
from pied_core.planning.choices import choose_settings, choose_setup, covering_dimension
from pied_core.planning.shots import planned_shots

DEFAULT_LIMIT = 30

_PAPER_SHOTS = 8192


def settings_for(options: PlanOptions) -> AnalysisSettings:
    base = AnalysisSettings(quadrature="simpson" if options.preset == "paper" else "trapezoid")
    return choose_settings(base, options, scaled=bool({"scales", "fold"} & options.given().keys()))


def design(
    limit: int | None, options: DesignOptions, settings: AnalysisSettings
) -> tuple[Experiment, list[str]]:
    """The experiment for one copy on a noiseless device, and notices for the user."""
    paper = options.preset == "paper"
    smallest = covering_dimension(math.ceil((limit or DEFAULT_LIMIT) / 2) + 1)
    if smallest > MOST_DIMENSION and not options.dimension:
        raise InputError(
            f"N is {limit}, and equal registers go from 2 to {highest_number(MOST_DIMENSION)}; "
            "pass --preset lean, which takes unequal ones."
        )
    setup, notices = choose_setup(options, "swap" if paper else "echo", smallest)
    limit = limit or highest_number(*setup.dimensions)
    points = options.points or _default_points(setup, limit, settings, paper)

    if options.exact and options.shots:
        raise InputError("Exact probabilities take no shots; leave out --shots or --exact.")
    if options.budget and (options.exact or options.batches > 1):
        flag = "--exact" if options.exact else "--batches"
        raise InputError(f"A budget buys its own rounds of shots; leave out {flag} or --budget.")
    shots = options.shots or (_PAPER_SHOTS if paper else None)
    if options.exact:
        shots = None
    elif shots is None:
        total, out_of_reach = planned_shots(setup, limit, points, settings.confidence)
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
    return checked(Experiment, fields), notices


def _default_points(
    setup: PhysicalSetup, limit: int, settings: AnalysisSettings, paper: bool
) -> int:
    if paper:
        return 30 * math.prod(setup.dimensions) // 16
    # Simpson's rule also uses every other point, so that half must not alias either.
    points = fewest_points(*setup.dimensions, limit if setup.other_amplitudes else None)
    return 2 * points - 1 if settings.quadrature == "simpson" else points


def _scales(options: DesignOptions, settings: AnalysisSettings) -> list[float]:
    if options.scales is None:
        if settings.mitigation != "zne":
            return [1]
        return [1, 3, 5] if settings.extrapolation in ("poly", "richardson") else [1, 3]
    scales = sorted(options.scales)
    if scales[:1] != [1] or len(set(scales)) < len(scales):
        raise InputError(f"The noise scales are {scales}; give each once, and include 1.")
    return scales
