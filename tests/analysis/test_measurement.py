"""Outcome counts reach the analysis, and a result's JSON holds what is needed to repeat it."""

import json
from pathlib import Path

import numpy as np
import pytest

import pied_core as pied
from pied_core.model import samples
from support.chips import Chip, grid
from support.stored import stored_rows

STORED = Path(__file__).parents[1] / "stored" / "format-2"


def numbers(result):
    return np.array([(mode.raw, mode.alpha, mode.error) for mode in result.modes])


def test_a_measurement_holds_the_counts_that_the_backend_returned(tmp_path):
    result = pied.run(6, shots=70_000, batches=2, seed=1, out=tmp_path)
    sweep = result.measurement.counts.sweep
    assert sweep.shape == (1, 2, 9, 1, 4)
    for row in stored_rows(tmp_path):
        expected = [row["counts"].get(str(outcome), 0) for outcome in range(4)]
        assert sweep[0, row["batch"], row["point"], 0].tolist() == expected
    assert result.measurement.curve.batches == pytest.approx(sweep[0, :, :, 0, 0] / 70_000)


@pytest.mark.parametrize("name", ["result-copies.json", "result-batches.json"])
def test_the_json_of_an_earlier_release_is_analysed_again_with_the_same_verdicts(name):
    text = (STORED / name).read_text(encoding="utf-8")
    stored, flat = pied.Result.model_validate_json(text), json.loads(text)["basis"]["measurement"]
    again = pied.analyze(stored)
    assert [mode.verdict for mode in again.modes] == [mode.verdict for mode in stored.modes]
    assert stored.primes
    assert numbers(again) == pytest.approx(numbers(stored))
    assert again.settings.estimator == "purity"
    assert len(stored.measurement.copies) == len(flat["copies"])
    for field in ("shots", "seed", "exact", "noiseless", "precision", "one_circuit", "error_share"):
        assert getattr(stored.measurement, field) == flat[field]


def test_new_json_is_read_back_with_its_counts_and_is_shorter_than_a_list_of_them():
    result = pied.run(30, backend=Chip(grid(9, 8)), preset="lean", seed=1)
    read = pied.Result.model_validate_json(result.to_json())
    assert read == result
    assert pied.analyze(read).modes == result.modes
    packed = json.loads(result.to_json())["basis"]["measurement"]["counts"]
    assert len(json.dumps(packed)) < len(json.dumps(result.measurement.counts.sweep.tolist())) / 2


def test_damaged_counts_in_json_are_named():
    content = json.loads(pied.run(6, seed=1).to_json())
    content["basis"]["measurement"]["counts"]["sweep"]["zlib_base64"] = "AAAA"
    with pytest.raises(ValueError, match="is damaged"):
        pied.Result.model_validate_json(json.dumps(content))


def test_a_large_run_of_the_purity_holds_two_columns_and_gives_the_same_modes(monkeypatch):
    full = pied.run(14, seed=1)
    monkeypatch.setattr(samples, "_MOST_UNUSED_COUNTS", 100)
    reduced = pied.run(14, seed=1)
    assert reduced.measurement.counts.sweep.shape[-1] == 2
    assert reduced.modes == full.modes
