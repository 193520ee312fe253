import csv
import json
import os
import pty
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import pied_core as pied
from support.brute_force import primes_up_to
from support.command import run_process
from support.curves import ideal, save
from support.toy_queues import SearchingQueue, Vendor


def test_the_table_names_the_primes(cli):
    ending = cli("run", 30, "--seed", 1)
    assert "2, 3, 5, 7, 11, 13, 17, 19, 23, 29" in ending.out
    assert ending.out.count("composite") == 19
    assert (ending.status, ending.err) == (0, "")


def test_the_json_of_a_run(cli):
    result = cli("run", 20, "--shots", 9000, "--seed", 1, "--json").json()
    expected = {
        "schema": 1,
        "dimension": 16,
        "protocol": "echo",
        "backend": "numpy",
        "device": None,
        "points": 129,
        "shots": 9000,
        "batches": 1,
        "confidence": 0.99,
        "primes": primes_up_to(20),
        "undecided": [],
        "reach": 20,
        "warnings": [],
    }
    assert {key: result[key] for key in expected} == expected
    assert (result["mitigation"]["method"], result["mitigation"]["factor"]) == ("none", 1)
    assert {len(result["purity"][key]) for key in ("t", "raw", "error", "mitigated")} == {129}
    assert [mode["n"] for mode in result["modes"]] == list(range(2, 21))
    assert set(result["modes"][0]) >= {"n", "raw", "alpha", "error", "verdict"}


def test_the_json_of_a_plan(cli):
    plan = cli("plan", 6, "--shots", 10, "--mitigation", "zne", "--json").json()
    keys = ("dimension", "qubits", "points", "shots", "total_shots", "two_qubit_gates", "jobs")
    assert [plan[key] for key in keys] == [4, 6, 9, 10, 180, 16, 1]
    assert plan["depth"] > 0
    assert plan["qpu_seconds"] is None
    assert plan["scales"][1] == {"requested": 3, "achieved": 3, "two_qubit_gates": 48}


def test_the_json_of_backends_and_compare(cli):
    listed = cli("backends", "--json").json()["backends"]
    assert {(each["name"], each["available"], each["problem"]) for each in listed} >= {
        (name, True, None) for name in ("numpy", "qiskit", "cirq", "pennylane")
    }
    names = ["numpy", "qiskit:aer", "cirq", "cirq:qsim", "pennylane"]
    words = [word for name in names for word in ("--backend", name)]
    for effort in (["--exact"], ["--seed", 1]):
        comparison = cli("compare", 6, *words, *effort, "--json").json()
        assert comparison["agree"]
        assert [each["name"] for each in comparison["backends"]] == names
        assert all(each["seconds"] > 0 for each in comparison["backends"])


def test_our_own_json_and_csv_read_back_with_nothing_told(cli, tmp_path):
    words = ["--state", "spin:1.2,0.5", "--omega", 0.7, "--protocol", "bell", "--seed", 1]
    ending = cli("run", 6, *words, "--json", "--curve-csv", "curve.csv", "--csv", "modes.csv")
    (tmp_path / "result.json").write_text(ending.out)
    modes = [mode["raw"] for mode in ending.json()["modes"]]
    for name in ("result.json", "curve.csv"):
        again = cli("analyze", name, "--json").json()
        assert [mode["raw"] for mode in again["modes"]] == modes
        assert again["state"] == "spin:1.2,0.5"
    with (tmp_path / "modes.csv").open() as file:
        assert [float(row["raw"]) for row in csv.DictReader(file)] == modes


def test_amplitudes_come_from_a_file(cli, tmp_path):
    (tmp_path / "state.json").write_text('[1, [0, 1], "1+1j", 2, 1, 1, -1, 1]')
    result = cli("run", "--state", "state.json", "--exact", "--json").json()
    assert (result["dimension"], result["primes"]) == (8, primes_up_to(14))


