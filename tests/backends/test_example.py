"""The manual's plugins. Braket's runs in an environment of its own, and the others run here."""

import re
from pathlib import Path

import pytest

import pied_core as pied
from pied_core import circuits, devices, plugins
from pied_core.testing import BackendTests
from support.gate_sets import ONE_GATE_A_TERM, planned_gates

PROJECT = Path(__file__).parents[2]
EXAMPLE = PROJECT / "examples" / "pied-braket"
PAGE = (PROJECT / "docs" / "writing-a-backend.md").read_text(encoding="utf-8")
CHIP, TRAP = (
    re.search(rf"^### {heading}$.*?^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[1]
    for heading in ("A chip", "An ion trap")
)
exec(CHIP, chip := {"__name__": "pied_acme"})
exec(TRAP, trap := {"__name__": "pied_zenith"})


@pytest.mark.parametrize("name", ["pied_braket.py", "test_braket.py"])
def test_the_page_quotes_the_file_whole(name):
    assert f"```python\n{(EXAMPLE / name).read_text(encoding='utf-8')}```" in PAGE


def test_the_page_quotes_the_entry_point():
    quoted = PAGE.split("```toml\n")[1].split("```")[0]
    assert quoted in (EXAMPLE / "pyproject.toml").read_text(encoding="utf-8")


def test_the_plugins_keep_to_their_lengths():
    def lines(pattern):
        return sum(path.read_bytes().count(b"\n") for path in EXAMPLE.glob(pattern))

    assert 0 < lines("pied_braket.py") <= lines("tests/first_release/plugin.py")
    assert 0 < lines("pied_braket_aws/*.py") <= 250


def test_the_braket_plugins_import_only_what_the_core_offers_to_backends():
    offered = {"pied_core": {"plugins"}} | {
        part.__name__: set(part.__all__) for part in (circuits, devices, plugins)
    }
    paths = (EXAMPLE / "pied_braket.py", *EXAMPLE.glob("pied_braket_aws/*.py"))
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    for module, names in re.findall(r"from (pied_core\S*) import (.*)", source):
        assert set(names.split(", ")) <= offered[module]
    assert set(re.findall(r"\bplugins\.(\w+)", source)) <= offered["pied_core.plugins"]
    assert "import pied_core" not in source


def test_the_chip_is_under_100_lines_and_the_trap_under_80():
    assert len(CHIP.splitlines()) < 100
    assert len(TRAP.splitlines()) < 80


class TestTheTrap(BackendTests):
    backend = trap["ZenithBackend"]("machine")
    tolerance = 0.0


def test_the_trap_takes_one_gate_for_each_zz_term():
    assert planned_gates(trap["ZenithBackend"]("machine")) == ONE_GATE_A_TERM


class TestTheChip(BackendTests):
    backend = chip["AcmeBackend"]("machine")
    tolerance = 0.0


def test_the_chip_takes_48_gates_and_its_machine_finds_the_primes(tmp_path):
    machine = chip["AcmeBackend"]("machine")
    assert pied.plan(30, backend=machine).two_qubit_gates <= 48
    result = pied.run(6, backend=machine, twirl=1, seed=1, confirm=True, out=tmp_path)
    assert list(result.primes) == [2, 3, 5]
