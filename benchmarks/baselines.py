"""PIED against the paper's way of simulating, and against each SDK alone."""

import math
from functools import partial

import numpy as np

import pied_core as pied
from benchmarks.bare_sdks import SWEEPS, one_point_the_papers_way
from benchmarks.timing import Rows, seconds_of, whole_process
from pied_core.analysis import exact_purity
from pied_core.circuits import uniform_state
from pied_core.plugins import Floats

_POINTS_TIMED = 5
_LEAST_SWEEP_SECONDS = 10


def against_the_paper() -> Rows:
    """whole processes, against 5 of the paper's points timed and the rest scaled"""
    yield "command", "seconds", "the paper's way, scaled", "times faster"
    for dimension, backends in ((16, ["numpy", *SWEEPS]), (32, ["numpy"])):
        purity = one_point_the_papers_way(dimension, 0.3)
        assert abs(purity - exact_purity(uniform_state(dimension), 0.3)) < 0.02
        each = [
            seconds_of(partial(one_point_the_papers_way, dimension, t))
            for t in range(1, _POINTS_TIMED + 1)
        ]
        paper = np.median(each) * pied.plan(dimension=dimension, preset="paper").points
        for name in backends:
            choice = "" if name == "numpy" else f" --backend {name.replace(':', ' --device ')}"
            command = f"run {2 * (dimension - 1)} --protocol swap{choice}"
            ours = whole_process(command).seconds
            yield f"`pied {command}`", f"{ours:.2f}", f"{paper:.0f}", f"{paper / ours:.1f}"


def against_aer() -> Rows:
    """a whole process, against Aer's own parameter sweep of the echo circuit"""
    yield "command", "seconds", "Aer's sweep", "times faster"
    plan = pied.plan(126, backend="qiskit")
    aer = seconds_of(partial(SWEEPS["qiskit:aer"], plan.native, _grid(plan.points)))
    ours = whole_process("run 126 --exact").seconds
    yield "`pied run 126 --exact`", f"{ours:.2f}", f"{aer:.1f}", f"{aer / ours:.1f}"


def against_bare_sdks() -> Rows:
    """`run(62, exact=True)` with its analysis, against the SDK's sweep alone; best of three"""
    yield "backend", "points", "seconds", "bare SDK", "ratio"
    for name, sweep in SWEEPS.items():
        backend, device = name.split(":")
        plan = pied.plan(62, backend=backend, device=device)
        trial = min(seconds_of(partial(sweep, plan.native, _grid(100))) for _ in range(2)) / 100
        points = max(plan.points, math.ceil(1.6 * _LEAST_SWEEP_SECONDS / trial))
        calls = (
            partial(pied.run, 62, backend=backend, device=device, points=points, exact=True),
            partial(sweep, plan.native, _grid(points)),
        )
        ours, bare = np.min([[seconds_of(call) for call in calls] for _ in range(3)], axis=0)
        yield name, str(points), f"{ours:.1f}", f"{bare:.1f}", f"{ours / bare:.2f}"


def _grid(points: int) -> Floats:
    return np.linspace(0, np.pi / 0.1, points)
