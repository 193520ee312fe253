"""Whether the shots that a result asks for do decide its undecided numbers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from benchmarks.timing import Rows

_MARGIN = 1.5
_RUNS, _NUMBERS_A_RUN = 12, 3
_TWIRLS = 32


def reruns(options: dict[str, Any], shots: int, seed: int) -> Iterator[bool]:
    """Yield whether 1.5 times `shots_needed` decide a number, for a few that lack shots."""
    first = pied.run(**options, shots=shots, seed=seed)
    lacking = [mode for mode in first.modes if mode.reason == "shots"]
    for place in np.random.default_rng(seed).permutation(len(lacking))[:_NUMBERS_A_RUN]:
        mode = lacking[place]
        assert mode.shots_needed
        assert first.total_shots
        more = math.ceil(_MARGIN * shots * mode.shots_needed / first.total_shots)
        again = pied.run(**options, shots=more, seed=1000 * seed + mode.n)
        yield mode.n not in again.undecided


def on_rerunning() -> Rows:
    """12 runs with too few shots; up to 3 numbers of each are rerun with 1.5 × `shots_needed`"""
    yield "experiment", "estimator", "numbers rerun", "decided"
    harsh = HarshBackend(Flaws.harsh(0.06), 100)
    both = ("purity", "weighted")
    for name, options, fewest, estimators in (
        ("N = 30, no noise", {"limit": 30}, 64, both),
        ("N = 14, `--noise 0.01`", {"limit": 14, "noise": 0.01}, 32, both),
        ("N = 30, `--noise 0.005`", {"limit": 30, "noise": 0.005}, 64, both),
        ("N = 62, `--noise 0.004`", {"limit": 62, "noise": 0.004}, 256, both),
        ("N = 14, SWAP test", {"limit": 14, "noise": 0.005, "protocol": "swap"}, 256, both[:1]),
        ("N = 30, a harsh chip", {"limit": 30, "backend": harsh, "twirl": _TWIRLS}, 64, both),
    ):
        for estimator in estimators:
            chosen = {**options, "estimator": estimator}
            runs = (reruns(chosen, fewest * 3 ** (seed % 4), seed) for seed in range(_RUNS))
            decided = [each for run in runs for each in run]
            yield name, estimator, str(len(decided)), str(sum(decided))
