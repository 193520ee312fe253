import io
import os
from pathlib import Path

import pytest
from hypothesis import settings

from pied_core.cli import main
from support.command import Ending

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds the files published by the paper's authors."""
    folder = os.environ.get("PIED_REFERENCE_DATA")
    if not folder:
        pytest.skip("set PIED_REFERENCE_DATA to a folder with the authors' published files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def published(reference_data):
    """Finds a published file by name."""

    def find(name):
        return next(reference_data.rglob(name), None) or pytest.skip(
            f"{name} is not under PIED_REFERENCE_DATA"
        )

    return find


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `pied` in this process, in an empty folder, with nobody at the keyboard."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO())

    def run(*words):
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        return Ending(ending.value.code, *capsys.readouterr())

    return run
