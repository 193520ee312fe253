"""Studies over stored runs: `compare`, `mitigations` and `calibrate` with several."""

import csv
import io
import shutil
from statistics import mean, stdev

import pandas as pd
import pytest

import pied_core as pied
from pied_core.analysis import exact_purity
from pied_core.circuits import uniform_state
from pied_core.report import study_figure
from pied_core.studies.agreement import VerdictTally
from support.stored import stored_shots

NOISES = (0.002, 0.004, 0.008)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("runs")
    for noise in NOISES:
        pied.run(30, noise=noise, seed=1, out=root / str(noise))
    return [root / str(noise) for noise in NOISES]


@pytest.fixture(scope="module")
def calibration():
    return pied.calibrate(
        [pied.run(dimension=d, noise=0.01, shots=1000, seed=1) for d in (4, 8, 16)]
    )


def test_the_score_orders_devices_of_equal_reach(folders):
    rows = pied.compare(runs=folders).backends
    assert [(row.noise, row.reach) for row in rows] == [(noise, 30) for noise in NOISES]
    assert rows[0].score > rows[1].score > rows[2].score
    assert [row.total_shots for row in rows] == list(map(stored_shots, folders))


def test_the_score_does_not_reward_more_shots():
    runs = [pied.run(14, noise=0.004, shots=shots, seed=1) for shots in (2000, 32000)]
    few, many = pied.compare(runs=runs).backends
    assert many.score == pytest.approx(few.score, rel=0.2)


def test_the_command_runs_nothing_and_saves_tidy_rows(folders, cli, tmp_path):
    before = [stored_shots(folder) for folder in folders]
    for _ in range(2):  # Its own files may be written again.
        ending = cli("compare", *folders, "--csv", "runs.csv", "--figure", "runs.png")
        assert ending.status == 0, ending.err
    assert [stored_shots(folder) for folder in folders] == before
    saved = pd.read_csv(tmp_path / "runs.csv")
    records = pd.DataFrame(pied.compare(runs=list(map(str, folders))).to_records())
    assert list(saved.columns) == list(records.columns)
    assert list(saved["name"]) == list(map(str, folders))
    assert list(saved["score"]) == pytest.approx(list(records["score"]))
    assert (tmp_path / "runs.png").read_bytes().startswith(b"\x89PNG")
    assert "it is a plan or a comparison" in cli("analyze", "runs.csv").err


@pytest.mark.parametrize("command", ["compare", "mitigations"])
@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "+$x^$"])
def test_a_runs_name_stays_text(command, name, cli, tmp_path):
    pied.run(6, noise=0.01, seed=1, out=tmp_path / name)
    ending = cli(command, name, "--csv", "-", "--figure", "table.svg")
    assert ending.status == 0, ending.err
    assert list(csv.reader(io.StringIO(ending.out)))[1][0] == f"'{name}"


def test_a_folder_named_by_a_number_is_a_run(folders, cli, tmp_path):
    shutil.copytree(folders[0], tmp_path / "30")
    assert cli("compare", "30", "--json").json()["backends"][0]["folder"] == "30"


def test_opposite_verdicts_are_named():
    right, tally = pied.run(6, exact=True), VerdictTally()
    modes = [mode.model_copy(update={"verdict": "prime"}) for mode in right.modes]
    for name, result in {
        "a": right,
        "b": right,
        "c": right.model_copy(update={"modes": modes}),
    }.items():
        tally.add(name, result)
    assert tally.disagreements == ["a and c disagree: they give opposite verdicts on 4, 6."]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--shots", 10], "leave out --shots"),
        (["--backend", "numpy"], "not both"),
        (["--figure", "runs.jpg"], "must end in .png"),
        (["nowhere"], "nowhere"),
    ],
)
def test_bad_input_is_refused(folders, cli, words, cause):
    ending = cli("compare", *folders, *words)
    assert (ending.status, cause in ending.err) == (2, True), ending.err


