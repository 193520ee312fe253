"""Each verdict follows from the printed numbers, and an undecided one says what would decide it."""

import csv
import re

import numpy as np
import pytest

import pied_core as pied
from benchmarks.shots_needed import reruns
from pied_core.report import spectrum_figure
from support.curves import curve_of, decided, ideal

RUNS = {
    "noiseless and starved": {"limit": 30, "shots": 300},
    "self-calibrated": {"limit": 30, "noise": 0.01, "shots": 2000, "estimator": "purity"},
    "weighted": {"limit": 30, "noise": 0.01, "shots": 300},
    "not mitigated": {"limit": 14, "noise": 0.02, "shots": 50000, "mitigation": "none"},
    "SWAP test": {"limit": 14, "noise": 0.004, "shots": 2000, "preset": "paper"},
    "a budget": {"limit": 14, "noise": 0.003, "budget": "4000shots"},
}


def reasons(result):
    return {mode.reason for mode in result.modes if mode.verdict == "undecided"}


def advice(result, pattern):
    return re.search(pattern, " ".join(result.warnings))[1]


@pytest.mark.parametrize("options", RUNS.values(), ids=RUNS)
def test_every_verdict_follows_from_the_printed_table(options):
    result = pied.run(**options, seed=1)
    text = str(result)
    far, near = map(float, re.search(r"over ([\d.]+) errors .* within ([\d.]+) of", text).groups())
    for line in text.splitlines()[2 : len(result.modes) + 2]:  # Below the headline and the header.
        *_, height, error, verdict = line.split()[:7]
        height, error = float(height), float(error)
        prime = (1 - height) / error > far and abs(height) / error <= near
        composite = height / error > far and (1 - height) / error <= near
        assert verdict == ("undecided" if prime == composite else "prime" if prime else "composite")
    assert decided(result) >= 3
    for mode in result.modes:
        assert (mode.reason is None) == (mode.verdict != "undecided")
        assert (mode.shots_needed or 0) > result.total_shots or mode.reason != "shots"
        assert mode.shots_needed is None or mode.reason == "shots"


def test_the_purity_s_height_is_its_mode_above_the_floor_in_gaps(tmp_path):
    result = pied.run(30, shots=300, seed=1)
    result.save_csv(tmp_path / "modes.csv")
    rows = list(csv.DictReader((tmp_path / "modes.csv").read_text().splitlines()))
    assert list(rows[0])[-4:] == ["height", "height_error", "reason", "shots_needed"]
    for row in rows:
        alpha, error, floor, gap = (float(row[name]) for name in ("alpha", "error", "floor", "gap"))
        assert float(row["height"]) == pytest.approx((alpha - floor) / gap)
        assert float(row["height_error"]) == pytest.approx(error / gap)


def test_the_figure_draws_the_heights_that_gave_the_verdicts():
    result = pied.run(14, noise=0.01, shots=3000, seed=1)
    drawn = [bars[0].get_xydata() for bars in spectrum_figure(result).axes[1].containers]
    assert dict(np.vstack(drawn)) == pytest.approx({mode.n: mode.height for mode in result.modes})


@pytest.mark.parametrize(
    "options",
    [{"limit": 14}, {"limit": 14, "noise": 0.005}, RUNS["self-calibrated"] | {"noise": 0.003}],
)
def test_half_as_many_again_as_the_shots_needed_decide_a_number(options):
    options = {name: value for name, value in options.items() if name != "shots"}
    outcomes = [each for seed in range(4) for each in reruns(options, 60, seed)]
    assert len(outcomes) >= 10
    assert np.mean(outcomes) >= 0.9


def test_the_shots_needed_are_not_far_too_many():
    needed = pied.run(30, shots=300, seed=1).modes[29 - 2].shots_needed
    runs = [pied.run(30, shots=needed // 129 // 8, seed=seed) for seed in range(10)]
    assert sum(29 in run.undecided for run in runs) > 5


def test_the_advice_for_a_run_works():
    shots = advice(pied.run(14, noise=0.003, shots=50, seed=1), r"--shots (\d+)")
    assert pied.run(14, noise=0.003, shots=int(shots), seed=2).undecided == []


def test_the_advice_for_a_budget_works(tmp_path):
    starved = pied.run(30, budget="5000shots", seed=1, out=tmp_path)
    assert "batches" not in " ".join(starved.warnings)
    assert pied.resume(tmp_path, budget=advice(starved, r"--budget (\d+shots)")).undecided == []


def test_misfit_is_blamed_where_shots_cannot_help_and_its_advice_works():
    ample = pied.run(30, noise=0.025, shots=10**7, estimator="purity", seed=1)
    assert reasons(ample) == {"misfit"}
    better = pied.analyze(ample, estimator=advice(ample, r"--estimator (\w+)"))
    assert decided(better) > decided(ample)


def test_the_gap_is_blamed_for_a_state_whose_gaps_vanish():
    result = pied.run(dimension=32, state="spin", exact=True)
    assert reasons(result) == {"gap"}
    assert advice(result, r"--state (\w+)") == "uniform"
    assert pied.run(dimension=32, state="spin", shots=1000, seed=1).modes[61 - 2].reason == "gap"


def test_a_rejected_curve_is_blamed_unless_shot_noise_alone_may_be_the_cause():
    shuffled = np.random.default_rng(1).permutation(ideal(8, 33))
    assert reasons(pied.analyze(curve_of(shuffled, 0.002), dimension=8)) == {"curve"}
    starved = [
        pied.run(14, noise=0.01, shots=3, estimator="purity", seed=seed) for seed in range(6)
    ]
    assert any("cannot explain" in " ".join(result.warnings) for result in starved)
    assert set.union(*map(reasons, starved)) == {"shots"}
