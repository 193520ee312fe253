"""The ways in which the times of a curve's entries may differ from the stated ones.

To try a further kind of mistake, yield one more `Timing` from one of the functions here.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pied_core.arrays import Floats, Integers

# Stretches and shifts are tried up to 12% of the axis. Larger ones fail the checks of plausibility.
_FARTHEST = 0.12
# About this many stretches, or shifts, fit an honest curve well enough to compete with it.
_DISTINCT_DISTORTIONS = 8
# The first search tries this many evenly spaced entries, or this many for each end of a move.
_SINGLE_TRIALS, _PAIR_TRIALS = 65, 13

_CHECK_TIMES = "Check ω and the times. If they are as stated, the ZZ angles are miscalibrated"
_GIVE_TIMES = "Correct the list of entries, or give the time of each"


@dataclass(frozen=True)
class Timing:
    """One kind of mistake in the times, with up to two parameters, such as its size or place.

    Attributes:
        times: Returns the true ωt of every entry, with one row for each row of the parameters.
        describe: Returns the words for the mistake with given parameters, and how to correct it.
        axes: The values of each parameter that are tried first.
        halvings: How often the search then halves their spacing.
        count: The number of distinguishable mistakes of this kind. With more, the best of them
            needs stronger evidence.
        gradual: Whether the mistake can be arbitrarily small, and then harmless.
    """

    times: Callable[..., Floats]
    describe: Callable[..., str]
    axes: Sequence[Floats] = (np.zeros(1),)
    halvings: int = 0
    count: float = 2
    gradual: bool = False


def distortions(grid: Floats, modes: int, omega: float) -> Iterator[Timing]:
    """Yield the mistakes that any curve may have: a stretched time axis, and a shifted one.

    Args:
        grid: The stated ωt of each entry.
        modes: The number of modes that are compared. Higher modes need finer trials.
        omega: The stated ω.
    """
    axes = [np.linspace(-_FARTHEST, _FARTHEST, 2 * max(modes // 3, 15) + 1)]
    # The search ends at a twentieth of a time step.
    halvings = max(math.ceil(math.log2(20 * len(grid) * (axes[0][1] - axes[0][0]))), 0)
    search = (axes, halvings, _DISTINCT_DISTORTIONS, True)

    def stretched(share: float) -> str:
        return (
            f"a time axis stretched by {100 * share:+.2g}%, as if ω were "
            f"{omega * (1 + share):.5g} and not {omega:g}. {_CHECK_TIMES}"
        )

    def shifted(share: float) -> str:
        return (
            f"a time axis shifted by {share * math.pi / omega:+.2g}, which is "
            f"{abs(share) * (len(grid) - 1):.2g} of a time step. {_CHECK_TIMES}"
        )

    yield Timing(lambda share: (1 + share) * grid, stretched, *search)
    yield Timing(lambda share: grid + share * np.pi, shifted, *search)


def slips(values: Floats, modes: int, suspects: Integers) -> Iterator[Timing]:
    """Yield the mistakes of a list whose times were assumed from the order of its entries.

    Args:
        values: The entries.
        modes: The number of modes that are compared.
        suspects: The indices of the entries that look most out of place.
    """
    yield from _wrong_lengths(values, modes)
    yield from _wrong_orders(len(values), suspects)


def _wrong_lengths(values: Floats, modes: int) -> Iterator[Timing]:
    points = len(values)
    entry = np.arange(points)

    def doubled(first: Floats) -> Floats:
        return np.asarray((entry - (entry > first.round())) * np.pi / (points - 2))

    def missing(before: Floats) -> Floats:
        return np.asarray((entry + (entry >= before.round())) * np.pi / points)

    def name_doubled(first: float, hedge: str = "") -> str:
        pair = f"entries {round(first) + 1} and {round(first) + 2} of {points}"
        return f"a doubled entry: {pair}{hedge} were measured at the same time. {_GIVE_TIMES}"

    def name_missing(before: float) -> str:
        ends = {0: "before the first", points: "after the last"}
        where = ends.get(round(before), f"at or near position {round(before) + 1} of {points + 1}")
        return f"a missing entry, {where}. {_GIVE_TIMES}"

    # The ends, and neighbours that are equal, are far likelier places than the others.
    equal = np.flatnonzero(np.diff(values) == 0)
    likely = np.union1d([0, points - 2], equal[:_SINGLE_TRIALS])
    yield Timing(doubled, name_doubled, [likely.astype(float)], count=max(len(equal), 2))
    yield Timing(missing, name_missing, [np.array([0, points])])
    halvings = math.ceil(math.log2(points / _SINGLE_TRIALS + 1))
    anywhere = ([np.linspace(1, points - 2, _SINGLE_TRIALS)], halvings, max(modes / 4, 4))
    yield Timing(doubled, lambda first: name_doubled(first, ", or two near them,"), *anywhere)
    yield Timing(missing, name_missing, *anywhere)
    yield Timing(
        lambda _: (entry[None] + 1) * np.pi / (points + 1),
        lambda _: f"two missing entries, those for t = 0 and t = π/ω. {_GIVE_TIMES}",
    )
    yield Timing(
        lambda _: entry[None] % (points - 1) * np.pi / (points - 2),
        lambda _: f"a last entry that repeats t = 0, as a calibration would. {_GIVE_TIMES}",
    )
    yield Timing(
        lambda _: (entry[None] + 0.5) * np.pi / points,
        lambda _: f"times at the midpoints of even intervals, without both ends. {_GIVE_TIMES}",
    )


def _wrong_orders(points: int, suspects: Integers) -> Iterator[Timing]:
    entry, step = np.arange(points), np.pi / (points - 1)

    def swapped(one: Floats, other: Floats) -> Floats:
        i, j = one.round(), other.round()
        return np.where(entry == i, j, np.where(entry == j, i, entry)) * step

    def moved(found: Floats, proper: Floats) -> Floats:
        i, j = found.round(), proper.round()
        others = entry - ((i < entry) & (entry <= j)) + ((j <= entry) & (entry < i))
        return np.where(entry == i, j, others) * step

    def naming(words: str) -> Callable[..., str]:
        return lambda *places: f"{words.format(*(round(p) + 1 for p in places))}. {_GIVE_TIMES}"

    places = np.union1d(np.linspace(0, points - 1, _PAIR_TRIALS).round(), suspects)
    halvings = math.ceil(math.log2(points / _PAIR_TRIALS + 1))
    pairs = ([places, places], halvings, points**2)
    near = "out of place: entry {}, or one near it,"
    yield Timing(moved, naming(f"an entry {near} belongs at about position {{}}"), *pairs)
    yield Timing(swapped, naming(f"two entries {near} is swapped with entry {{}}"), *pairs)
    yield Timing(
        lambda first: (entry - first.round()) % points * step,
        naming("two parts of the list in the wrong order: it should begin at entry {}"),
        [suspects.astype(float)],
        count=points,
    )
    yield Timing(
        lambda _: np.linspace(np.pi, 0, points)[None], naming("the entries in reverse order")
    )
    yield Timing(
        lambda _: np.array([sorted(entry, key=str)]) * step,
        naming("the entries in the alphabetical order of their numbers (0, 1, 10, 11, …)"),
    )