def test_every_mitigation_gets_the_same_shots_and_cfe_pays_for_its_calibration(calibration):
    runs = [pied.run(dimension=d, noise=0.01, shots=6000, scales=[1, 3], seed=2) for d in (16, 32)]
    table = pied.compare_mitigations(runs, calibration=calibration)
    rows = pd.DataFrame(table.to_records()).set_index(["run", "method"])
    assert list(rows.loc["run 1"].index) == list(rows.loc["run 2"].index)
    for run, points in (("run 1", 129), ("run 2", 513)):
        shots = rows.loc[run, "total_shots"]
        assert shots["none"] == shots["self"] == shots["zne, linear"] == points * 6000
    extra = rows["total_shots"][:, "cfe, calibration"] - rows["total_shots"][:, "none"]
    assert list(extra) == [129 * 1000, (9 + 33 + 129) * 1000]
    assert rows["name"]["run 1", "cfe, calibration"].endswith("(saw the answer)")
    labels = study_figure(table).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels][2] == "run 1: zne, linear (simulated)"


def test_zne_with_half_the_shots_has_the_errors_of_half_the_shots():
    """On a noiseless simulator the mean error is shot noise alone."""
    runs = [pied.run(14, shots=4000, scales=[1, 3], seed=seed) for seed in range(12)]
    rows = pd.DataFrame(pied.compare_mitigations(runs).to_records())
    errors = rows.groupby("method")["mean_error"].mean()
    # The line through scales 1 and 3 weighs them by 1.5 and −0.5.
    assert errors["zne, linear"] / errors["none"] == pytest.approx((2 * 2.5) ** 0.5, rel=0.15)


def test_curves_whose_shots_cannot_be_shared_say_that_the_table_favours_zne():
    t = pied.plan(6).times
    first, second = (pied.Curve(t, kept * exact_purity(uniform_state(4), t)) for kept in (0.9, 0.8))
    table = pied.compare_mitigations(first, dimension=4, scaled={2: second})
    assert any("favours it" in text for text in table.warnings)


def test_the_warning_of_a_loose_law_reaches_the_table(calibration):
    loose = calibration.model_copy(update={"warnings": ("The law is loose.",)})
    run = pied.run(dimension=32, noise=0.01, shots=100, seed=1)
    assert "The law is loose." in pied.compare_mitigations(run, calibration=loose).warnings


def test_a_calibration_for_another_device_leaves_out_only_its_own_row(calibration):
    runs = [pied.run(6, noise=noise, seed=1) for noise in (0.01, 0.02)]
    table = pied.compare_mitigations(runs, calibration=calibration)
    assert [row.run for row in table.methods if row.method == "cfe, calibration"] == ["run 1"]
    assert any(text.startswith("run 2: CFE is left out") for text in table.warnings)


def test_repeats_of_a_dimension_are_pooled_with_their_spread():
    runs = [pied.run(dimension=d, noise=0.02, shots=500, seed=s) for d in (4, 8) for s in range(3)]
    alone = [pied.calibrate(run).factors[0].factor for run in runs[3:]]
    _, pooled = pied.calibrate(runs).factors
    assert (pooled.dimension, pooled.curves, pooled.total_shots) == (8, 3, 3 * 33 * 500)
    assert (pooled.factor, pooled.spread) == pytest.approx((mean(alone), stdev(alone)))
    assert pooled.error >= stdev(alone) / 3**0.5


def test_a_second_backend_is_not_dropped_silently(cli):
    ending = cli("plan", 6, "--backend", "cirq", "--backend", "numpy", "--json")
    assert ending.json()["backend"] == "numpy"
    assert "only numpy is used" in ending.err
    assert "pied compare" in ending.err


@pytest.mark.parametrize(("limit", "advised"), [(None, True), (6, False)])
def test_only_a_comparison_with_no_n_advises_one(limit, advised):
    table = pied.compare(limit, backends=["numpy", "numpy"], budget="30000shots", seed=1)
    assert ("give an N" in str(table)) == advised


def test_a_calibration_leaves_the_row_of_self_calibration_as_it_is(calibration):
    run = pied.run(14, noise=0.01, seed=1)
    alone, beside = (pied.compare_mitigations(run, calibration=c) for c in (None, calibration))
    assert alone.methods[1] == beside.methods[1]
    assert (beside.methods[1].method, beside.methods[1].estimator) == ("self", "weighted")
