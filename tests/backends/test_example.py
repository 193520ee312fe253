"""The manual's two plugins. Braket's runs in an environment of its own, and the chip runs here."""

import hashlib
import re
from pathlib import Path

import pytest

import pied_core as pied
from pied_core.testing import BackendTests

PROJECT = Path(__file__).parents[2]
EXAMPLE = PROJECT / "examples" / "pied-braket"
PAGE = (PROJECT / "docs" / "writing-a-backend.md").read_text(encoding="utf-8")
CHIP = re.search(r"^## A chip$.*?^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[1]
exec(CHIP, chip := {"__name__": "pied_acme"})


@pytest.mark.parametrize("name", ["pied_braket.py", "test_braket.py"])
def test_the_page_quotes_the_file_whole(name):
    assert f"```python\n{(EXAMPLE / name).read_text(encoding='utf-8')}```" in PAGE


def test_the_page_quotes_the_entry_point():
    quoted = PAGE.split("```toml\n")[1].split("```")[0]
    assert quoted in (EXAMPLE / "pyproject.toml").read_text(encoding="utf-8")


def test_the_simulator_is_the_first_releases_plugin_unchanged():
    """While it passes the kit in Braket's environment, so do plugins that were copied from it."""
    text = (EXAMPLE / "pied_braket.py").read_text(encoding="utf-8")
    assert hashlib.sha256(text.encode()).hexdigest().startswith("eca30ae1ce2d6f53")


def test_the_chip_is_under_100_lines():
    assert len(CHIP.splitlines()) < 100


class TestTheChip(BackendTests):
    backend = chip["AcmeBackend"]("machine")
    tolerance = 0.0


def test_the_chip_takes_48_gates_and_its_machine_finds_the_primes(tmp_path):
    machine = chip["AcmeBackend"]("machine")
    assert pied.plan(30, backend=machine).two_qubit_gates <= 48
    result = pied.run(6, backend=machine, twirl=1, seed=1, confirm=True, out=tmp_path)
    assert list(result.primes) == [2, 3, 5]
