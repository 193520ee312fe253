"""Short versions of the benchmarks that try the weighted estimator's errors on noisy devices."""

import numpy as np
import pytest

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from benchmarks.weighted import spread_over_error
from support.curves import decided, wrong

CHIP = HarshBackend(Flaws.harsh(0.1), seed=200)
HARSH = {"backend": CHIP, "dimension": "4x16", "twirl": 16}


def test_more_shots_decide_no_fewer_numbers_under_strong_noise():
    runs = [pied.run(dimension=32, noise=0.012, shots=s, seed=1) for s in (512, 8192, 8_192_000)]
    counts = list(map(decided, runs))
    assert counts == sorted(counts)
    assert counts[-1] == 61
    assert not any(map(wrong, runs))


def test_the_default_decides_the_most_on_a_noisy_processor_model():
    pytest.importorskip("qiskit_ibm_runtime")
    result = pied.run(dimension=32, backend="qiskit:fake_brisbane", shots=8192, seed=1)
    others = [pied.analyze(result, estimator="purity", mitigation=m) for m in ("self", "none")]
    assert decided(result) >= 58 > max(map(decided, others))
    assert wrong(result) == []


def test_at_a_confidence_of_80_percent_at_most_one_run_in_five_has_a_wrong_verdict():
    runs = [
        pied.run(14, shots=shots, confidence=0.8, seed=seed, **HARSH)
        for shots in (16, 64, 256)
        for seed in range(10)
    ]
    assert sum(map(bool, map(wrong, runs))) <= len(runs) / 5
    assert 0.3 < np.mean([decided(run) / 13 for run in runs]) < 0.95


def test_the_printed_errors_match_the_spread_over_seeds():
    runs = [pied.run(14, shots=512, seed=seed, **HARSH) for seed in range(30)]
    assert 0.65 < np.median(spread_over_error(runs)) < 1.1
