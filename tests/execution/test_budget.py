"""Rounds within a budget."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pied_core as pied
from pied_core.execution.run_state import RunState
from pied_core.execution.runs import start
from pied_core.options import PlanOptions, RunOptions
from pied_core.planning.compilation import prepare
from pied_core.plugins import JobLimits
from pied_core.storage.run_folder import RunFolder
from support.brute_force import primes_up_to
from support.chips import GridChip
from support.stored import stored_shots


def test_the_primes_to_62_within_the_free_ten_minutes():
    result = pied.run(62, budget=600, backend="qiskit", device="fake_aachen", seed=1)
    assert (result.primes, result.undecided) == (primes_up_to(62), [])
    assert result.qpu_seconds is None
    assert result.qpu_seconds_if_real <= 50


@pytest.mark.parametrize(("device", "reach"), [("fake_kingston", 180), ("fake_brisbane", 62)])
def test_how_far_the_free_ten_minutes_reach(device, reach):
    result = pied.run(budget=600, backend="qiskit", device=device, seed=2)
    assert result.reach >= reach
    assert set(result.primes) <= set(primes_up_to(result.modes[-1].n))


@pytest.mark.parametrize(("estimator", "share"), [("purity", 0.7), ("weighted", 0.9)])
def test_it_stops_once_all_is_decided_and_spends_less_than_the_plan(estimator, share):
    planned = pied.plan(30, preset="lean", estimator=estimator).total_shots
    results = [pied.run(30, budget="1e9shots", estimator=estimator, seed=s) for s in range(10)]
    assert all(result.primes == primes_up_to(30) and not result.undecided for result in results)
    assert sum(result.total_shots for result in results) < share * planned * len(results)
    assert len({result.rounds for result in results}) > 1


@given(st.integers(300, 400_000))
def test_it_never_spends_more_shots_than_the_cap(cap):
    result = pied.run(30, budget=f"{cap}shots", seed=cap)
    assert result.total_shots <= cap
    assert set(result.primes) <= set(primes_up_to(30))
    if result.undecided:
        assert result.total_shots > 0.8 * cap - result.points
        assert "is spent" in " ".join(result.warnings)


@pytest.mark.parametrize("cap", [6, 11, 30])
def test_it_never_spends_more_time_than_the_cap(cap, tmp_path):
    result = pied.run(
        14, budget=cap, backend=GridChip(3, 9, 0.01), confidence=1 - 1e-9, out=tmp_path
    )
    assert result.total_shots == stored_shots(tmp_path)
    assert result.total_shots * 250e-6 + 2 * result.rounds < result.qpu_seconds_if_real <= cap


@settings(max_examples=10)
@given(st.integers(300, 10**10))
def test_all_the_looks_together_keep_within_the_error_rate(cap):
    prepared = prepare(30, PlanOptions.of({"budget": f"{cap}shots"}))
    experiment = prepared.manifest.experiment

    def next_round(experiment, total):
        spent = experiment.points * sum(bought.shots for bought in experiment.rounds)
        return prepared.with_experiment(experiment).round_planner().with_next_round(total - spent)

    # The budget is raised twice, and nothing is ever decided.
    for total in (cap, 3 * cap, 10 * cap):
        while longer := next_round(experiment, total):
            experiment = longer
    assert len(experiment.rounds) >= 3
    assert sum(bought.error_share for bought in experiment.rounds) < 1


def test_a_look_is_stricter_than_a_single_analysis():
    """The same curve, judged as if it had been looked at once, decides more."""
    gained = 0
    for seed in range(10):
        looked = pied.run(30, budget="1e9shots", shots=200, confidence=0.6, seed=seed)
        content = json.loads(looked.to_json())
        assert content["basis"]["measurement"]["sampling"]["error_share"] < 0.2
        content["basis"]["measurement"]["sampling"]["error_share"] = 1
        once = pied.Result.model_validate(content)
        strict = [len(pied.analyze(each, confidence=0.9999).undecided) for each in (looked, once)]
        assert strict[0] >= strict[1]
        gained += strict[0] - strict[1]
    assert gained > 0


def test_a_larger_budget_goes_on_where_the_last_one_stopped(cli, tmp_path):
    first = cli("run", 30, "--budget", "30000shots", "--seed", 1, "--out", "r", "--json").json()
    assert first["undecided"]
    assert cli("resume", "r", "--json").json()["total_shots"] == first["total_shots"]
    before = (tmp_path / "r" / "samples.jsonl").read_text()
    second = cli("resume", "r", "--budget", "2e6shots", "--json").json()
    assert (second["primes"], second["undecided"]) == (primes_up_to(30), [])
    assert second["rounds"] > first["rounds"]
    assert (tmp_path / "r" / "samples.jsonl").read_text().startswith(before)
    assert second["total_shots"] == stored_shots(tmp_path / "r")
    assert cli("analyze", "r", "--json").json()["modes"] == second["modes"]


def test_a_run_without_a_budget_can_be_given_one(tmp_path):
    assert pied.run(14, shots=30, batches=2, seed=1, out=tmp_path).undecided
    result = pied.resume(tmp_path, budget="1e6shots")
    assert (result.primes, result.undecided) == (primes_up_to(14), [])
    assert result.total_shots == stored_shots(tmp_path) <= 1e6


def test_a_round_that_was_cut_short_is_finished_and_not_judged(tmp_path):
    options = {"budget": "1e7shots", "shots": 50, "seed": 2}
    whole = pied.run(30, out=tmp_path, **options)
    samples = tmp_path / "samples.jsonl"
    samples.write_text("".join(samples.read_text().splitlines(keepends=True)[:-5]))
    assert pied.analyze(tmp_path).rounds == whole.rounds - 1 > 1
    assert pied.resume(tmp_path).modes == whole.modes
    assert not RunState.read(RunFolder(tmp_path)).samples.missing().any()


def test_with_no_n_it_takes_what_it_expects_to_decide():
    small, large = (pied.plan(budget=f"{shots}shots") for shots in (10**5, 10**7))
    assert 6 < small.limit < large.limit == large.expected_reach
    assert large.total_shots <= 10**7
    assert pied.run(budget="1e7shots", seed=1).reach >= 0.9 * large.limit


def test_devices_are_ranked_by_their_reach():
    poor, good = GridChip(2, 8, 0.02), GridChip(4, 10, 0.001)
    comparison = pied.compare(backends=[poor, good], budget="20s", seed=3)
    first, second = comparison.backends
    assert (first.name, second.name) == (good.label, poor.label)
    assert first.reach > second.reach >= 2
    assert comparison.agree
    assert max(first.qpu_seconds_if_real, second.qpu_seconds_if_real) <= 20


def test_a_run_on_an_object_is_resumed_with_that_object(tmp_path):
    pied.run(6, backend=GridChip(), copies=2, seed=1, out=tmp_path)
    with pytest.raises(pied.InputError, match="backend=OBJECT"):
        pied.resume(tmp_path, batches=2)
    with pytest.raises(pied.InputError, match="the same object"):
        pied.resume(tmp_path, batches=2, backend=GridChip(4))
    longer = pied.resume(tmp_path, batches=2, backend=GridChip())
    assert (longer.batches, longer.copies, longer.primes) == (2, 2, [2, 3, 5])


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"budget": 600}, "give it in shots"),
        ({"budget": 600, "backend": GridChip(timed=False)}, "give it in shots"),
        ({"budget": "1s", "backend": GridChip()}, "smallest round"),
        ({"budget": "3shots"}, "smallest round"),
        ({"budget": "1e6shots", "exact": True}, "leave out --exact"),
        ({"budget": "1e6shots", "batches": 2}, "leave out --batches"),
        *(({"budget": bad}, "such as 600") for bad in (0, -5, "10m", "nan", True, "1e99", [600])),
    ],
)
def test_a_budget_that_cannot_be_kept_is_refused(options, complaint):
    with pytest.raises(pied.InputError, match=complaint):
        pied.run(14, **options)


def test_many_small_calls_do_not_use_up_a_budget_that_they_do_not_spend():
    class SmallCalls(GridChip):
        imitated_limits = JobLimits(max_shots=1000, max_circuits=50)

    result = pied.run(30, budget=8, backend=SmallCalls(3, 5), seed=1)
    assert result.undecided
    assert 0.8 * 8 < result.qpu_seconds_if_real <= 8


def test_a_plan_warns_of_a_budget_that_is_too_small():
    assert "not expected to decide" in pied.plan(30, budget="3000shots").warnings[-1]
    assert pied.plan(30, budget="1e7shots").warnings == ()


def test_a_larger_budget_for_a_run_that_is_decided_buys_nothing_and_says_so(tmp_path):
    first = pied.run(14, budget="1e6shots", seed=1, out=tmp_path)
    again = pied.resume(tmp_path, budget="1e7shots")
    assert again.total_shots == first.total_shots
    assert "nothing more was bought" in again.warnings[0]


def test_the_folder_of_a_comparison_names_its_runs(tmp_path):
    pied.compare(6, backends=["numpy", "numpy"], budget="1e5shots", out=tmp_path)
    with pytest.raises(pied.InputError, match=r"one of its runs: .*1-numpy"):
        pied.analyze(tmp_path)


def test_it_stops_once_shots_cannot_help_and_says_what_would(tmp_path):
    """The purity of this noisy circuit is reshaped, which no number of shots undoes."""
    options = {"dimension": 16, "noise": 0.02, "twirl": 0, "estimator": "purity", "seed": 1}
    result = pied.run(budget="1e12shots", out=tmp_path, **options)
    ample = pied.run(shots=10**9, **options)
    assert result.total_shots < 1e8
    assert 0 < len(result.undecided) <= len(ample.undecided) + 2
    warnings = " ".join(result.warnings)
    assert "further shots would not help" in warnings
    assert "less noisy device" in warnings
    assert "--budget" not in warnings
    assert pied.resume(tmp_path, budget="1e13shots").total_shots == result.total_shots


def test_one_analysis_that_blames_the_device_does_not_end_a_run():
    options = RunOptions.of({"budget": "1e9shots", "shots": 1000, "seed": 1})

    def analysis(settings, measurement):
        return {350: ["misfit"] * 3, 500: ["misfit"] * 3, 700: ["misfit"]}.get(
            measurement.shots, []
        )

    run = start(6, options, analysis, wait=True)
    assert run.measurement().shots == 1000


def test_the_budget_that_a_starved_run_advises_decides_its_numbers(tmp_path):
    left = 0
    for seed in range(6):
        folder = tmp_path / str(seed)
        starved = pied.run(30, budget="20000shots", seed=seed, out=folder)
        (advised,) = re.findall(r"with --budget (\d+shots)", " ".join(starved.warnings))
        left += len(pied.resume(folder, budget=advised).undecided)
    assert left <= 2
