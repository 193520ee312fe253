"""Pipes that close, streams in place of files, and others' printing."""

import csv
import io
import json
import os
import shlex
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from itertools import islice
from pathlib import Path

import pytest

import pied_core as pied
from pied_core.reproduction import writing
from support.command import PIED, run_process
from support.curves import ideal, save

RUN = ("run", 6, "--seed", 1)
FILES_WRITTEN = {
    "run 6 --csv m.csv --curve-csv c.csv --out new": ["m.csv", "c.csv", "new/samples.jsonl"],
    "run 6 --json --csv m.csv": ["m.csv"],
    "run 6 --csv - --curve-csv c.csv": ["c.csv"],
    "resume stored --batches 2 --csv m.csv --curve-csv c.csv": ["m.csv", "c.csv"],
    "analyze stored --csv m.csv --curve-csv c.csv": ["m.csv", "c.csv"],
    "calibrate stored --out cfe.json": ["cfe.json"],
    "compare 6 --backend numpy --backend qiskit --exact --out both": ["both/*qiskit/run.json"],
    "export 6 --out circuits": ["circuits/times.csv"],
    "report stored --out - --figures figures --format svg": ["figures/circuit.svg"],
    "reproduce --out paper": ["paper/table.csv", "paper/index.html"],
}
CHATTY_PLUGIN = """
import os
from pied_backends.numpy_backend import NumpyBackend
from pied_core.plugins import hookimpl

print("Welcome!")
os.write(1, b"A compiled library says hello.\\n")

class Chatty(NumpyBackend):
    name = "chatty"

    def compile(self, circuit):
        print("Compiling.")
        return super().compile(circuit)

@hookimpl
def pied_register_backends(register):
    register(Chatty)
"""


def shell(line, folder):
    """Runs a line of Bash in which `pied` is this interpreter's."""
    script = f'set -o pipefail; pied() {{ {shlex.join(PIED)} "$@"; }}; {line}'
    return run_process("bash", "-c", script, cwd=folder, stdin=subprocess.DEVNULL)


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return os.fdopen(writer, "w", encoding="utf-8")


