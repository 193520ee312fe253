"""A state of its own for register B, from the options to every file that PIED writes."""

import json
import shlex

import numpy as np
import pytest

import pied_core as pied
from pied_core import InputError
from pied_core.report.labels import experiment_name

A, B = [1, 2, 2j, 1], [3, 2, 2, 3, -3, 2, 2, 3]
TILTED = "spin:1.2,0.3"
PRIMES = [2, 3, 5, 7, 11, 13]


def brute_purity(first, second, t):
    phases = np.exp(-0.1j * t * np.outer(*(np.arange(len(each)) for each in (first, second))))
    joint = np.outer(first, second) * phases
    return (np.linalg.svd(joint / np.linalg.norm(joint), compute_uv=False) ** 4).sum()


@pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])
@pytest.mark.parametrize(("first", "second"), [(A, B), (B, A), (A, A[::-1]), (A, [3, 1, 1, 2])])
def test_any_two_states_are_measured(first, second, protocol):
    result = pied.run(state=first, state_b=second, protocol=protocol, exact=True)
    assert result.dimensions == (len(first), len(second))
    assert result.purity.raw == pytest.approx(
        [brute_purity(first, second, t) for t in result.purity.t]
    )
    assert not result.undecided
    assert result.primes == [p for p in PRIMES if p <= result.reach]


def test_the_same_state_twice_is_the_default_experiment():
    once, twice = (pied.run(6, state="spin", state_b=b, seed=1) for b in (None, "spin"))
    assert twice.measurement.setup == once.measurement.setup
    assert (twice.state_b, twice.purity) == (None, once.purity)


def test_a_stored_run_a_curve_and_a_result_keep_both_states(tmp_path):
    result = pied.run(14, state_b=TILTED, exact=True, out=tmp_path / "run")
    result.save_curve_csv(tmp_path / "curve.csv")
    (tmp_path / "result.json").write_text(result.model_dump_json())
    for name in ("run", "curve.csv", "result.json"):
        again = pied.analyze(tmp_path / name)
        assert (again.state, again.state_b) == ("uniform", TILTED)
        assert again.primes[:4] == PRIMES[:4]
    assert "uniform state for A and spin state (θ = 1.2" in experiment_name(result)
    assert pied.analyze(tmp_path / "run", state_b=TILTED).primes == PRIMES
    with pytest.raises(InputError, match="leave out --state-b"):
        pied.analyze(tmp_path / "run", state_b="spin")


def test_a_curve_of_own_amplitudes_asks_for_them(tmp_path):
    pied.run(dimension="4x8", state_b=B, exact=True).save_curve_csv(tmp_path / "curve.csv")
    with pytest.raises(InputError, match="pass --state-b"):
        pied.analyze(tmp_path / "curve.csv")
    assert pied.analyze(tmp_path / "curve.csv", state_b=B).primes == PRIMES


def test_noise_scales_must_have_the_same_states(tmp_path):
    for name, state_b in (("one", "spin"), ("three", None)):
        pied.run(6, state_b=state_b, exact=True).save_curve_csv(tmp_path / f"{name}.csv")
    with pytest.raises(InputError, match="declares the state_b"):
        pied.analyze(tmp_path / "one.csv", scaled={3: tmp_path / "three.csv"})


def test_counts_of_an_export_on_a_coarse_grid_are_read_with_both_states(tmp_path):
    options = {"state": A, "state_b": B, "points": 18}
    pied.export(out=tmp_path, **options)
    purities = pied.run(exact=True, **options).purity.raw
    counts = [{"00": round(1e7 * p), "01": 10**7 - round(1e7 * p)} for p in purities]
    (tmp_path / "counts.json").write_text(json.dumps(counts))
    result = pied.analyze(tmp_path / "counts.json")
    assert (result.state_b, result.primes[:4]) == ("custom", PRIMES[:4])
    assert len(result.modes) == 13


def test_a_calibration_holds_for_both_states():
    mixed, plain = (pied.run(6, state_b=b, noise=0.01, exact=True) for b in ("spin", None))
    calibration = pied.calibrate([mixed])
    assert pied.analyze(mixed, calibration=calibration).mitigation.method == "cfe"
    with pytest.raises(InputError, match="for the state uniform and spin"):
        pied.analyze(plain, calibration=calibration)


def test_the_command_names_the_file_of_register_b(tmp_path):
    (file := tmp_path / "b.json").write_text(json.dumps(B))
    words = shlex.split(pied.run(6, state_b=file, dimension="4x8", seed=1).command)
    assert words[words.index("--state-b") + 1] == str(file.resolve())
    assert pied.run(6, state_b=B, seed=1).command is None


def test_lean_sizes_the_register_that_has_a_named_state():
    alone = pied.plan(14, state=B, preset="lean")
    assert alone.dimensions == (8, 8)
    assert "they stay equal" in alone.warnings[0]
    assert pied.plan(30, state=B, state_b="uniform", preset="lean").dimensions == (8, 32)
    assert pied.plan(state=A, state_b="uniform", preset="lean").limit == 15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dimension": "4x8", "state": A}, "--state-b uniform"),
        ({"dimension": "4x4", "state_b": B}, "8 amplitudes .* register B"),
        ({"state_b": "spin", "rule": "paper"}, "uniform state"),
        ({"state_b": "spin", "estimator": "weighted"}, "uniform state"),
        ({"state_b": "spun"}, "neither a known name nor a file"),
    ],
)
def test_a_state_that_does_not_fit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        pied.plan(**options)
