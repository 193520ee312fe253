"""How the verdicts fare on chips with coherent errors, and with every other flaw."""

from collections.abc import Iterable
from typing import Any

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows

_LIMIT = 30
_SPREADS = (0.03, 0.06, 0.1, 0.15)
# None of these chips was looked at when the constants of the error model were chosen.
_CHIPS = range(100, 120)
# One copy takes about 2·10⁵ shots, so these go from starved to ample.
_BUDGETS = ("1e4shots", "1e5shots", "2e7shots")
_RUNS_A_BUDGET = 2


def under_coherent_errors() -> Rows:
    """N = 30 on 20 chips with coherent errors alone: mean decided, and runs with a wrong verdict"""
    ways: dict[str, dict[str, Any]] = {
        "default, not twirled": {},
        "`--twirl 32`": {"twirl": 32},
        "`--preset lean`, one copy": {"preset": "lean", "copies": 1},
    }
    yield "σ, radians", *ways
    for spread in _SPREADS:
        chips = [HarshBackend(Flaws(coherent=spread), seed) for seed in _CHIPS]
        cells = []
        for options in ways.values():
            runs = [pied.run(_LIMIT, backend=chip, seed=1, **options) for chip in chips]
            cells.append(f"{_mean_decided(runs):.1f}, {_failures(runs)}")
        yield str(spread), *cells


def on_harsh_chips() -> Rows:
    """N = 30 with `--budget` on 20 chips with every flaw: mean decided of 29 at each budget"""
    budgets = (budget.replace("shots", " shots") for budget in _BUDGETS)
    yield "σ, radians", "copies", *budgets, "runs", "with a wrong verdict"
    for spread in _SPREADS:
        for copies, qubits in ((1, 12), (3, 38)):
            chips = [HarshBackend(Flaws.harsh(spread), seed, qubits) for seed in _CHIPS]
            by_budget = [list(_budgeted(chips, copies, budget)) for budget in _BUDGETS]
            runs = [run for group in by_budget for run in group]
            decided = (f"{_mean_decided(group):.1f}" for group in by_budget)
            yield str(spread), str(copies), *decided, str(len(runs)), str(_failures(runs))


def _budgeted(chips: list[HarshBackend], copies: int, budget: str) -> Iterable[pied.Result]:
    for seed, chip in enumerate(chips * _RUNS_A_BUDGET):
        yield pied.run(_LIMIT, backend=chip, copies=copies, budget=budget, seed=seed)


def _mean_decided(runs: list[pied.Result]) -> float:
    return sum(len(run.modes) - len(run.undecided) for run in runs) / len(runs)


def _failures(runs: list[pied.Result]) -> int:
    return sum(bool(wrong_verdicts(run)) for run in runs)
