"""Processor time against N on the model of IBM's Kingston, and how far a budget reaches."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pied_core as pied
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows
from benchmarks.worn_chip import WornChip

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "reach.png"
FREE_SECONDS = 600

_FREE_DEVICES = ("fake_kingston", "fake_fez", "fake_marrakesh")
_DEVICE = _FREE_DEVICES[0]
_BACKEND = f"qiskit:{_DEVICE}"
_LIMITS = (6, 14, 30, 62, 126, 254)
_SEEDS = range(3)


class _Costs(NamedTuple):
    limit: int
    paper: float
    default: float
    lean: pied.Plan
    spent: float


def against_n() -> Rows:
    """seconds that decide every n on fake_kingston; the last column is the median of 3 runs"""
    yield "N", "the paper's way", "default", "`lean`", "its registers", "copies", "`--budget` spent"
    for row in _costs():
        seconds = (row.paper, row.default, row.lean.qpu_seconds_if_real)
        registers = "×".join(map(str, row.lean.dimensions))
        planned = (f"{value:.0f}" for value in seconds)
        yield str(row.limit), *planned, registers, str(row.lean.copies), f"{row.spent:.0f}"


def within_the_free_plan() -> Rows:
    """`pied run --budget 10min` with no N, with 3 seeds"""
    yield "device", "N tried", "registers", "copies", "reach", "median", "seconds spent", "wrong"
    devices: dict[str, Callable[[int], object]] = {
        f"`{device}`": partial(_model, device) for device in _FREE_DEVICES
    }
    devices["worn, and the planner is not told"] = partial(WornChip, _DEVICE)
    devices["worn, and it is told"] = partial(WornChip, _DEVICE, honest=True)
    for name, backend_for in devices.items():
        runs = [pied.run(budget=FREE_SECONDS, backend=backend_for(s), seed=s) for s in _SEEDS]
        yield (
            name,
            _distinct(run.modes[-1].n for run in runs),
            _distinct("×".join(map(str, run.dimensions)) for run in runs),
            _distinct(run.copies for run in runs),
            ", ".join(str(run.reach) for run in runs),
            str(median(run.reach for run in runs)),
            ", ".join(f"{run.qpu_seconds_if_real:.0f}" for run in runs),
            str(sum(len(wrong_verdicts(run)) for run in runs)),
        )


def draw_figure() -> None:
    """The README's figure."""
    from matplotlib.figure import Figure

    rows = _costs()
    limits = [row.limit for row in rows]
    series = {
        "the paper's circuit": ([row.paper for row in rows], "#777777", "s"),
        "default": ([row.default for row in rows], "#d55e00", "^"),
        "--preset lean": ([row.lean.qpu_seconds_if_real or 0 for row in rows], "#0072b2", "o"),
        "--budget": ([row.spent for row in rows], "#009e73", "D"),
    }
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", ylabel="every n decided up to")
    for label, (seconds, colour, marker) in series.items():
        axes.plot(seconds, limits, marker=marker, color=colour, label=label)
    axes.axvline(FREE_SECONDS, color="black", linewidth=0.8, linestyle=":")
    axes.text(FREE_SECONDS * 1.15, 6, "IBM's free plan", fontsize=9)
    times = {10: "10 s", 60: "1 min", 600: "10 min", 3600: "1 h", 86400: "1 day", 2592e3: "30 days"}
    times[315576e3] = "10 years"
    axes.set_xticks(list(times), list(times.values()))
    axes.set_yticks(limits, list(map(str, limits)))
    axes.minorticks_off()
    axes.set_xlabel("processor time on the model of ibm_kingston")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(*(each[::-1] for each in axes.get_legend_handles_labels()), frameon=False)
    figure.savefig(FIGURE, dpi=130, metadata={"Software": None})


@cache
def _costs() -> list[_Costs]:
    return [_costs_of(limit) for limit in _LIMITS]


def _costs_of(limit: int) -> _Costs:
    # The paper's own 8192 shots decide only the smallest N, so its circuit gets planned ones.
    grid = pied.plan(limit, preset="paper").points
    paper = pied.plan(limit, protocol="swap", points=grid, backend=_BACKEND)
    default = pied.plan(limit, backend=_BACKEND)
    lean = pied.plan(limit, preset="lean", backend=_BACKEND)
    runs = [pied.run(limit, budget="2h", backend=_BACKEND, seed=seed) for seed in _SEEDS]
    if any(run.undecided or wrong_verdicts(run) for run in runs):
        raise RuntimeError(f"A run to {limit} did not decide every n rightly.")
    spent = median(run.qpu_seconds_if_real or 0 for run in runs)
    return _Costs(
        limit, paper.qpu_seconds_if_real or 0, default.qpu_seconds_if_real or 0, lean, spent
    )


def _model(device: str, seed: int) -> str:
    """Name one of IBM's models. Unlike a worn chip, it is the same for every seed."""
    return f"qiskit:{device}"


def _distinct(values: Iterable[object]) -> str:
    return ", ".join(dict.fromkeys(map(str, values)))
