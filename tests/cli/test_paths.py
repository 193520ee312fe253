"""The home folder in every path, read-only files, and file systems that cannot lock."""

import errno
import fcntl
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pied_core as pied
from pied_core.report import save_figures, save_report
from pied_core.reproduction import reproduce
from pied_core.storage.lock import MARKER, locked
from support.command import PIED, run_process
from support.curves import ideal, save

WRITER_WITHOUT_FLOCK = """
import errno, fcntl, pathlib, sys
from pied_core.storage.lock import locked

def refuse(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")

fcntl.flock = refuse
with locked(pathlib.Path("stored")):
    print("writing", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def home(monkeypatch, tmp_path):
    """A home folder with one input of each kind. Nothing may appear in the current folder."""
    home, here = tmp_path / "home", tmp_path / "here"
    here.mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(here)
    pied.calibrate(pied.run(6, seed=1, out=home / "stored")).save(home / "cfe.json")
    save(home / "curve.csv", 0.9 * ideal(4, 9))
    save(home / "folded.csv", 0.7 * ideal(4, 9))
    (home / "state.json").write_text("[1, 2, 2, 1]")
    (home / "counts.json").write_text(json.dumps([{"0": 500 + k, "1": 500 - k} for k in range(9)]))
    yield home
    assert list(here.iterdir()) == []


@pytest.mark.parametrize(
    ("command", "made"),
    [
        ("run 6 --out ~/a --csv ~/m.csv --curve-csv ~/c.csv", ["a/run.json", "m.csv", "c.csv"]),
        ("run --state ~/state.json", []),
        ("run 6 --calibration ~/cfe.json", []),
        ("plan --state ~/state.json", []),
        ("resume ~/stored --batches 2 --csv ~/m.csv", ["m.csv"]),
        ("analyze ~/stored/run.json", []),
        ("analyze ~/curve.csv --dimension 4 --scaled 3=~/folded.csv", []),
        ("analyze ~/counts.json --dimension 4 --protocol swap", []),
        ("mitigations ~/stored", []),
        ("calibrate 4=~/curve.csv --out ~/new.json", ["new.json"]),
        ("calibrate ~/stored", []),
        ("compare 6 --backend numpy --backend qiskit --exact --out ~/both", ["both"]),
        ("export --state ~/state.json --out ~/circuits", ["circuits/times.csv"]),
    ],
)
def test_commands_take_a_tilde_that_no_shell_has_expanded(cli, home, command, made):
    ending = cli(*command.split())
    assert ending.status == 0, ending.err
    assert all((home / name).exists() for name in made)


@pytest.mark.parametrize("kind", [str, Path])
def test_python_takes_a_tilde_in_every_path(home, kind):
    result = pied.run(state=kind("~/state.json"), out=kind("~/a"), seed=1)
    assert pied.resume(kind("~/a")).purity == result.purity
    result.save_csv(kind("~/m.csv"))
    result.save_curve_csv(kind("~/c.csv"))
    pied.calibrate(kind("~/stored")).save(kind("~/new.json"))
    again = pied.analyze(
        kind("~/curve.csv"), dimension=4, protocol="echo", calibration=kind("~/new.json")
    )
    assert again.mitigation.method == "cfe"
    assert {"a", "m.csv", "c.csv", "new.json"} <= {path.name for path in home.iterdir()}


def test_pages_and_figures_take_a_tilde(home):
    result = pied.analyze("~/stored")
    save_report(result, "~/page.html")
    assert (home / "page.html").exists()
    assert save_figures(result, "~/figures", "svg")[0] == home / "figures" / "spectrum.svg"
    with pytest.raises(pied.InputError, match=f"within the data folder {home}"):
        reproduce("~/stored/paper", data="~/stored")


def test_a_tilde_does_not_hide_that_data_would_be_replaced(cli, home):
    for output in ("~/curve.csv", "~/stored/samples.jsonl"):
        assert "replace data" in cli("analyze", home / "stored", "--csv", output).err


def test_a_tilde_that_is_no_home_is_a_plain_name(cli):
    assert cli("run", 6, "--out", "./~", "--csv", "~draft.csv").status == 0
    assert {path.name for path in Path().iterdir()} == {"~", "~draft.csv"}


@pytest.fixture
def as_plain_user(tmp_path):
    """Runs `pied` in a process that file permissions bind, which they do not for root."""
    bound = []
    if os.geteuid() == 0:
        bound = ["setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-dac_override"]
        if not shutil.which("setpriv") or run_process(*bound, "true").status:
            pytest.skip("root can write to any file, and setpriv cannot take that away here")
    return lambda *words: run_process(*bound, *PIED, *words, cwd=tmp_path)


def test_read_only_samples_are_named_as_such_and_can_still_be_read(as_plain_user, tmp_path):
    pied.run(6, seed=1, out=tmp_path / "stored")
    samples = tmp_path / "stored" / "samples.jsonl"
    samples.chmod(0o444)
    ending = as_plain_user("resume", "stored", "--batches", 2)
    assert ending.status != 0
    assert "samples.jsonl" in ending.err
    assert "read-only" in ending.err
    assert "space" not in ending.err
    samples.chmod(0o644)
    assert pied.resume(tmp_path / "stored", batches=2).batches == 2

    for path in (*samples.parent.iterdir(), samples.parent):
        path.chmod(0o555)
    assert as_plain_user("analyze", "stored", "--json").json()["primes"] == [2, 3, 5]
    samples.parent.chmod(0o755)


def test_a_read_only_output_is_refused_before_the_work(as_plain_user, tmp_path):
    (tmp_path / "m.csv").write_text("mine")
    (tmp_path / "m.csv").chmod(0o444)
    ending = as_plain_user("run", 6, "--csv", "m.csv", "--out", "new")
    assert (ending.status, "is read-only" in ending.err) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"m.csv": "mine"}


def without_flock(monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_serves_with_a_notice(cli, monkeypatch, code):
    without_flock(monkeypatch, code)
    for command in ("run 6 --seed 1 --out stored", "resume stored --batches 2"):
        ending = cli(*command.split(), "--json")
        assert ending.json()["primes"] == [2, 3, 5]
        assert "weaker lock" in ending.err + " ".join(ending.json()["warnings"])
    assert not Path("stored", MARKER).exists()


@pytest.mark.parametrize("has_flock", [False, True])
def test_the_weaker_lock_keeps_a_writer_out_until_its_holder_dies(cli, monkeypatch, has_flock):
    cli("run", 6, "--out", "stored")
    if not has_flock:
        without_flock(monkeypatch, errno.ENOSYS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER_WITHOUT_FLOCK], **pipes) as writer:
        assert writer.stdout.readline() == b"writing\n"
        ending = cli("resume", "stored", "--batches", 2)
        assert (ending.status, "Another process is writing" in ending.err) == (2, True)
        writer.kill()
    assert Path("stored", MARKER).exists()
    assert cli("resume", "stored", "--batches", 2, "--json").json()["batches"] == 2


def test_the_systems_lock_needs_no_notice(tmp_path):
    with locked(tmp_path) as notices:
        assert notices == []
        with pytest.raises(pied.InputError, match="Another process"), locked(tmp_path):
            pass
