"""Consoles whose encoding lacks Greek letters and mathematical signs."""

import ast
import io
import os
import re
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
import typer

import pied_backends.numpy_backend
import pied_core as pied
from pied_core.cli.app import app
from pied_core.stand_ins import for_console
from support.command import PIED, run_process

COMMANDS = typer.main.get_command(app).commands
ESCAPE = re.compile(r"\\[xu][0-9a-f]{2}")
each_encoding = pytest.mark.parametrize("encoding", ["ascii", "cp1252"])


def printed(encoding, action):
    """What `action` sends to a console that refuses all that is not in its encoding."""
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with redirect_stdout(console), redirect_stderr(console):
        action()
    return console.buffer.getvalue().decode(encoding)


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    runs = [pied.run(dimension=d, noise=0.01, seed=1) for d in (4, 8, 16)]
    return [
        runs[0],
        pied.run(10, dimension=(4, 8), shots=20, noise=0.01, scales=[1, 3], seed=1),
        pied.plan(30, scales=[1, 3]),
        pied.calibrate(runs),
        pied.compare_mitigations(runs[0]),
        pied.compare(6, backends=["numpy", "qiskit"], exact=True),
        pied.export(6, out=tmp_path_factory.mktemp("circuits")),
    ]


@each_encoding
def test_all_that_the_api_returns_can_be_printed(outputs, encoding):
    text = printed(encoding, lambda: print(*outputs, outputs))
    assert not ESCAPE.search(text)
    assert ("9 points x " if encoding == "ascii" else "9 points × ") in text
    assert "Lambda" in text


@each_encoding
def test_an_error_can_be_printed(encoding):
    with pytest.raises(pied.InputError, match="ω is 0") as caught:
        pied.run(6, omega=0)
    assert "omega is 0" in printed(encoding, lambda: print(caught.value))


@each_encoding
def test_commands_print_stand_ins_in_tables_warnings_and_errors(cli, encoding):
    def session():
        assert cli("run", 6, "--noise", 0.01, "--seed", 1, "--out", "stored").status == 0
        assert cli("calibrate", "stored").status == 0
        assert cli("mitigations", "stored").status == 0
        assert cli("run", "--omega", 0).status == 2

    text = printed(encoding, session)
    assert "Error: omega is 0" in text
    assert not ESCAPE.search(text)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_readable_in_ascii_and_gives_switches_no_argument(cli, command):
    text = printed("ascii", lambda: cli(*command.split(), "--help"))
    assert "Usage: pied" in text
    assert not ESCAPE.search(text)
    assert not re.search(r"<bool|BOOL", text)
    assert len({len(line) for line in text.splitlines() if line.startswith("|")}) == 1


def test_a_real_ascii_console_gets_stand_ins(tmp_path):
    narrow = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = ("run", 6, "--noise", 0.01, "--seed", 1, "--estimator", "purity", "--out", "stored")
    ending = run_process(*PIED, *words, env=narrow, cwd=tmp_path)
    assert (ending.status, ending.err) == (0, "")
    assert re.search(r"9 points x \d+ shots; self-calibration by [\d.]+ \+/- ", ending.out)
    assert pied.analyze(tmp_path / "stored").primes == [2, 3, 5]


def test_every_symbol_in_the_source_has_a_stand_in():
    packages = (Path(pied.__file__).parent, Path(pied_backends.numpy_backend.__file__).parents[1])
    symbols = set()
    for path in (path for package in packages for path in package.rglob("*.py")):
        # Readers hold symbols in order to recognise them in users' files, and figures draw theirs.
        if not {"ingest", "formats", "report"} & set(path.parts[-2:]):
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
            texts = (
                n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings
            )
            symbols.update(*(text for text in texts if isinstance(text, str)))
    assert "ω" in symbols
    assert [s for s in symbols if ESCAPE.search(for_console(s, "ascii"))] == []
