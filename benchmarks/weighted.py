"""What the weighted estimator gains over the purity, and whether its errors can be trusted."""

from typing import Any

import numpy as np
from scipy.optimize import nnls

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows
from pied_core.analysis.weighted.divisor_curves import divisor_steps
from pied_core.analysis.weighted.divisor_tests import tested_divisors
from pied_core.analysis.weighted.masks import shift_shares

_SEEDS = (1, 2, 3)
_WEIGHTED: dict[str, Any] = {"estimator": "weighted"}
# None of these chips was looked at when the constants of the error model were chosen.
_CHIPS = range(200, 220)


def against_one_curve() -> Rows:
    """without noise, the shots that one set of weights for all divisors takes, against one each"""
    yield "registers", "N", "times more shots"
    for dimensions, limit in (((4, 8), 14), ((8, 32), 30), ((16, 128), 126), ((16, 128), 200)):
        count = len(tested_divisors(limit))
        steps = divisor_steps(dimensions, limit)[1 : count + 1, limit]
        gaps = shift_shares(dimensions[0])[:, 2 : count + 2] * steps
        # The least Σc² with every gap at least 1, through the dual problem (Lawson and Hanson).
        system, target = np.vstack([gaps, np.ones(count)]), np.append(np.zeros(len(gaps)), 1)
        residual = system @ nnls(system, target)[0] - target
        shared = ((residual[:-1] / residual[-1]) ** 2).sum()
        separate = 1 / (gaps**2).sum(axis=0).min()
        yield "×".join(map(str, dimensions)), str(limit), f"{shared / separate:.1f}"


def over_a_ladder_of_shots() -> Rows:
    """d = 32: the numbers decided of 61 with three seeds, and the wrong verdicts in all"""
    ladder = (128, 1024, 8192, 65_536, 8_192_000)
    yield "device", "read from", *(f"{shots} shots" for shots in ladder), "wrong"
    devices: dict[str, dict[str, Any]] = {
        "`--noise 0.012`": {"noise": 0.012},
        "fake_brisbane": {"backend": "qiskit:fake_brisbane"},
    }
    ways: dict[str, dict[str, Any]] = {
        "weighted, the default": _WEIGHTED,
        "purity, self-calibrated": {"estimator": "purity"},
        "purity, no mitigation": {"estimator": "purity", "mitigation": "none"},
    }
    for name, device in devices.items():
        runs = [
            [pied.run(dimension=32, shots=shots, seed=s, **device, **_WEIGHTED) for s in _SEEDS]
            for shots in ladder
        ]
        for way, options in ways.items():
            results = [[pied.analyze(run, **options) for run in rung] for rung in runs]
            cells = (", ".join(str(61 - len(r.undecided)) for r in rung) for rung in results)
            wrong = sum(len(wrong_verdicts(result)) for rung in results for result in rung)
            yield name, way, *cells, str(wrong)


def at_low_confidence() -> Rows:
    """N = 30 at a confidence of 0.8 on 20 harsh chips: the runs of 60 with a wrong verdict"""
    ladder = (16, 64, 256, 1024, 65_536)
    yield "σ, radians", "twirls", *(f"{shots} shots" for shots in ladder)
    for spread, twirl in ((0.06, 16), (0.15, 16), (0.06, 0)):
        chips = [HarshBackend(Flaws.harsh(spread), seed) for seed in _CHIPS]
        options: dict[str, Any] = {"dimension": "8x32", "twirl": twirl, **_WEIGHTED}
        options["confidence"] = 0.8
        failures = (
            sum(
                bool(wrong_verdicts(pied.run(30, backend=chip, shots=shots, seed=seed, **options)))
                for seed, chip in enumerate(chips * 3)
            )
            for shots in ladder
        )
        yield str(spread), str(twirl), *map(str, failures)


def errors_against_spread() -> Rows:
    """N = 30, 40 seeds: the spread of `height` over its mean `height_error`, median over the n"""
    ladder = (128, 1024, 8192)
    yield "device", "numbers", *(f"{shots} shots" for shots in ladder)
    devices: dict[str, dict[str, Any]] = {
        "no noise": {},
        "`--noise 0.005`": {"noise": 0.005},
        "harsh, σ = 0.06": {"backend": HarshBackend(Flaws.harsh(0.06), _CHIPS[0]), "twirl": 32},
    }
    for name, device in devices.items():
        options: dict[str, Any] = {"dimension": "8x32", **device, **_WEIGHTED}
        ratios = [
            spread_over_error([pied.run(30, shots=s, seed=seed, **options) for seed in range(40)])
            for s in ladder
        ]
        is_prime = np.array([all(n % k for k in range(2, n)) for n in range(2, 31)])
        for kind, chosen in (("primes", is_prime), ("composites", ~is_prime)):
            yield name, kind, *(f"{np.median(ratio[chosen]):.2f}" for ratio in ratios)


def spread_over_error(runs: list[pied.Result]) -> Any:
    """Return for each n the standard deviation of its height over the runs, over its mean error."""
    table = np.array([[(mode.height, mode.height_error) for mode in run.modes] for run in runs])
    return table[..., 0].std(axis=0, ddof=1) / table[..., 1].mean(axis=0)
