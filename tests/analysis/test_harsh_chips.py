"""The verdicts on chips with coherent errors and worse. The benchmark has the long tables."""

import numpy as np
import pytest

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from support.brute_force import brute_purity
from support.curves import allowed_failures, decided, wrong

ONE_LEAN_COPY = {"preset": "lean", "copies": 1, "seed": 1}


def test_the_model_with_no_flaws_gives_the_purity_of_brute_force():
    result = pied.run(14, backend=HarshBackend(Flaws()), exact=True)
    expected = brute_purity(np.full(8, 8**-0.5), np.array(result.purity.t))
    assert result.purity.raw == pytest.approx(expected, abs=1e-5)


def test_twirling_rescues_a_run_from_coherent_errors():
    chips = [HarshBackend(Flaws(coherent=0.06), seed) for seed in range(4)]
    lean = [pied.run(30, backend=chip, **ONE_LEAN_COPY) for chip in chips]
    plain = [pied.run(30, backend=chip, seed=1, estimator="purity") for chip in chips]
    assert min(map(decided, lean)) >= 26
    assert not any(map(wrong, lean))
    assert np.mean(list(map(decided, plain))) < 22


@pytest.mark.parametrize("seed", [4, 22])
def test_a_prime_that_is_damped_less_than_the_rest_is_not_called_composite(seed):
    chip = HarshBackend(Flaws(coherent=0.15), seed)
    result = pied.run(30, backend=chip, estimator="purity", twirl=32, **ONE_LEAN_COPY)
    two = result.modes[0]
    assert two.alpha - two.floor > 0.7 * two.gap
    assert wrong(result) == []
    assert decided(result) >= 10


def test_starved_budgets_on_harsh_chips_keep_the_confidence():
    chips = [HarshBackend(Flaws.harsh(spread), 7) for spread in (0.06, 0.1, 0.15)]
    results = [
        pied.run(14, backend=chip, budget=f"{shots}shots", seed=seed)
        for chip in chips
        for shots in (3000, 20_000, 100_000)
        for seed in range(6)
    ]
    assert sum(map(bool, map(wrong, results))) <= allowed_failures(len(results), 0.01)
    assert 0.2 < np.mean([decided(result) / 13 for result in results]) < 0.9
