"""The `command` of a result repeats it to the last digit, or is null where none can."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import pied_core as pied
from pied_core.model.invocation import as_text
from support.curves import curve_of, ideal

STORED = Path(__file__).parents[1] / "stored"
AWKWARD = "it's a $state; `x` *.json"
IBM_MODEL, GOOGLE_MODEL = "qiskit:fake_guadalupe", "cirq:rainbow"
NOISY = ["numpy", "qiskit:aer", "cirq", "pennylane"]


def numbers(result):
    """All of a result's JSON but its wording, and where it is stored."""
    content = result if isinstance(result, dict) else json.loads(result.to_json())
    return {
        key: content[key] for key in content.keys() - {"basis", "provenance", "command", "warnings"}
    }


@pytest.fixture
def repeats(cli, monkeypatch, tmp_path_factory):
    def check(result):
        assert result.command, "the result has no command"
        program, *words = shlex.split(result.command)
        with monkeypatch.context() as elsewhere:
            elsewhere.chdir(tmp_path_factory.mktemp("elsewhere"))
            again = cli(*words, "--json").json()
        assert program == "pied"
        assert numbers(again) == numbers(result), result.command

    return check


def some(rng, **choices):
    """Each option with probability 0.4, and then with one of its values."""
    chosen = (name for name in choices if rng.random() < 0.4)
    return {name: choices[name][rng.integers(len(choices[name]))] for name in chosen}


def analysis_options(rng):
    return some(
        rng,
        mitigation=["none", "self"],
        quadrature=["simpson", "trapezoid"],
        confidence=[0.9, 1 - 1e-3 / 3],
    )


def run_options(rng, backend, kind):
    Path(AWKWARD).write_text(json.dumps([0.4, 0.6, 0.48**0.5 / 2, 0.6]))
    options = {"backend": backend, **analysis_options(rng)}
    options |= some(rng, omega=[rng.random() + 0.01], seed=[0, 2**32 - 1], points=[7, 17, 21])
    options |= some(rng, price=[{"shot": 1e-5 / 3, "unit": "EUR"}], dimension=[4, (4, 4)])
    if backend in (IBM_MODEL, GOOGLE_MODEL):
        options |= {"dimension": 4} | some(rng, twirl=[0, 2], copies=[1, "auto"])
        if backend == IBM_MODEL:
            options |= some(rng, qubits=[range(12)], backend_options=[{"rep_delay": 1e-4}])
    else:
        options |= some(rng, state=["spin", "spin:1.1,0.3", Path(AWKWARD)])
        options |= some(rng, state_b=["uniform", "spin:1.4,0", Path(AWKWARD)])
        options |= some(rng, noise=[rng.random() / 100]) if backend in NOISY else {}
        options |= some(rng, protocol=["swap", "bell"]) if backend == "numpy" else {}
    return (
        options
        | {
            "plain": some(rng, shots=[96, 1000], batches=[2]),
            "exact": {"exact": True},
            "lean": {"preset": "lean"},
            "zne": {"mitigation": "zne", **some(rng, scales=[(3, 1)], fold=["global"])},
            "budget": {"budget": f"{rng.integers(5000, 50000)}shots"},
        }[kind]
    )


KINDS = ["plain", "exact", "lean", "zne", "budget"]
CASES = [("numpy", kind) for kind in KINDS * 6] + [(IBM_MODEL, kind) for kind in KINDS]
CASES += list(
    zip(["qiskit:aer", "cirq", "cirq:qsim", "pennylane", GOOGLE_MODEL], KINDS, strict=True)
)


@pytest.mark.parametrize(("seed", "case"), list(enumerate(CASES)), ids=str)
def test_the_command_repeats_a_run_and_its_later_analyses(repeats, monkeypatch, seed, case):
    backend, kind = case
    pytest.importorskip(backend.partition(":")[0])
    rng = np.random.default_rng(seed)
    monkeypatch.setattr("secrets.randbelow", lambda most: int(rng.integers(most)))
    result = pied.run(6, **run_options(rng, backend, kind), out="run")
    repeats(result)
    assert pied.analyze("run").command == result.command
    if kind not in ("exact", "budget"):
        pied.resume("run", batches=3)
    later = pied.analyze("run", **analysis_options(rng))
    if kind == "budget" or (kind == "lean" and later.command is None):
        # The first analysis decided the rounds, and whether there are calibration points.
        assert later.command is None or numbers(later) == numbers(result)
        assert later.command or later.settings != result.settings
    else:
        repeats(later)


def test_a_run_with_no_n_and_the_papers_preset_are_repeated(repeats):
    repeats(pied.run(budget="30000shots", noise=0.001))
    paper = pied.run(6, preset="paper", rule="paper", calibration="paper", noise=0.01)
    repeats(paper)
    repeats(pied.analyze(paper, mitigation="none", rule="spectrum", quadrature="trapezoid"))


def test_a_calibration_needs_a_file(repeats):
    run = pied.run(6, noise=0.01, seed=1)
    calibration = pied.calibrate([run])
    assert pied.analyze(run, calibration=calibration).command is None
    assert pied.run(6, noise=0.01, calibration=calibration).command is None
    calibration.save(AWKWARD)
    repeats(pied.analyze(run, calibration=AWKWARD))
    repeats(pied.run(6, noise=0.01, calibration=AWKWARD))


def test_what_no_flag_can_name_has_no_command():
    assert pied.run(state=[0.5] * 4).command is None
    assert pied.run(6, backend=pied.plugins.open_backend("numpy")).command is None
    assert pied.analyze(curve_of(ideal(4, 9)), dimension=4).command is None


def test_a_backend_that_ignores_seeds_has_a_command_only_if_exact(repeats, monkeypatch):
    monkeypatch.setattr(type(pied.plugins.open_backend("numpy")), "seedable", False)
    assert pied.run(6, seed=1).command is None
    repeats(pied.run(6, exact=True))


@pytest.mark.parametrize("first", [{"budget": "400shots"}, {"shots": 20}])
def test_a_budget_that_was_raised_or_added_has_no_command(cli, first):
    assert pied.run(14, seed=1, out="run", **first).command
    assert pied.resume("run", budget="90000shots").command is None
    assert pied.resume("run").command is None


@pytest.mark.parametrize(
    "where", ["simulating._measure", "measuring_loop.MeasuringLoop._buy_round"]
)
def test_an_interrupted_budget_has_a_command_once_it_is_finished(repeats, monkeypatch, where):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(f"pied_core.execution.{where}", interrupt)
        with pytest.raises(KeyboardInterrupt):
            pied.run(14, budget="1e6shots", shots=20, seed=1, out="run")
    if "round" in where:
        assert pied.analyze("run").command is None
    repeats(pied.resume("run"))


def test_runs_of_earlier_releases_are_repeated_if_they_stored_enough(repeats):
    shutil.copytree(STORED / "format-1/simulated", "run")
    repeats(pied.resume("run"))
    for name in ("format-1/fake-device", "format-2/model"):
        assert pied.analyze(STORED / name).command is None


@pytest.mark.parametrize("number", [1e-300, 0.1 + 0.2, 1e17, 5e-324])
def test_numbers_keep_every_digit(number):
    assert float(as_text(number)) == number
