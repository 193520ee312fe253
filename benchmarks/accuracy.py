"""How well the mitigations and the verdicts do."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.signal import lfilter

import pied_core as pied
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows
from pied_core.analysis import exact_purity
from pied_core.circuits import uniform_state

_RUNS = 900
_SHOT_NOISE = (3 * 8192) ** -0.5


def out_of_sample() -> Rows:
    """echo with noise 0.005 and exact probabilities; CFE calibrated at d = 4, 8, 16, used at 32"""
    yield "mitigation", "factor", "mean error of the modes", "times less", "decided of 61", "wrong"
    device: dict[str, Any] = {"noise": 0.005, "exact": True}
    with TemporaryDirectory() as folder:
        path = Path(folder, "calibration.json")
        pied.calibrate([pied.run(dimension=d, **device) for d in (4, 8, 16)]).save(path)
        run = pied.run(dimension=32, scales=[1, 3, 5], **device)
        scores = pied.compare_mitigations(run, calibration=path).methods
    for score in scores:
        factor, gain = score.mitigation.factor, scores[0].mean_error / score.mean_error
        errors = (f"{factor:.3f}" if factor else "", f"{score.mean_error:.1e}", f"{gain:.1f}")
        yield score.name, *errors, str(score.decided), str(len(score.wrong))


def under_correlated_errors() -> Rows:
    """the paper's grids, damped to 0.6, with errors of 1 to 6 times the shot noise stated"""
    yield "d", "correlation of neighbours", "runs", "with a wrong verdict", "share decided"
    random = np.random.default_rng(2026)
    for dimension, points in ((4, 30), (8, 120), (16, 480)):
        state, t = uniform_state(dimension), np.linspace(0, np.pi / 0.1, points)
        truth = 0.6 * exact_purity(state, t)
        for correlation in (0.5, 0.9, 0.98):
            failures, decided = 0, 0.0
            for _ in range(_RUNS):
                steps = np.sqrt(1 - correlation**2) * random.normal(size=points + 300)
                drift = lfilter([1], [1, -correlation], steps)[-points:]
                errors = _SHOT_NOISE * (random.normal(size=points) + random.uniform(1, 6) * drift)
                curve = pied.Curve(t, truth + errors, np.full(points, _SHOT_NOISE))
                result = pied.analyze(curve, dimension=dimension)
                failures += bool(wrong_verdicts(result))
                decided += 1 - len(result.undecided) / len(result.modes)
            counts = (dimension, correlation, _RUNS)
            yield *map(str, counts), f"{failures / _RUNS:.1%}", f"{decided / _RUNS:.0%}"
