"""Build an experiment step by step: its registers, its times and noise scales, and its shots."""

import math
import secrets
from itertools import combinations_with_replacement, product

from pied_core.analysis.bounds import highest_number
from pied_core.analysis.grid import fewest_points
from pied_core.choices import choose_setup, own_sizes
from pied_core.circuits.protocols import ProtocolName
from pied_core.errors import InputError
from pied_core.limits import (
    LEAST_DIMENSION,
    MOST_DIMENSION,
    MOST_JOINT_DIMENSION,
    MOST_OTHER_DIMENSION,
    MOST_SHOTS,
    checked,
)
from pied_core.model.experiment import Experiment
from pied_core.model.settings import AnalysisSettings
from pied_core.model.setup import PhysicalSetup
from pied_core.options import PlanOptions
from pied_core.plugins.splitting import round_up_to_twirls

_SIZES = [d for d in range(LEAST_DIMENSION, MOST_OTHER_DIMENSION + 1) if d.bit_count() == 1]
# Gaps shrink as the registers grow, so A·B is tried only up to this multiple of the least possible.
_MOST_OVERSIZE = 8
_POINTS_PER_CALIBRATION = 16
_MOST_CALIBRATION_POINTS = 32


def list_setups(limit: int | None, options: PlanOptions) -> tuple[list[PhysicalSetup], list[str]]:
    """Return the choices of registers that the options allow, smallest first, and any notices.

    With a `limit`, only registers that can decide every n up to it are listed.
    """
    protocol: ProtocolName = "swap" if options.preset == "paper" else "echo"
    if registers_are_fixed(options):
        setup, notices = choose_setup(options, protocol)
        if options.is_lean and not options.dimension and options.state_b is None:
            notices.append(
                "One list of amplitudes is the state of both registers, so they stay equal. With "
                "--state-b uniform or --state-b spin, the cheapest size of register B is chosen."
            )
        return [setup], notices
    return [choose_setup(options, protocol, pair)[0] for pair in register_sizes(limit, options)], []


def register_sizes(limit: int | None, options: PlanOptions) -> list[tuple[int, int]]:
    """Return the dimensions A and B that are worth trying for a `limit`, smallest first."""
    # Both registers have the same purity, so it is enough to measure the smaller one.
    pairs = sorted(combinations_with_replacement(_SIZES, 2), key=math.prod)
    first, second = own_sizes(options)
    if first or second:
        sized = product([first] if first else _SIZES, [second] if second else _SIZES)
        pairs = [pair for pair in sized if pair[0] <= MOST_DIMENSION]
    pairs = [pair for pair in pairs if math.prod(pair) <= MOST_JOINT_DIMENSION]
    if options.rule == "paper" or not options.is_lean:
        pairs = [(a, b) for a, b in pairs if a == b]
    if limit:
        if limit > highest_number(MOST_DIMENSION) and not options.is_lean:
            raise InputError(
                f"N is {limit}, and equal registers go from 2 to {highest_number(MOST_DIMENSION)}; "
                "pass --preset lean, which allows registers of different sizes."
            )
        # If no pair is large enough, keep the largest: `Experiment` then says how far it reaches.
        pairs = [pair for pair in pairs if highest_number(*pair) >= limit] or pairs[-1:]
        largest = math.prod(pairs[0]) * (_MOST_OVERSIZE if options.is_lean else 1)
        pairs = [pair for pair in pairs if math.prod(pair) <= largest]
    return pairs


def registers_are_fixed(options: PlanOptions) -> bool:
    """Return whether the user chose the registers, by their dimension or by their states.

    A list of amplitudes fixes the size of its register. With the preset `lean`, both registers need
    such a list, since PIED still chooses the size of a register whose state is given by name.
    """
    sizes = own_sizes(options)
    return bool(options.dimension) or (all(sizes) if options.is_lean else any(sizes))


def sweep_of(
    setup: PhysicalSetup, limit: int, options: PlanOptions, settings: AnalysisSettings
) -> Experiment:
    """Return a draft experiment with its times and noise scales, and one shot at each time.

    Raises:
        InputError: The registers cannot reach `limit`, or the settings need more points.
    """
    points = options.points or _default_points(setup, limit, options, settings)
    fields = {
        "setup": setup,
        "limit": limit,
        "points": points,
        "shots": 1,
        "batches": options.batches,
        "seed": secrets.randbelow(2**32) if options.seed is None else options.seed,
        "scales": _scales(options, settings),
        "fold": options.fold,
        "twirl_is_fixed": options.twirl is not None,
    }
    sweep: Experiment = checked(Experiment, fields)
    settings.require_grid(setup, limit, points)
    return sweep


def with_shots(sweep: Experiment, shots: float, copies: int, twirl: int) -> Experiment:
    """Set an experiment's parallel copies, twirls and shots, with equal shots for every twirl.

    The result is not validated, since most candidates are discarded.
    """
    rounded = round_up_to_twirls(min(shots, MOST_SHOTS - MOST_SHOTS % max(twirl, 1)), twirl)
    changes = {"shots": rounded, "copies": copies, "twirl": twirl}
    return sweep.model_copy(update=changes)


def with_calibration_points(experiment: Experiment, settings: AnalysisSettings) -> Experiment:
    """Add the extra measurements at t = 0 that self-calibration needs on a processor.

    A processor drifts, so a single measurement of the purity at t = 0 would not represent the whole
    run.
    """
    if not settings.uses_calibration_points:
        return experiment
    count = min(math.ceil(experiment.points / _POINTS_PER_CALIBRATION), _MOST_CALIBRATION_POINTS)
    return experiment.model_copy(update={"calibration_points": count})


def _default_points(
    setup: PhysicalSetup, limit: int, options: PlanOptions, settings: AnalysisSettings
) -> int:
    if options.preset == "paper":
        return 30 * math.prod(setup.dimensions) // 16
    points = fewest_points(*setup.dimensions, limit if setup.other_amplitudes else None)
    # Simpson's rule mixes in the grid of every other point, which must be free of aliasing too.
    return 2 * points - 1 if settings.quadrature == "simpson" else points


def _scales(options: PlanOptions, settings: AnalysisSettings) -> list[float]:
    if options.scales is None:
        if settings.mitigation != "zne":
            return [1]
        return [1, 3, 5] if settings.extrapolation in ("poly", "richardson") else [1, 3]
    scales = sorted(options.scales)
    if scales[:1] != [1] or len(set(scales)) < len(scales):
        raise InputError(f"The noise scales are {scales}; give each once, and include 1.")
    return scales