def verdicts(text):
    return "".join(row["verdict"][0] for row in csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("command", FILES_WRITTEN)
def test_files_are_written_though_nobody_reads_either_stream(cli, monkeypatch, command):
    cli(*RUN, "--out", "stored")
    # One of the paper's sixteen figures is enough here.
    plates = writing.paper_plates
    monkeypatch.setattr(writing, "paper_plates", lambda found: islice(plates(found), 1))
    with closed_pipe() as out, closed_pipe() as err, redirect_stdout(out), redirect_stderr(err):
        assert cli(*command.split()).status == 0
    for pattern in FILES_WRITTEN[command]:
        assert next(Path().glob(pattern)).stat().st_size > 100


def test_a_reader_that_leaves_early_is_no_error(tmp_path):
    # The JSON is several times what a pipe holds, so the reader is sure to leave first.
    ending = shell("pied run 126 --json --csv m.csv | head -c 8", tmp_path)
    assert ending == (0, '{"schema', "")
    assert len(verdicts((tmp_path / "m.csv").read_text())) == 125


def test_files_are_written_with_every_standard_stream_closed(tmp_path):
    assert shell("pied run 6 --seed 1 --csv m.csv --out kept <&- >&- 2>&-", tmp_path).status == 0
    assert verdicts((tmp_path / "m.csv").read_text()) == "ppcpc"
    assert pied.analyze(tmp_path / "kept").warnings == ()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's /dev/full")
def test_a_full_disk_is_an_error_that_costs_no_other_file(cli):
    with Path("/dev/full").open("w") as full, redirect_stdout(full):
        ending = cli(*RUN, "--csv", "m.csv")
    assert ending.status == 1
    assert "Standard output cannot be written (No space left" in ending.err
    ending = cli(*RUN, "--csv", "/dev/full", "--curve-csv", "c.csv")
    assert (ending.status, "free some space" in ending.err) == (1, True)
    assert pied.analyze("c.csv").primes == [2, 3, 5]
    assert verdicts(Path("m.csv").read_text()) == "ppcpc"


@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1"])
def test_a_file_on_standard_output_has_it_alone(cli, name):
    ending = cli(*RUN, "--csv", name)
    assert verdicts(ending.out) == "ppcpc"
    assert "Primes up to 6" in ending.err
    assert list(Path().iterdir()) == []


def test_every_kind_of_file_can_go_to_standard_output(cli):
    cli(*RUN, "--out", "stored", "--curve-csv", "c.csv")
    assert cli("resume", "stored", "--curve-csv", "-").out == Path("c.csv").read_text()
    assert json.loads(cli("calibrate", "stored", "--out", "-").out)["kind"] == "pied-calibration"
    page = cli("report", "stored", "--out", "-").out.strip()
    assert (page[:15], page[-7:]) == ("<!DOCTYPE html>", "</html>")
    assert not Path("-").exists()


def test_a_file_may_still_be_named_by_a_dash(cli):
    assert "Primes up to 6" in cli(*RUN, "--csv", "./-").out
    assert verdicts(Path("-").read_text()) == "ppcpc"


def test_the_shell_may_substitute_a_process_and_append_to_a_file(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    measure = "pied run 6 --seed 1 --csv /dev/stdout --curve-csv >(cat >&3) >> log"
    ending = shell(f"{{ {measure}; }} 3>&1 | pied analyze - --json", tmp_path)
    assert ending.json()["primes"] == [2, 3, 5]
    first, rest = (tmp_path / "log").read_text().split("\n", 1)
    assert (first, verdicts(rest)) == ("earlier", "ppcpc")


def test_a_named_pipe_is_written_to_and_not_replaced(cli):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert cli(*RUN, "--csv", "pipe").status == 0
        assert verdicts(reader.read()) == "ppcpc"
    assert Path("pipe").is_fifo()


def test_python_saves_to_streams_too(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    result = pied.run(6, seed=1)
    result.save_csv("-")
    assert verdicts(capsys.readouterr().out) == "ppcpc"
    with redirect_stdout(io.StringIO()) as notebook:
        result.save_csv("/dev/stdout")
    assert verdicts(notebook.getvalue()) == "ppcpc"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run 6 --csv - --json", "Both --json and - would go to standard output"),
        ("run 6 --csv - --curve-csv /dev/stdout", "Both - and /dev/stdout"),
        ("run 6 --csv /dev/fd/987", "is not open"),
        ("run 6 --out -", "name a folder"),
        ("compare 6 --backend numpy --backend qiskit --out -", "name a folder"),
        ("export 6 --out -", "name a folder"),
        ("reproduce --out -", "name a folder"),
        ("report curve.csv --dimension 4 --figures -", "name a folder"),
    ],
)
def test_a_stream_that_cannot_serve_is_refused_before_the_work(cli, command, message):
    curve = save(Path("curve.csv"), ideal(4, 9))
    ending = cli(*command.split())
    assert (ending.status, ending.out) == (2, "")
    assert message in ending.err
    assert list(Path().iterdir()) == [curve]


def test_what_a_plugin_prints_stays_off_standard_output(tmp_path):
    (tmp_path / "chatty.py").write_text(CHATTY_PLUGIN)
    installed = tmp_path / "chatty-1.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: chatty\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[pied]\nchatty = chatty\n")
    # `python -m` looks for packages in the current folder.
    listing = run_process(*PIED, "backends", "--json", cwd=tmp_path)
    assert "chatty" in [each["name"] for each in listing.json()["backends"]]
    assert listing.err == "Welcome!\nA compiled library says hello.\n"
    table = run_process(
        *PIED, "run", 6, "--exact", "--backend", "chatty", "--csv", "-", cwd=tmp_path
    )
    assert verdicts(table.out) == "ppcpc"
    assert "Compiling." in table.err


def test_an_exported_circuit_has_standard_output_alone(cli, monkeypatch):
    export = pied.export
    monkeypatch.setattr(pied, "export", lambda *a, **k: print("Chatter.") or export(*a, **k))
    assert cli("export", 6) == (0, export(6), "Chatter.\n")
