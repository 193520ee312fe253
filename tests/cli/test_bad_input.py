"""Each refusal exits with 2 and one line that holds the cause and the fix."""

import numpy as np
import pytest

import pied_core as pied
from support.curves import ideal, save

REFUSALS = {
    "run 1": "from 2 to 2046",
    "run 0": "from 2 to 2046",
    "run -4": "2 or more",
    "run 99999999999999999999999": "from 2 to 2046",
    "run many": "valid integer",
    "run 31 --dimension 16": "up to 30",
    "run --dimension 1": "to 256",
    "run --dimension 100000": "to 256",
    "run 30 --points 128 --estimator weighted": "at least 129",
    "run 30 --points 99999999999": "to 200000",
    "run 30 --points 100000 --batches 100": "limit is 2000000",
    "run --qubits 10-17": "list each number",
    "run --backend fake_aachen": "choose from qiskit:fake_aachen",
    "run --budget 2shots": "raise it.",
    "run --shots 0": "from 1",
    "run --shots 99999999999999999999": "from 1",
    "run --shots 10 --exact": "leave out",
    "run --batches 2 --exact": "leave out",
    "run --batches 0": "from 1",
    "run --seed -1": "from 0",
    "run --omega 0": "ω is 0",
    "run --omega nan": "ω is nan",
    "run --omega inf": "ω is inf",
    "run --confidence 99": "from 0.5",
    "run --confidence nan": "from 0.5",
    "run --noise 1.5": "from 0 to 1",
    "run --noise nan": "from 0 to 1",
    "run --protocol teleport": "'echo', 'swap' or 'bell'",
    "run --state zero.json": "Amplitude 2 of the state is zero",
    "run --state nan.json": "finite",
    "run --state three.json": "power of two",
    "run 30 --state four.json": "up to 6",
    "run --dimension 8 --state four.json": "give 8 amplitudes",
    "run --state spin:0,0": "zero amplitudes",
    "run --state spin:nan,0": "finite",
    "run --state spin:1": "two angles",
    "run --state missing.json": "neither a known name nor a file",
    "run --state spin --rule paper": "uniform state",
    "run --backend abacus": "choose from",
    "run --backend qiskit:aer --device fake_aachen": "give one",
    "run --mitigation ZNE": "mitigation is 'ZNE': input should be 'auto', 'none', 'self', 'cfe' or",
    "run --shots 1.5": "integer",
    "run --curve-csv good.csv": "replace data",
    "report coarse.csv --dimension 4 --out good.csv": "replace data",
    "calibrate 4=coarse.csv --out good.csv": "replace data",
    "cancel nowhere": "not a run folder",
    "run --device moon": "leave out --device",
    "run -o colour=red": "options of numpy",
    "run -o colour": "KEY=VALUE",
    "run 510 --backend cirq --protocol swap": "GiB",
    "run 510 --backend qiskit --noise 0.01 --protocol swap --exact": "GiB",
    "run 126 --backend qiskit --noise 0.01 --protocol swap --exact": "too large for Aer",
    "run 254 --backend qiskit --noise 0.01 --protocol swap": "too large for Aer",
    "run --mitigation cfe": "--calibration",
    "run --calibration good.csv": "not a calibration",
    "run --scales 1": "needs 2 noise scales",
    "run --scales 2,3": "include 1",
    "run --scales 1,x": "valid number",
    "run --scales 1,0.5": "from 1",
    "run 6 --scales 1,1.001": "further apart",
    "run --scales 1,3 --extrapolation poly": "needs 3",
    "run --workers 0": "from 1",
    "run --workers 2 --scheduler tcp://127.0.0.1:1": "give one",
    "run --no-wait": "remote jobs",
    "run --out good.csv": "cannot be a run folder",
    "run --csv nowhere/out.csv": "folder that exists",
    "run --frobnicate": "No such option",
    "export --time inf": "finite",
    "compare --backend numpy": "two backends",
    "resume nowhere": "not a run folder",
    "analyze .": "no run folder",
    "analyze missing.csv --dimension 4": "missing.csv",
    "analyze good.csv": "--dimension",
    "analyze good.csv --dimension 8 --rule paper": "at least 33",
    "analyze good.csv --dimension 4 --omega 0.05": "stops short of π/ω",
    "analyze good.csv --dimension 4 --omega 0.2": "--omega 0.1",
    "analyze short.csv --dimension 4": "stops short of π/ω",
    "analyze late.csv --dimension 4": "start at 0",
    "analyze holed.csv --dimension 4": "not evenly spaced",
    "analyze good.csv --dimension 4 --mitigation zne": "--scaled",
    "analyze good.csv --dimension 4 --scaled 1=good.csv": "above 1",
    "analyze good.csv --dimension 4 --scaled 2=coarse.csv": "same times",
    "analyze good.csv --dimension 4 --csv good.csv": "replace data",
    "calibrate good.csv": "dimension",
    "calibrate 4=good.csv 4=good.csv": "occurs twice",
    "calibrate 4=good.csv --out good.csv": "replace data",
}


@pytest.mark.parametrize("command", REFUSALS)
def test_it_is_refused(cli, tmp_path, command):
    header, *rows = save(tmp_path / "good.csv", ideal(4, 30)).read_text().splitlines()
    save(tmp_path / "coarse.csv", ideal(4, 9))
    files = {
        "short.csv": "\n".join([header, *rows[:-1]]),
        "late.csv": "\n".join([header, *rows[1:]]),
        "holed.csv": "\n".join([header, *rows[:7], *rows[8:]]),
        "zero.json": "[1, 0, 1, 1]",
        "nan.json": "[1, NaN, 1, 1]",
        "three.json": "[1, 1, 1]",
        "four.json": "[1, 2, 1, 1]",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    ending = cli(*command.split())
    assert (ending.status, ending.out) == (2, "")
    assert REFUSALS[command] in ending.err
    assert ending.err.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_stored_run_is_not_read_as_something_else(cli):
    cli("run", 6, "--out", "run")
    assert cli("analyze", "run", "--dimension", 4, "--state", "uniform").status == 0
    assert "has the protocol echo" in cli("analyze", "run", "--protocol", "swap").err


def test_a_command_may_replace_its_own_output(cli):
    for _ in range(2):
        words = ("--shots", "1e4", "--csv", "modes.csv", "--curve-csv", "curve.csv")
        assert "× 10000 shots" in cli("run", 6, "--backend", "qiskit:aer", *words).out
        assert cli("calibrate", "4=curve.csv", "--out", "cfe.json").status == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shot": 10}, "shot is not known; did you mean shots"),
        ({"csv": "a.csv"}, "csv is not known; choose from"),
        ({"out": 5}, "option out is 5"),
        ({"scales": 5}, "option scales is 5"),
        ({"confirm": "maybe"}, "option confirm is 'maybe'"),
    ],
)
def test_a_bad_keyword_is_named_plainly(options, message):
    with pytest.raises(pied.InputError, match=message):
        pied.run(6, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda: pied.run(6.5),
        lambda: pied.run(6, state=[1, "x", 1, 1]),
        lambda: pied.run(6, state=7),
        lambda: pied.analyze([1, 2, 3], dimension=4),
        lambda: pied.analyze(pied.Curve([0.0], [1.0]), dimension=4),
        lambda: pied.Curve([0, 1], [1, np.inf]),
        lambda: pied.Curve([1, 0], [1, 1]),
        lambda: pied.Curve([0, 1], [1, 1, 1]),
        lambda: pied.calibrate([]),
    ],
)
def test_python_callers_get_the_same_kind_of_error(call):
    with pytest.raises(pied.InputError):
        call()
