"""The figure of the spectrum: each Fourier mode with its floor, its gap and its verdict."""

from typing import get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pied_core.analysis.confidence import critical_z
from pied_core.analysis.paper_rule import composite_bound
from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Floats
from pied_core.model.result import Result
from pied_core.report.canvas import BLUE, GREY, INK, finish, new_figure, points, use_powers_of_ten
from pied_core.report.labels import is_mitigated, mitigation_note, origin_note, title_of
from pied_core.report.regions import (
    BOUND_LINE,
    MODE_LABEL,
    draw_regions,
    marker_size,
    verdict_style,
)
from pied_core.report.theory import theory_modes
from pied_core.text import listed

# Heights in gaps are cut off at these values, since a spin state's gaps can be as small as 1e-19.
_LOWEST, _HIGHEST = -10.0, 1000.0
_LEAST_GAP = 1e-100
_MOST_NAMED_MODES = 130
_ROOM_FOR_NAMES = 0.3
_REASONS = {"shots": "for lack of shots", "misfit": "by misfit", "gap": "for too small a gap"}
_MOST_UNDECIDED_NAMED = 6


def spectrum_figure(result: Result, *, title: str | None = None) -> Figure:
    """Draw the purity's modes, and below them the heights in gaps that gave the verdicts.

    Args:
        result: What `run` or `analyze` returned.
        title: Replaces the title; "" leaves it out.
    """
    n, raw, alpha, error, floor, gap, height, height_error = (
        np.array([getattr(mode, name) for mode in result.modes], dtype=float)
        for name in ("n", "raw", "alpha", "error", "floor", "gap", "height", "height_error")
    )
    theory = theory_modes(result)[2 : len(n) + 2]
    gap, size = np.maximum(gap, _LEAST_GAP), marker_size(len(n))
    figure = new_figure(title_of(result, title), 5.8)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))

    upper.plot(n, theory, label="theory", **points("_", "0.25", 2 * size))
    if is_mitigated(result):
        upper.plot(n, raw, label="raw", **points("D", GREY, 0.45 * size))
    _draw_verdicts(upper, result, alpha, np.array([error, error]))
    upper.update_datalim([(n[0], 0), (n[0], (floor + gap).max())])

    paper = result.rule == "paper"
    if not result.critical_z:
        # A result that was saved by an earlier release has no heights of its own.
        height, height_error = (alpha - floor) / gap, error / gap
    z = 1 if paper else result.critical_z or critical_z(result.confidence, len(n))
    reaches = height + np.outer([-z, -1, 0, 1, z], height_error)
    least, low, shown, high, most = np.clip(reaches, _LOWEST, _HIGHEST)
    _scale_in_gaps(lower, least.min(), most.max())
    if not paper:
        label = f"±{z:.1f} errors"
        lower.vlines(n, least, most, color=INK, alpha=0.22, linewidth=0.7 * size, label=label)
    _draw_verdicts(lower, result, shown, np.array([shown - low, high - shown]))
    if len(n) <= _MOST_NAMED_MODES:
        _name_primes(lower, result, least)

    band, between = gap, "gap $G_n$"
    # The paper's bound, and its rule, hold only for two equal registers in the uniform state.
    if result.state == "uniform" and not result.state_b and len(set(result.dimensions)) == 1:
        bound = composite_bound(result.dimension, n)
        if paper:
            band, between = bound - floor, "divisibility test"
        upper.plot(n, bound, **BOUND_LINE)
        if result.estimator == "purity":
            lower.plot(n, (bound - floor) / gap, **BOUND_LINE)
    draw_regions(upper, n, floor, floor + band, between)
    draw_regions(lower, n, np.zeros_like(n), band / gap, between)

    upper.set_ylabel(MODE_LABEL)
    use_powers_of_ten(upper)
    lower.set(xlabel="$n$", ylabel="height in gaps")
    figure.align_ylabels()
    notes = [origin_note(result.ran_on), *_notes(result, clipped=bool((shown != height).any()))]
    return finish(figure, notes, columns=4, first=get_args(Verdict))


def _draw_verdicts(axes: Axes, result: Result, values: Floats, errors: Floats) -> None:
    for verdict in get_args(Verdict):
        if chosen := [index for index, mode in enumerate(result.modes) if mode.verdict == verdict]:
            numbers = [result.modes[index].n for index in chosen]
            style = verdict_style(verdict, len(values))
            axes.errorbar(numbers, values[chosen], errors[:, chosen], label=verdict, **style)


def _scale_in_gaps(axes: Axes, low: float, high: float) -> None:
    """Make the y axis linear from −1 to 1, where verdicts are decided, and logarithmic outside."""
    axes.set_yscale("symlog", linthresh=1, linscale=0.9)
    # The axis ends on a tick above every bar, so that each height can be read off.
    ticks = [-10, -1, 0, 1, *([2, 5] if high <= 5 else [3] if high <= 10 else []), 10, 100, 1000]
    axes.set_yticks(ticks, [str(tick).replace("-", "−") for tick in ticks])
    top, scale = 1.2 * min(t for t in ticks if t >= max(high, 2)), axes.yaxis.get_transform()
    start, end = scale.transform(np.array([min(low, 0), top]))
    (bottom,) = scale.inverted().transform(np.array([start - _ROOM_FOR_NAMES * (end - start)]))
    axes.set_ylim(min(bottom, -0.8), top)


def _name_primes(axes: Axes, result: Result, bar_ends: Floats) -> None:
    """Write each prime below its error bar."""
    crowded = len(result.modes) > 62
    for index, prime in enumerate(result.primes):
        axes.annotate(
            str(prime),
            (prime, min(bar_ends[prime - 2], 0)),
            xytext=(0, -5 - 8 * (crowded and index % 2)),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=6.5 if crowded else 8,
            color=BLUE,
            in_layout=False,
        )


def _notes(result: Result, *, clipped: bool) -> list[str]:
    basis = "by the paper's rule, which tests divisibility"
    if result.rule != "paper":
        basis = f"at confidence {result.confidence:.9g}"
    notes = [mitigation_note(result), "Bars: one standard error.", f"Verdicts {basis}."]
    if len(result.undecided) == len(result.modes):
        notes[-1] = "Nothing is decided."
    if result.estimator == "weighted":
        notes.append("The upper panel shows the purity's modes, and the lower the weighted ones.")
    for reason, words in _REASONS.items():
        if numbers := [mode.n for mode in result.modes if mode.reason == reason]:
            notes.append(f"Undecided {words}: {listed(numbers, _MOST_UNDECIDED_NAMED)}.")
    if clipped:
        notes.append(f"The lower panel cuts heights off at −{-_LOWEST:g} and {_HIGHEST:g}.")
    return notes