@pytest.mark.parametrize("spelling", ["%.1f", "%.2f", "%.3g", "%.4f"])
def test_rounded_times_give_the_clean_result(cli, tmp_path, spelling):
    clean = save(tmp_path / "clean.csv", ideal(16, 129))
    rows = [line.split(",") for line in clean.read_text().splitlines()[1:]]
    rounded = "".join(f"{spelling % float(t)},{purity}\n" for t, purity in rows)
    (tmp_path / "rounded.csv").write_text("t,purity\n" + rounded)
    one, other = (
        cli("analyze", n, "--dimension", 16, "--json").json() for n in (clean, "rounded.csv")
    )
    assert one["modes"] == other["modes"]


def test_users_text_stays_text(cli, tmp_path):
    name = "[bold red]<i>\x1b[2J.csv"
    path = save(tmp_path / name, ideal(4, 9))
    for ending in (cli("analyze", name, "--dimension", 4), cli("analyze", name, "--dimension", 8)):
        assert "[bold red]<i>\\x1b[2J.csv" in ending.out + ending.err
        assert "\x1b" not in ending.out + ending.err
    assert "[bold red]&lt;i&gt;" in pied.analyze(path, dimension=4)._repr_html_()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode names")
def test_a_name_that_is_not_utf8_reaches_every_output(cli, tmp_path):
    folder, curve = os.fsdecode(b"caf\xe9"), os.fsdecode(b"caf\xe9.csv")
    save(tmp_path / curve, ideal(8, 33))
    assert cli("run", 6, "--out", folder, "--json").json()["provenance"]["source"] == folder
    assert cli("analyze", curve, "--dimension", 8, "--json").json()["reach"] == 14
    calibration = cli("calibrate", folder, "--out", "cfe.json", "--json").json()
    assert calibration["factors"][0]["source"] == "caf\\udce9"
    assert cli("run", 6, "--calibration", "cfe.json", "--out", "again").status == 0
    assert cli("report", folder, "--out", "page.html").status == 0


def test_results_show_themselves_in_a_notebook_and_as_text():
    result = pied.run(6, exact=True)
    assert result._repr_html_().count("<tr>") == 6
    assert str(result).count("prime") == 3
    assert len(repr(result)) < 1000


def test_help_imports_neither_scipy_nor_an_sdk():
    ending = run_process(sys.executable, "-X", "importtime", "-m", "pied_core", "--help")
    imported = {line.split("|")[-1].strip().split(".")[0] for line in ending.err.splitlines()}
    assert "typer" in imported
    assert not imported & {"scipy", "qiskit", "cirq", "pennylane", "matplotlib", "distributed"}
    assert "analyze" in ending.out


def test_a_partly_decided_list_is_never_given_as_the_primes_up_to_n(cli):
    words = ("run", 30, "--shots", 300, "--seed", 1)
    result, text = cli(*words, "--json").json(), cli(*words).out
    assert 0 < len(result["primes"]) < 10
    assert f"Only {29 - len(result['undecided'])} of the 29 numbers" in text
    assert f"possibly prime: {', '.join(map(str, result['undecided']))}" in text
    assert "Primes up to" not in text


@pytest.mark.parametrize("name", ["m.csv", "-"])
def test_a_run_that_is_not_waited_for_says_that_it_wrote_no_csv(cli, monkeypatch, name):
    monkeypatch.setattr(pied, "submit", partial(pied.submit, backend=Vendor(SearchingQueue())))
    ending = cli("run", 6, "--yes", "--no-wait", "--csv", name)
    assert ending.status == 0, ending.err
    assert f"nothing was written to {name}. Give the same flags to `pied resume`." in ending.err
    assert (ending.out == "") == (name == "-")
    assert not Path(name).exists()


def test_long_work_shows_a_bar_on_standard_error_only():
    script = (
        "import pied_core.execution.progress as progress; progress._SILENT_SECONDS = 0\n"
        "from pied_core.cli import main; main(['run', '62', '--json'])"
    )
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    out = subprocess.check_output([sys.executable, "-c", script], stderr=terminal, env=environment)
    shown = os.read(reader, 100_000)
    os.close(reader)
    os.close(terminal)
    assert b"Measuring" in shown
    assert json.loads(out)["dimension"] == 32
