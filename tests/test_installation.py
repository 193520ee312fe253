"""The package works when it is installed away from its source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import run_process

PROJECT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
SCRIPT = """
import sys
sys.modules["cirq"] = None
import pied_backends.numpy_backend, pied_core, pied_core.report
print(pied_core.__file__, pied_backends.numpy_backend.__file__, sep="\\n")
print(next(each.problem for each in pied_core.list_backends() if each.name == "cirq"))
"""


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("pied_core", "backends"):
        shutil.copytree(PROJECT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, copy)
    return copy


def as_wheel(source):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    return next(source.glob("dist/*.whl"))


def as_git_url(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        subprocess.run(["git", *words], cwd=source, check=True, capture_output=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_it_runs_from_elsewhere(source, tmp_path, package):
    site, requirement = tmp_path / "site", package(source)
    subprocess.run([*PIP, "--target", site, requirement], check=True, capture_output=True)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}

    core, backend, problem = run_process(sys.executable, "-c", SCRIPT, **there).out.splitlines()
    assert Path(core).is_relative_to(site)
    assert Path(backend).is_relative_to(site)
    assert "[cirq]" in problem
    assert str(requirement) in problem
    assert not (site / "backends").exists()

    pied = site / "bin" / "pied"
    result = run_process(pied, "run", 6, "--exact", "--out", "run", "--json", **there).json()
    assert result["primes"] == [2, 3, 5]
    assert run_process(pied, "report", "run", "--out", "page.html", **there).status == 0
