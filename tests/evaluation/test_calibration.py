import datetime
import json

import numpy as np
import pytest

import pied_core as pied
from pied_core.analysis import exact_modes
from pied_core.circuits import uniform_state
from support.curves import curve_of, ideal, save, wrong

NOISY = {"noise": 0.005, "exact": True}


def mean_error(result):
    theory = exact_modes(uniform_state(result.dimension))
    return np.mean([abs(mode.alpha - theory[mode.n]) for mode in result.modes])


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    for dimension in (4, 8, 16):
        pied.run(dimension=dimension, out=folder / str(dimension), **NOISY)
    pied.calibrate(folder / name for name in ("4", "8", "16")).save(folder / "cfe.json")
    return folder / "cfe.json"


def test_the_file_records_where_it_holds(calibration):
    stored = json.loads(calibration.read_text())
    facts = [stored[key] for key in ("format", "backend", "noise", "protocol", "state")]
    assert facts == [1, "numpy", 0.005, "echo", "uniform"]
    assert (datetime.date.today() - datetime.date.fromisoformat(stored["date"])).days <= 1


def test_out_of_sample_it_cuts_the_error(calibration):
    mitigated = pied.run(dimension=32, calibration=calibration, **NOISY)
    assert not mitigated.mitigation.fitted_to_answer
    assert mean_error(mitigated) < mean_error(pied.analyze(mitigated, mitigation="none")) / 2
    assert wrong(mitigated) == []


def test_a_factor_from_the_same_dimension_is_labelled(calibration):
    result = pied.run(dimension=8, calibration=calibration, **NOISY)
    assert result.mitigation.fitted_to_answer
    assert "fitted to the known answer" in result.warnings[0]
    assert "fitted to the known answer" in str(result.mitigation)


@pytest.mark.parametrize(
    "change", [{"protocol": "swap"}, {"state": "spin"}, {"noise": 0.02}, {"backend": "cirq"}]
)
def test_a_known_mismatch_is_refused_before_anything_runs(calibration, change, tmp_path):
    with pytest.raises(pied.InputError, match=f"calibration is for the {next(iter(change))}"):
        pied.run(6, calibration=calibration, out=tmp_path / "run", **NOISY | change)
    assert not (tmp_path / "run").exists()


def test_the_factors_error_reaches_the_verdicts(calibration, tmp_path):
    stored = json.loads(calibration.read_text())
    stored["factors"][1]["error"] = 0.4
    (tmp_path / "vague.json").write_text(json.dumps(stored))
    sharp = pied.run(14, calibration=calibration, **NOISY)
    vague = pied.analyze(sharp, calibration=tmp_path / "vague.json")
    assert vague.modes[0].error > 0.3 * vague.modes[0].alpha > 5 * sharp.modes[0].error
    assert len(vague.undecided) > len(sharp.undecided)


def test_files_drawn_from_a_law_give_it_back(cli, tmp_path):
    sources = [
        f"{d}={save(tmp_path / f'{d}.csv', ideal(d, d * d) / (2.4 - 1.9 * d**-0.5))}"
        for d in (4, 8, 16, 32)
    ]
    fitted = cli("calibrate", *sources, "--protocol", "swap", "--json").json()
    assert fitted["law"] == pytest.approx({"limit": 2.4, "kappa": -1.9, "eta": -0.5}, rel=1e-5)
    assert fitted["warnings"] == []


def test_two_dimensions_give_no_law(cli, tmp_path):
    small, large, larger = (save(tmp_path / f"{d}.csv", 0.8 * ideal(d, d * d)) for d in (4, 8, 16))
    fitted = cli("calibrate", f"4={small}", f"8={large}", "--out", "c.json", "--json").json()
    assert [factor["factor"] for factor in fitted["factors"]] == pytest.approx([1.25, 1.25])
    assert fitted["law"] is None
    refusal = cli("analyze", larger, "--dimension", 16, "--calibration", "c.json")
    assert refusal.status == 2
    assert "no law" in refusal.err


def test_runs_on_different_devices_do_not_mix():
    with pytest.raises(pied.InputError, match="one device"):
        pied.calibrate([pied.run(6, **NOISY), pied.run(14, noise=0.01, exact=True)])


def test_the_papers_law_is_available_by_name():
    result = pied.analyze(curve_of(ideal(32, 513) / 1.97), dimension=32, calibration="paper")
    assert result.mitigation.factor == pytest.approx(2.388 - 1.9164 * 32**-0.4408)
    assert not result.mitigation.fitted_to_answer


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "format 3"),
        ({"kind": "other"}, "not a calibration"),
        ({"factors": []}, "damaged"),
        ({"factors": [{"dimension": 4, "factor": -1, "error": 0, "source": ""}]}, "damaged"),
    ],
)
def test_a_bad_calibration_file_is_refused(calibration, tmp_path, change, cause):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(calibration.read_text()) | change))
    with pytest.raises(pied.InputError, match=cause):
        pied.plan(6, calibration=tmp_path / "bad.json")


def test_more_shots_are_not_advised_where_the_factor_is_at_fault():
    result = pied.run(14, calibration="paper", shots=10**8, seed=1)
    assert result.undecided
    assert result.warnings[-1].endswith("leave out --calibration.")
